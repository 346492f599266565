"""Answers a query in the forms that suit it: exactly, as a number, or both."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy

from symqueue.algebra.balls import FLOAT_DIGITS, as_number
from symqueue.algebra.opaque import OpaqueTransform
from symqueue.errors import AccuracyError, LimitError, ParameterError, UnsupportedError
from symqueue.laws.numeric_methods import NumericMethods
from symqueue.queues.query_text import Query

DIGITS = 12
# Beyond these sizes the exact form of a number runs to pages, and is worked out only on request.
_SMALL_SIZE = 8
_SHORT_MODEL = 120


@dataclass(frozen=True)
class Answer:
    """`exact` is a SymPy expression and `number` a number, or each a list of them; one may be None."""

    query: Query
    exact: Any = None
    number: Any = None
    # The names of the parts of an answer that has several.
    fields: tuple[str, ...] = ()


def answer(query: Query, digits: int | None = None, *, exact: bool | None = None) -> Answer:
    """With `exact` true the exact form is wanted whatever its size; with None, only where it is cheap."""
    if "digits" in dict(query.keywords) or _is_numeric_only(query):
        value = query.run(digits=digits)
        return Answer(query, None, _listed(value), getattr(value, "_fields", ()))
    if not query.takes_digits:
        return _from_exact(query, digits)
    if digits is not None:
        return Answer(query, None, _listed(query.run(digits=digits)))
    if _has_symbols(query):
        return _from_exact(query, None)
    form = None
    if exact or (exact is None and _is_small(query)):
        try:
            form = _listed(query.run())
        except (UnsupportedError, LimitError):
            if exact:
                raise
    if form is not None and not _is_number(form):
        return Answer(query, form)
    try:
        return Answer(query, form, _listed(query.run(digits=DIGITS)))
    except AccuracyError as error:
        if "too large for a float" not in str(error):
            raise
        return Answer(query, form, _listed(query.run(digits=FLOAT_DIGITS + 1)))


def _from_exact(query: Query, digits: int | None) -> Answer:
    value = query.run()
    form = _listed(value)
    if not all(isinstance(part, sympy.Expr | int | float) for part in _parts(form)):
        raise ParameterError(f"{query.name} is not a number or a formula; it is {value!r}")
    form = [sympy.sympify(part) for part in form] if isinstance(form, list) else sympy.sympify(form)
    if digits is None and not _is_number(form):
        return Answer(query, form)
    numbers = [as_number(part, digits or FLOAT_DIGITS) for part in _parts(form)]
    is_exact = digits is None and not any(part.has(sympy.Float) for part in _parts(form))
    return Answer(query, form if is_exact else None, numbers if isinstance(form, list) else numbers[0])


def _listed(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(value)
    return value.ravel().tolist() if hasattr(value, "ravel") and value.ndim else value


def _parts(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_number(form: Any) -> bool:
    return not any(
        part.free_symbols or part.atoms(OpaqueTransform) for part in map(sympy.sympify, _parts(form))
    )


def _is_numeric_only(query: Query) -> bool:
    return isinstance(query.owner, NumericMethods) and query.name in vars(NumericMethods)


def _has_symbols(query: Query) -> bool:
    return bool(query.owner._symbols) or any(
        isinstance(value, str) or getattr(value, "free_symbols", None) for value in _given(query)
    )


def _given(query: Query) -> Iterator[Any]:
    yield from query.arguments
    yield from dict(query.keywords).values()


def _is_small(query: Query) -> bool:
    model = getattr(query.owner, "_model", query.owner)
    sizes = [getattr(model, name, None) for name in ("threshold", "capacity")]
    # The name of a quantity that a method gave, such as number_after_departure(10), holds its arguments.
    name = getattr(query.owner, "_name", "")
    sizes += [int(word) for word in "".join(c if c.isdigit() else " " for c in name).split()]
    text = repr(model)
    return (
        all(abs(size) <= _SMALL_SIZE for size in [*sizes, *_given(query)] if isinstance(size, int))
        and len(text) <= _SHORT_MODEL
        and "Empirical" not in text
    )
