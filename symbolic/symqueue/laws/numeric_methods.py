"""The numeric methods of laws and quantities: their arguments, and the shape of their answers."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import sympy

from symqueue.algebra.balls import FLOAT_DIGITS, as_number, checked_digits, evaluate
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.parameters import real

if TYPE_CHECKING:
    from symqueue.laws.quantity import Quantity


class TailAsymptote(NamedTuple):
    """P(X > x) ~ constant * exp(-rate * x) as x grows, through whole numbers for a count."""

    rate: Any
    constant: Any


class NumericMethods:
    """Each takes a number and returns a float, or takes an array, list or range and returns an array."""

    def pmf(self, n: Any, *, digits: int | None = None) -> Any:
        """P(X = n) of a count."""
        self._quantity._require_count("pmf", "pdf, cdf or sf")
        return self._tabulate("pmf", n, digits)

    def pdf(self, t: Any, *, digits: int | None = None) -> Any:
        """The density of a time. Atoms, such as that of a wait at 0, are not part of it."""
        if self._quantity._is_count:
            raise UnsupportedError(f"{self._quantity._description} is a count, so it has no pdf; use pmf")
        return self._tabulate("pdf", t, digits)

    def cdf(self, x: Any, *, digits: int | None = None) -> Any:
        """P(X <= x)."""
        return self._tabulate("cdf", x, digits)

    def sf(self, x: Any, *, digits: int | None = None) -> Any:
        """P(X > x), as accurate in the far tail as near the middle."""
        return self._tabulate("sf", x, digits)

    def quantile(self, p: Any, *, digits: int | None = None) -> Any:
        """The least x with P(X <= x) >= p."""
        return self._tabulate("quantile", p, digits)

    def tail_asymptote(self, *, digits: int | None = None) -> TailAsymptote:
        """The `rate` and `constant` for which P(X > x) ~ constant * exp(-rate * x)."""
        found = self._route("tail_asymptote")(self, None if digits is None else checked_digits(digits))
        return TailAsymptote(*(_returned(value, digits) for value in found))

    def plot(self, ax: Any = None, *, kind: str = "sf") -> Any:
        """Draw the tail on a log scale, or with `kind` the cdf, pdf or pmf. Returns the matplotlib axes."""
        from symqueue.laws.plotting import plot

        return plot(self._quantity, ax, kind)

    @property
    def _quantity(self) -> "Quantity":
        return cast("Quantity", self)

    def _route(self, method: str) -> Callable[..., Any]:
        quantity = self._quantity
        quantity._check()
        if quantity._symbols:
            names = ", ".join(sorted(map(str, quantity._symbols)))
            raise ParameterError(f"{method} needs a concrete law, and numbers for {names}")
        package = "count_numbers" if quantity._is_count else "time_numbers"
        return getattr(import_module(f"symqueue.laws.{package}"), method)

    def _tabulate(self, method: str, given: Any, digits: int | None) -> Any:
        import numpy as np

        route, digits = self._route(method), None if digits is None else checked_digits(digits)
        if (
            isinstance(given, range)
            and given
            and digits is None
            and method != "quantile"
            and self._quantity._is_count
        ):
            return route(self, given, None)
        is_array = (
            isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0
        )
        if isinstance(given, np.ndarray) and not is_array:
            given = given[()]
        table = (
            np.asarray(given if hasattr(given, "ndim") else list(given), dtype=object) if is_array else None
        )
        points = [_point(value, method, digits) for value in ([given] if table is None else table.ravel())]
        if method == "quantile" and not all(0 <= p <= 1 for p in points):
            raise ParameterError(
                "a quantile is of a probability between 0 and 1; write the 99th percentile as 0.99"
            )
        finite = [point for point in points if not isinstance(point, float)]
        found = route(self, finite, digits) if finite else []
        if len(finite) < len(points):
            mass, rest = self._quantity._total_mass(), iter(found)
            ends = {-math.inf: int(method == "sf"), math.inf: {"cdf": mass, "sf": 1 - mass}.get(method, 0)}
            found = [ends[point] if isinstance(point, float) else next(rest) for point in points]
        if table is None:
            return _returned(found[0], digits)
        if digits is None or digits <= FLOAT_DIGITS:
            return np.asarray(found, dtype=float).reshape(table.shape)
        return np.array([_returned(value, digits) for value in found], dtype=object).reshape(table.shape)


def _point(value: Any, method: str, digits: int | None) -> Any:
    """An int or a Fraction, or an infinite float."""
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, float) and not math.isnan(value):
        return float(value) if math.isinf(value) else Fraction(repr(float(value)))
    if isinstance(value, sympy.Expr) and value in (sympy.oo, -sympy.oo):
        return float(value)
    number = real(value, f"the argument of {method}")
    if number.free_symbols:
        raise ParameterError(f"{method} takes numbers, not {value}; the transforms and moments take symbols")
    number = sympy.Rational(number if number.is_Rational else evaluate(number, (digits or 0) + 40))
    return Fraction(number.p, number.q)


def _returned(value: Any, digits: int | None) -> Any:
    return (
        float(value) if digits is None or digits <= FLOAT_DIGITS else as_number(sympy.sympify(value), digits)
    )
