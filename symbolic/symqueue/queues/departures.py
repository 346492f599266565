"""The number that the nth departure of an M/G/1 queue leaves behind."""

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import BallRing
from symqueue.algebra.series import Ring, Series
from symqueue.errors import LimitError
from symqueue.laws.counts import Tabulated, ball_tables, ball_taylor
from symqueue.laws.quantity import Quantity

MAX_EXACT_DEPARTURES = 1_000
MAX_SYMBOLIC_DEPARTURES = 60


class AfterDeparture(Quantity):
    """X_n from X_0 = initial. Its pgf obeys P_{m+1}(z) = (P_m(z) - (1 - z) P(X_m = 0)) a(z)/z."""

    _is_count = True

    def __init__(self, arrivals: Quantity, n: int, initial: int) -> None:
        self.arrivals, self.n, self.initial = arrivals, n, initial
        self._symbols = arrivals._symbols
        self._returns = Tabulated(self._emptiness, self._symbols)

    def _emptiness(self, ring: Ring) -> Series:
        """P(X_m = 0) for m < n: the coefficients of Z(t)**initial/(1 - Z(t)).

        They are found for a(z)/a(0), whose series is often rational, and then scaled by a(0)**m.
        """
        n = self.n
        if isinstance(ring, BallRing):
            from symqueue.laws.count_numbers.walks import emptiness

            return emptiness(self.arrivals, ball_tables(ring), n, self.initial).tolist()
        if n > (MAX_SYMBOLIC_DEPARTURES if self._symbols else MAX_EXACT_DEPARTURES):
            raise LimitError(
                f"an exact answer is limited to {MAX_EXACT_DEPARTURES:,} departures, and to "
                f"{MAX_SYMBOLIC_DEPARTURES} with symbols; give the parameters numbers and pass digits="
            )
        arrivals = self.arrivals._series_at(ring, sympy.S.Zero, n)
        root = series.revert(ring, [ring.zero, *series.reciprocal(ring, ring.monic(arrivals), n)], n)
        renewals = series.reciprocal(ring, [ring.one, *(-value for value in root[1:])], n)
        shape = ring.product(series.whole_power(ring, root, self.initial, n), renewals, n)
        return [value * arrivals[0] ** m for m, value in enumerate(shape)]

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        a = self.arrivals._at(z)
        returns = self._returns._at(z / a) if self.n > self.initial else 0
        return a**self.n / z**self.n * (z**self.initial - (1 - z) * returns)

    def _transform_at(self, z: sympy.Expr) -> sympy.Expr:
        return self.probability(0) if z == 0 else super()._transform_at(z)

    def _series(self, ring: Ring, length: int) -> Series:
        if isinstance(ring, BallRing):
            return [ring.one, *self._in_balls(ring, sympy.S.One, length)[1:]]
        return super()._series(ring, length)

    def _in_balls(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        """The formula as a polynomial in a(z)/z, which needs no test of whether a tiny ball is zero."""
        z = [ring.element(centre), ring.one]
        start = series.whole_power(ring, z, self.initial, length)
        if self.n == 0:
            return start
        a = self.arrivals._at(centre)._taylor(ring, centre, length)
        step = ring.product(a, [(-1) ** k / z[0] ** (k + 1) for k in range(length)], length)
        free = ring.product(start, series.whole_power(ring, step, self.n, length), length)
        if self.n <= self.initial:
            return free
        outer = ball_taylor([ring.zero, *reversed(self._returns.table(ring))], step[0], length)
        pushed = ring.product([z[0] - 1, ring.one], series.compose(ring, outer, step, length), length)
        return [first + second for first, second in zip(free, pushed, strict=True)]

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        """At 0, step the chain. Only states up to `length` plus the steps still to come matter."""
        if centre != 0:
            return (self._in_balls if isinstance(ring, BallRing) else super()._series_at)(
                ring, centre, length
            )
        if isinstance(ring, BallRing):
            from symqueue.laws.count_numbers.walks import state_after

            return state_after(self.arrivals, ball_tables(ring), self.n, self.initial, 0, length).tolist()
        reach = length + self.n
        if self.initial >= reach:
            return [ring.zero] * length
        arrivals = self.arrivals._series_at(ring, centre, reach)
        shape = ring.monic(arrivals)
        states = series.padded(ring, [ring.zero] * self.initial + [ring.one], reach)
        for _ in range(self.n):
            states = ring.product([states[0] + states[1], *states[2:]], shape, len(states) - 1)
        return series.scaled(states, arrivals[0] ** self.n)

    def _converges_at(self, z: sympy.Expr) -> bool:
        return self.n == 0 or self.arrivals._finite_at(z)
