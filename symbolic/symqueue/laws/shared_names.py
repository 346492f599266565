"""One symbol for a name that is real in one place of a model and positive in another.

A name in the `mu` of a lognormal law may have either sign. Where another parameter takes the same
name as positive, the whole is built again with the positive symbol in both places.
"""

from collections.abc import Iterator
from functools import wraps
from typing import Any

import sympy

from symqueue.laws.parameters import NameClash


def share_names(cls: type[Any]) -> None:
    """Make the constructor that `cls` defines settle such clashes."""
    if "__init__" not in vars(cls):
        return
    build = cls.__init__

    @wraps(build)
    def __init__(self: Any, *arguments: Any, **keywords: Any) -> None:
        arguments = tuple(map(_rereadable, arguments))
        keywords = {name: _rereadable(value) for name, value in keywords.items()}
        try:
            build(self, *arguments, **keywords)
        except NameClash as clash:
            given = [*arguments, *keywords.values()]
            changed = as_positive(given, clash.name)
            if changed is given:
                raise
            vars(self).clear()
            named = dict(zip(keywords, changed[len(arguments) :], strict=True))
            __init__(self, *changed[: len(arguments)], **named)

    cls.__init__ = __init__


def _rereadable(value: Any) -> Any:
    return list(value) if isinstance(value, Iterator) and not hasattr(value, "read") else value


def as_positive(value: Any, name: str) -> Any:
    """`value` with a positive symbol wherever text gave `name` either sign; itself, if nowhere."""
    if isinstance(value, list | tuple):
        items = [as_positive(item, name) for item in value]
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if hasattr(value, "_as_positive"):
        return value._as_positive(name)
    # A policy such as Setup(law).
    if hasattr(value, "law") and (law := as_positive(value.law, name)) is not value.law:
        return type(value)(law)
    return value


def positive_in(arguments: tuple[sympy.Expr, ...], name: str) -> list[sympy.Expr]:
    change = {sympy.Symbol(name, real=True): sympy.Symbol(name, positive=True)}
    return [argument.xreplace(change) for argument in arguments]
