"""Counts that queues are made of."""

from collections.abc import Callable
from functools import cached_property
from math import factorial
from typing import TYPE_CHECKING

import sympy
from flint import arb, arb_poly, fmpz

from symqueue.algebra import series
from symqueue.algebra.balls import BallRing
from symqueue.algebra.ring import ExactRing, exactly
from symqueue.algebra.series import Ring, Series
from symqueue.algebra.textbook import textbook_form
from symqueue.errors import UnsupportedError
from symqueue.laws.compose import Composite
from symqueue.laws.quantity import Quantity

if TYPE_CHECKING:
    from symqueue.laws.count_numbers.tables import BallTables


class Fixed(Composite):
    """Always `value`, a whole number or a symbol."""

    def __init__(self, value: sympy.Expr | int) -> None:
        self.value = sympy.S(value)
        super().__init__(self.value, is_count=True)

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return z**self.value

    @property
    def _mean(self) -> sympy.Expr:
        return self.value

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        if centre == 0 and not self.value.is_Integer:
            raise UnsupportedError(f"single probabilities need a number for {self.value}")
        return super()._series_at(ring, centre, length)


class Geometric(Composite):
    """P(X = n) = (1 - ratio) ratio**n."""

    def __init__(self, ratio: sympy.Expr) -> None:
        super().__init__(ratio, is_count=True)
        self.ratio = ratio

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return (1 - self.ratio) / (1 - self.ratio * z)


class Arrivals(Composite):
    """The Poisson arrivals during `time`: single, or in independent batches of size `batch`."""

    def __init__(self, rate: sympy.Expr, time: Quantity, batch: Quantity | None = None) -> None:
        super().__init__(rate, time, *([batch] if batch else []), is_count=True)
        self.rate, self.time, self.batch = rate, time, batch

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return self.time._at(self.rate * (1 - (self.batch._at(z) if self.batch else z)))

    @property
    def _mean(self) -> sympy.Expr:
        return self.rate * self.time._mean * (self.batch._mean if self.batch else 1)

    def _series(self, ring: Ring, length: int) -> Series:
        if self.batch or not isinstance(ring, BallRing):
            return super()._series(ring, length)
        return series.compose(
            ring, self.time._series(ring, length), [ring.zero, -ring.element(self.rate)], length
        )

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        if centre == 0 and isinstance(ring, BallRing):
            return ball_tables(ring).of(self, 0, length).tolist()
        return super()._series_at(ring, centre, length)


def ball_taylor(coefficients: Series, centre: arb, length: int) -> Series:
    """The Taylor series of a long polynomial about `centre`."""
    poly, terms = arb_poly(coefficients), []
    for k in range(length):
        terms.append(poly(centre) / factorial(k))
        poly = poly.derivative()
    return terms


def ball_tables(ring: BallRing) -> "BallTables":
    """The numeric routes, for a computation in `ring`. They work where a transform has no series."""
    from symqueue.laws.count_numbers.tables import BallTables

    return BallTables.of_ring(ring)


class Positive(Composite):
    """`count`, given that it is not 0, which it is with probability `zero`."""

    def __init__(self, count: Quantity, zero: sympy.Expr) -> None:
        super().__init__(count, is_count=True)
        self.count, self.zero = count, zero

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return (self.count._at(z) - self.zero) / (1 - self.zero)

    @property
    def _mean(self) -> sympy.Expr:
        return self.count._mean / (1 - self.zero)


class LessOne(Composite):
    """max(count - 1, 0), where `count` is 0 with probability `zero`."""

    def __init__(self, count: Quantity, zero: sympy.Expr = sympy.S.Zero) -> None:
        super().__init__(count, is_count=True)
        self.count, self.zero = count, zero

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return self.zero + (self.count._at(z) - self.zero) / z

    @property
    def _mean(self) -> sympy.Expr:
        return self.count._mean - 1 + self.zero

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        if centre != 0:
            return super()._series_at(ring, centre, length)
        probs = self.count._series_at(ring, centre, length + 1)
        return [probs[0] + probs[1], *probs[2:]]


class Tabulated(Quantity):
    """A polynomial whose coefficients are computed in a ring: a finite count, if they sum to 1.

    As a stand-in it keeps a formula short, and never needs the exact coefficients for a number.
    """

    _is_count = True

    def __init__(
        self, coefficients: Callable[[Ring], Series], symbols: frozenset[sympy.Symbol], top: int = 0
    ) -> None:
        """`top` is the greatest value, where it is a count."""
        self._compute, self._symbols, self.top = coefficients, symbols, top

    def table(self, ring: Ring) -> Series:
        if self not in ring.memo:
            ring.memo[self] = self._compute(ring)
        return ring.memo[self]

    @cached_property
    def _exact(self) -> tuple[sympy.Expr, list[sympy.Expr]]:
        """A denominator, and the coefficients above it."""

        def write(ring: ExactRing) -> tuple[sympy.Expr, list[sympy.Expr]]:
            table, common = self.table(ring), ring.one
            for index in set.intersection(*[set(ring.fraction(c)[1]) for c in table if c] or [set()]):
                if len(ring.denominators[index]) > 1:
                    common *= ring.denominators[index]
            return textbook_form(ring, common), [textbook_form(ring, c * common) for c in table]

        return exactly(write)

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        below, coefficients = self._exact
        return sympy.Add(*(value * z**n for n, value in enumerate(coefficients))) / below

    def _total_mass(self) -> sympy.Expr:
        return exactly(lambda ring: textbook_form(ring, self._series(ring, 1)[0]))

    def _converges_at(self, z: sympy.Expr) -> bool:
        return True

    def _series(self, ring: Ring, length: int) -> Series:
        return self._series_at(ring, sympy.S.One, length)

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        table = self.table(ring)
        if centre == 0:
            return series.padded(ring, table, length)
        if isinstance(ring, BallRing):
            return ball_taylor(table, ring.element(centre), length)
        if centre != 1:
            table = series.compose(ring, table, [ring.zero, ring.element(centre)], len(table))
        shifted, binomials = [], [fmpz(1)] * len(table)
        for k in range(length):
            shifted.append(ring.lowest_terms(ring.dot(binomials, table)))
            binomials = [c * (n - k) // (k + 1) for n, c in enumerate(binomials)] if k + 1 < length else []
        return series.compose(ring, shifted, [ring.zero, ring.element(1 / centre)], length)
