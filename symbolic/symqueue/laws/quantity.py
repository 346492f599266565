"""What laws and the random quantities of a queue have in common."""

from collections.abc import Callable
from functools import cached_property
from math import factorial
from typing import Any

import sympy
from flint import fmpz

from symqueue.algebra import series
from symqueue.algebra.balls import as_number, checked_digits, enclose, evaluate
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.ring import exactly, tidy
from symqueue.algebra.series import Element, Ring, Series
from symqueue.algebra.taylor import coefficients, taylor
from symqueue.algebra.textbook import textbook_form
from symqueue.errors import LimitError, ParameterError, SymqueueError, UnsupportedError
from symqueue.laws.heavy_tails import where_finite
from symqueue.laws.numeric_methods import NumericMethods
from symqueue.laws.parameters import Conditions, Parameter, exact, whole_number
from symqueue.laws.standin import Handle, StandIn, resolved
from symqueue.notebook import Derivable

MAX_ORDER = 2_000
MAX_SYMBOLIC_ORDER = 100
MAX_EXACT_STATE = 10_000


class InfiniteMoment(SymqueueError):
    """A series needs a moment that diverges."""


class Quantity(NumericMethods, Derivable):
    """A random count or time, defined by its transform.

    Exact methods return SymPy expressions. With ``digits=N`` they return a float up to 15 digits
    and an mpmath number above.

    A subclass gives `_formula`, and overrides `_series` or `_series_at` where it has a faster way.
    """

    conditions: Conditions = ()
    _is_count = False
    # Whether the formula only combines the transforms of other quantities.
    _is_composite = False
    _description = "the quantity"
    _symbols: frozenset[sympy.Symbol] = frozenset()

    def lst(self, s: Parameter, *, digits: int | None = None) -> Any:
        """The Laplace-Stieltjes transform E[exp(-s X)]; `oo` at a real number where it diverges."""
        s = exact(s, "s", known=self._symbols)
        return self._public_transform(sympy.exp(-s) if self._is_count else s, digits)

    def pgf(self, z: Parameter, *, digits: int | None = None) -> Any:
        """The probability generating function E[z**X] of a count."""
        self._require_count("pgf", "lst")
        return self._public_transform(exact(z, "z", known=self._symbols), digits)

    def mean(self, *, digits: int | None = None) -> Any:
        """E[X]."""
        return self.moment(1, digits=digits)

    def var(self, *, digits: int | None = None) -> Any:
        """The variance."""
        return self.cumulant(2, digits=digits)

    def std(self, *, digits: int | None = None) -> Any:
        """The standard deviation."""
        if digits is None:
            return sympy.sqrt(self.var())
        return as_number(sympy.sqrt(sympy.sympify(self.var(digits=checked_digits(digits) + 16))), digits)

    def moment(self, n: int, *, digits: int | None = None) -> Any:
        """E[X**n]; `oo` where it diverges."""
        return self._statistic(self._power_moment, n, digits)

    def factorial_moment(self, n: int, *, digits: int | None = None) -> Any:
        """E[X (X - 1) ... (X - n + 1)]."""

        def falling(ring: Ring, terms: Series) -> Element:
            moments = self._natural_moments(terms)
            return moments[-1] if self._is_count else _stirling_sum(ring, moments, first_kind=True)

        return self._statistic(falling, n, digits)

    def cumulant(self, n: int, *, digits: int | None = None) -> Any:
        """The nth cumulant: the mean, the variance, the third central moment, and so on."""
        return self._statistic(
            lambda ring, terms: self._power_moment(ring, series.logarithm(ring, terms, len(terms))), n, digits
        )

    def probability(self, n: int, *, digits: int | None = None) -> Any:
        """P(X = n), exactly."""
        self._require_count("probability", "cdf or sf")
        self._check()
        if digits is not None and not self._symbols:
            return self.pmf(whole_number(n, "n"), digits=digits)
        n = whole_number(n, "n", most=MAX_EXACT_STATE)
        return self._computed(lambda ring: self._probability(ring, n), digits)

    # What a subclass defines

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        """The pgf of a count or the transform of a time, with stand-ins for other transforms."""
        raise NotImplementedError

    def _check(self) -> None:
        """Raise if the quantity does not exist for these parameters."""

    def _series(self, ring: Ring, length: int) -> Series:
        """The Taylor series of the transform at `_origin`."""
        x = sympy.Dummy("x")
        return [ring.one, *taylor(ring, self._formula(x), x, self._origin, length)[1:]]

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        """The Taylor series of the transform at another point. At 0 it gives a count's probabilities."""
        x = sympy.Dummy("x")
        return taylor(ring, self._formula(x), x, centre, length, analytic=centre != 0)

    def _probability(self, ring: Ring, n: int) -> Element:
        return self._series_at(ring, sympy.S.Zero, n + 1)[n]

    def _structure(self) -> "Quantity":
        """The same law, as a composition of simpler ones. Numeric routes follow it, as it only adds."""
        return self

    def _closed_root(self, rate: sympy.Expr, y: sympy.Expr, s: sympy.Expr) -> sympy.Expr | None:
        """The least root of w = y S*(s + rate (1 - w)), where it has a closed form."""
        return None

    @property
    def _mean(self) -> sympy.Expr:
        """The mean, to write formulas with: in the form that `_series` gives it."""
        return self.mean()

    def _converges_at(self, x: sympy.Expr) -> bool:
        """Whether the transform is finite at a real number beyond `_origin`.

        A formula goes on past its pole, so look for a denominator that has changed sign.
        """
        u = sympy.Dummy("u")
        formula = self._formula(u)
        for part in sorted(formula.atoms(StandIn), key=sympy.count_ops):  # inner ones first
            if not part.quantity._finite_at(resolved(part.point.xreplace({u: x}))):
                return False
        below = resolved(sympy.denom(formula))
        near = self._origin + (x - self._origin) / 10**30
        return bool((below.xreplace({u: x}) * below.xreplace({u: near})).evalf(20, maxn=500).is_positive)

    @property
    def _transform_conditions(self) -> Conditions:
        return self.conditions

    # Transforms

    @property
    def _origin(self) -> sympy.Expr:
        return sympy.S.One if self._is_count else sympy.S.Zero

    @cached_property
    def _handle(self) -> sympy.Expr:
        return Handle(self)

    def _at(self, x: sympy.Expr) -> sympy.Expr:
        """A stand-in for the transform at x, to write other formulas with."""
        return StandIn(self._handle, x)

    def _closed_form(self, x: sympy.Expr) -> sympy.Expr:
        return resolved(self._formula(x))

    def _transform_at(self, x: sympy.Expr) -> sympy.Expr:
        """The closed form, with its limit at a removable singularity."""
        if x == self._origin:
            return self._total_mass()
        value = self._closed_form(x)
        if value.has(sympy.nan, sympy.zoo):
            u = sympy.Dummy("u")
            return coefficients(self._closed_form(u), u, x, 0)[0]
        return value

    def _total_mass(self) -> sympy.Expr:
        return sympy.S.One

    def _finite_at(self, x: sympy.Expr) -> bool:
        """False only when the transform is known to diverge at x."""
        if x.free_symbols or self._symbols:
            return True
        if x.has(FixedPoint) and x.is_number:
            # SymPy cannot tell the sign of an implicit root.
            x = evaluate(x, 30).replace(lambda part: part.is_Float, sympy.Rational)
        worst = abs(x) if self._is_count else sympy.re(x)
        beyond = worst - 1 if self._is_count else -worst
        return not beyond.is_positive or self._converges_at(worst)

    def _public_transform(self, x: sympy.Expr, digits: int | None) -> Any:
        self._check()
        if self._finite_at(x):
            if digits is not None and x.is_Rational and x != self._origin and not self._symbols:
                return self._computed(lambda ring: self._series_at(ring, x, 1)[0], digits)
            value = self._readable(self._transform_at(x))
        elif x.is_real and (x.is_positive or not self._is_count):
            value = sympy.oo
        else:
            raise ParameterError(f"the transform of {self._description} diverges at {x}")
        return value if digits is None else as_number(value, digits)

    def _readable(self, value: sympy.Expr) -> sympy.Expr:
        """A small rational transform in lowest terms, if that is shorter."""
        powers = [power.exp for power in value.atoms(sympy.Pow)]
        if value.atoms(sympy.Function) or not all(e.is_Integer and abs(e) <= 6 for e in powers):
            return value
        if len(value.free_symbols) > 5 or sympy.count_ops(value) > 120:
            return value
        cancelled = tidy(value, self._positive)
        return cancelled if sympy.count_ops(cancelled) < sympy.count_ops(value) else value

    # Moments

    @property
    def _positive(self) -> list[sympy.Expr]:
        return [c.gts - c.lts for c in self.conditions if not isinstance(c, sympy.Eq | sympy.Ne)]

    def _natural_moments(self, terms: Series) -> Series:
        """Factorial moments of a count, or moments of a time, from the series."""
        sign = 1 if self._is_count else -1
        return [term * (sign**n * factorial(n)) for n, term in enumerate(terms)]

    def _power_moment(self, ring: Ring, terms: Series) -> Element:
        moments = self._natural_moments(terms)
        return _stirling_sum(ring, moments, first_kind=False) if self._is_count else moments[-1]

    def _statistic(self, combine: Callable[[Ring, Series], Element], n: int, digits: int | None) -> Any:
        n = whole_number(n, "the order of a moment", most=MAX_ORDER)
        if self._symbols and n > MAX_SYMBOLIC_ORDER:
            raise LimitError(
                f"with symbolic parameters the order is limited to {MAX_SYMBOLIC_ORDER}; give them numbers"
            )
        self._check()
        try:
            return where_finite(self, lambda ring: combine(ring, self._series(ring, n + 1)), digits)
        except InfiniteMoment:
            return sympy.oo if digits is None else as_number(sympy.oo, digits)

    def _computed(self, compute: Callable[[Ring], Element], digits: int | None) -> Any:
        """`compute` in exact arithmetic, or with `digits` in ball arithmetic."""
        value = None if digits is None or self._symbols else enclose(compute, checked_digits(digits))
        if value is None:
            value = exactly(lambda ring: textbook_form(ring, compute(ring), self._positive))
        return value if digits is None else as_number(value, digits)

    def _require_count(self, method: str, instead: str) -> None:
        if not self._is_count:
            raise UnsupportedError(
                f"{self._description} is not a count, so it has no {method}; use {instead}"
            )


def _stirling_sum(ring: Ring, values: Series, *, first_kind: bool) -> Element:
    """Falling powers from powers (first kind), or the reverse."""

    stirling = fmpz.stirling_s1 if first_kind else fmpz.stirling_s2
    n = len(values) - 1
    return ring.dot([stirling(n, k) for k in range(n + 1)], values)
