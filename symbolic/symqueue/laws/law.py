"""The base of the named distributions."""

from collections.abc import Callable, Iterable
from math import factorial
from typing import Any

import sympy

from symqueue.algebra.balls import as_number
from symqueue.algebra.ring import Whole, tidy
from symqueue.algebra.series import Element, Ring, Series
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.heavy_tails import note_moment
from symqueue.laws.parameters import Conditions, call_text, distinct_names, require, whole_number
from symqueue.laws.quantity import InfiniteMoment, Quantity
from symqueue.laws.shared_names import positive_in, share_names


class Law(Quantity):
    """A distribution that knows its transform and its moments."""

    # The least and the greatest value that the law can take.
    _lower_end: sympy.Expr = sympy.S.Zero
    _upper_end: sympy.Expr = sympy.oo
    # The transform is finite for s above minus this. It is 0 for a heavy tail.
    _decay_rate: sympy.Expr = sympy.oo
    # The transform is finite for s below this.
    _left_decay_rate: sympy.Expr = sympy.oo
    # Each tail that falls as a power: its side, 1 or -1, and the order from which moments diverge.
    _power_tails: tuple[tuple[int, sympy.Expr], ...] = ()
    # Names that were given as text and may have either sign.
    _signed_names: frozenset[str] = frozenset()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        share_names(cls)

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

    def __getstate__(self) -> dict[str, Any]:
        """A copy makes a handle of its own."""
        return {name: value for name, value in vars(self).items() if name != "_handle"}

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

    def _as_positive(self, name: str) -> "Law":
        """The same law with `name` positive, if text gave it either sign."""
        if name not in self._signed_names:
            return self
        build: Any = type(self)
        law = build(*positive_in(self._arguments, name))
        law._signed_names = self._signed_names - {name}
        return law

    def _moment(self, n: int) -> sympy.Expr:
        """E[X**n] for n >= 1, or `oo`. With a symbolic tail index, its value where it is finite."""
        raise NotImplementedError

    def _diverges(self, n: int) -> bool:
        return any((index - n).is_nonpositive for _, index in self._power_tails)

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
            if self._diverges(n):
                raise InfiniteMoment(f"moment {n} of {self} is infinite")
            terms.append(ring.element(_marked(self._moment(n))) / ((-1) ** n * factorial(n)))
        for _, index in self._power_tails if self._symbols else ():
            note_moment(ring, index, length - 1)
        return terms

    def _statistic(self, combine: Callable[[Ring, Series], Element], n: int, digits: int | None) -> Any:
        """A heavy left tail sends a moment of odd order to -oo, and with a heavy right one leaves it none."""
        value = super()._statistic(combine, n, digits)
        if self._lower_end != -sympy.oo:
            return value
        n = whole_number(n, "the order of a moment")
        left, right = (sympy.Or(*(i <= n for way, i in self._power_tails if way == side)) for side in (-1, 1))
        if n % 2 == 0 or left == sympy.false:
            return value
        if left == right == sympy.true:
            raise UnsupportedError(f"{self} has no moment {n}: both tails are too heavy, so it is oo - oo")
        if getattr(value, "is_Piecewise", False):
            value = value.args[0].expr
        cases = sympy.Piecewise(
            (sympy.nan, left & right), (-sympy.oo, left), (sympy.oo, right), (value, True)
        )
        return cases if digits is None else as_number(cases, digits)

    def cumulant(self, n: int, *, digits: int | None = None) -> Any:
        value = super().cumulant(n, digits=digits)
        if digits is not None or not value.free_symbols or value.is_Piecewise or n < 2:
            return value
        if isinstance(_marked(self._moment(2)), Whole):
            return min(value, tidy(value, self._positive), key=sympy.count_ops)
        return value

    cumulant.__doc__ = Quantity.cumulant.__doc__

    def _readable(self, value: sympy.Expr) -> sympy.Expr:
        return value

    def _converges_at(self, x: sympy.Expr) -> bool:
        return bool(-x < self._decay_rate)

    def _finite_at(self, x: sympy.Expr) -> bool:
        if x.free_symbols:
            return True
        s = sympy.re(x)
        if s.is_positive:
            return not (s - self._left_decay_rate).is_nonnegative
        if self._symbols:
            return not (s.is_negative and (s + self._decay_rate).is_negative)
        return not s.is_negative or self._converges_at(s)

    def _as_duration(self, what: str) -> Conditions:
        """Refuse a law that can be negative, where a time is wanted.

        Formulas in a symbolic tail index take the mean to be finite.
        """
        complaint = f"{what} cannot be negative, and {self} can be"
        conditions = self.conditions + require(self._lower_end, 0, complaint, strict=False)
        for _, index in self._power_tails if self._symbols else ():
            if (index - 1).is_positive is None:
                conditions += require(index, 1, complaint)
        return conditions


def as_law(value: object, what: str) -> Law:
    if not isinstance(value, Law):
        raise ParameterError(f"{what} must be a law such as Exponential(2) or General(), not {value!r}")
    return value


def divergent(moments: Iterable[sympy.Expr], law: Law, n: int) -> sympy.Expr:
    """Moment n of a sum or mixture, from the `moments` of its parts, of which some are infinite."""
    total = sympy.Add(*(moment for moment in moments if moment.is_infinite))
    if total is sympy.nan:
        raise UnsupportedError(f"{law} has no moment {n}: both tails are too heavy, so it is oo - oo")
    return total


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
