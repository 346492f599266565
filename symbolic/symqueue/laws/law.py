"""The base of the named distributions."""

from collections.abc import Iterable
from math import factorial
from typing import Any

import sympy

from symqueue.algebra.ring import Whole, tidy
from symqueue.algebra.series import Ring, Series
from symqueue.errors import ParameterError
from symqueue.laws.parameters import Conditions, call_text, distinct_names, require
from symqueue.laws.quantity import InfiniteMoment, Quantity


class Law(Quantity):
    """A distribution that knows its transform and its moments."""

    # The least and the greatest value that the law can take.
    _lower_end: sympy.Expr = sympy.S.Zero
    _upper_end: sympy.Expr = sympy.oo
    # The transform is finite for s above minus this. It is 0 for a heavy tail.
    _decay_rate: sympy.Expr = sympy.oo
    # The transform is finite for s below this.
    _left_decay_rate: sympy.Expr = sympy.oo
    # The moments of this order and above are infinite.
    _tail_index: sympy.Expr = sympy.oo

    def __init__(self, arguments: tuple[Any, ...], conditions: Conditions) -> None:
        self._arguments = arguments
        self.conditions = tuple(dict.fromkeys(conditions))
        self._symbols = distinct_names(_symbols_in(arguments))

    def __repr__(self) -> str:
        return call_text(type(self).__name__, *self._arguments)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._arguments == self._arguments

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._arguments))

    def __add__(self, other: object) -> "Law":
        """The sum of two independent variables."""
        from symqueue.laws.sums import Sum

        return Sum([self, _operand(other)])

    def __sub__(self, other: object) -> "Law":
        """The difference of two independent variables."""
        from symqueue.laws.sums import Sum, negated

        return Sum([self, negated(_operand(other))])

    def __radd__(self, other: object) -> "Law":
        # The built-in sum starts from 0.
        return self if isinstance(other, int) and other == 0 else _operand(other) + self

    def __rsub__(self, other: object) -> "Law":
        return _operand(other) - self

    @property
    def _description(self) -> str:  # type: ignore[override]
        return repr(self)

    def _moment(self, n: int) -> sympy.Expr:
        """E[X**n] for n >= 1, or `oo`."""
        raise NotImplementedError

    def _density(self, x: sympy.Expr) -> sympy.Expr | None:
        """The density between `_lower_end` and `_upper_end`, where it has a closed form."""
        return None

    def _survival(self, x: sympy.Expr) -> sympy.Expr | None:
        """P(X > x) between `_lower_end` and `_upper_end`, where it has a closed form."""
        return None

    @property
    def _mean(self) -> sympy.Expr:
        return _marked(self._moment(1))

    def _series(self, ring: Ring, length: int) -> Series:
        terms = [ring.one]
        for n in range(1, length):
            moment = self._moment(n)
            if moment.is_infinite:
                raise InfiniteMoment(f"moment {n} of {self} is infinite")
            terms.append(ring.element(_marked(moment)) / ((-1) ** n * factorial(n)))
        return terms

    def cumulant(self, n: int, *, digits: int | None = None) -> Any:
        value = super().cumulant(n, digits=digits)
        if digits is None and value.free_symbols and n > 1 and isinstance(_marked(self._moment(2)), Whole):
            return min(value, tidy(value, self._positive), key=sympy.count_ops)
        return value

    cumulant.__doc__ = Quantity.cumulant.__doc__

    def _readable(self, value: sympy.Expr) -> sympy.Expr:
        return value

    def _converges_at(self, x: sympy.Expr) -> bool:
        return bool(-x < self._decay_rate)

    def _as_duration(self, what: str) -> Conditions:
        """Refuse a law that can be negative, where a time is wanted."""
        complaint = f"{what} cannot be negative, and {self} can be"
        return self.conditions + require(self._lower_end, 0, complaint, strict=False)


def as_law(value: object, what: str) -> Law:
    if not isinstance(value, Law):
        raise ParameterError(f"{what} must be a law such as Exponential(2) or General(), not {value!r}")
    return value


def _operand(value: object) -> Law:
    if not isinstance(value, Law):
        raise ParameterError(
            f"only a law can be added to a law or taken from it, not {value!r}; "
            "write a constant c as Deterministic(c)"
        )
    return value


def _marked(moment: sympy.Expr) -> sympy.Expr:
    """A sum of products of symbols, such as a mixture's moment, is not multiplied out in other formulas."""
    if moment.is_Add and any(len(term.free_symbols) > 1 for term in moment.args):
        return Whole(moment)
    return moment


def _symbols_in(value: Any) -> Iterable[sympy.Symbol]:
    if isinstance(value, tuple):
        for item in value:
            yield from _symbols_in(item)
    elif isinstance(value, Law):
        yield from value._symbols
    elif isinstance(value, sympy.Basic):
        yield from value.free_symbols
