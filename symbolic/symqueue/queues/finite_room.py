"""M/G/1 with room for K customers, the one in service included. Any load."""

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import BallRing
from symqueue.algebra.series import Element, Ring, Series
from symqueue.laws.compose import Composite, Total
from symqueue.laws.counts import Arrivals, Tabulated, ball_tables
from symqueue.laws.law import Law
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import renewal_sequence


class FiniteRoom:
    def __init__(self, rate: sympy.Expr, service: Law, capacity: int) -> None:
        self.rate, self.service, self.capacity = rate, service, capacity
        self.arrivals = Arrivals(rate, service)
        self._top = 0 if service._mean.is_zero else capacity
        self.departures = Tabulated(self._left_by_departures, self.arrivals._symbols, max(self._top - 1, 0))
        self.time_average = Tabulated(self._time_average, self.arrivals._symbols, self._top)

    def _weights(self, ring: Ring) -> tuple[Series, Element]:
        """Below the top, the chain of departures crosses each level as the unbounded chain does."""
        if self not in ring.memo:
            weights = [ring.one]
            if self.capacity > 1:
                crossings = renewal_sequence(ring, self.arrivals, self.capacity - 1)
                weights += [crossings[0] - ring.one, *crossings[1:]]
            ring.memo[self] = weights, ring.lowest_terms(ring.dot(weights, [ring.one] * len(weights)))
        return ring.memo[self]

    def _left_by_departures(self, ring: Ring) -> Series:
        weights, served = self._weights(ring)
        return series.scaled(weights, ring.inverse(served))

    def _time_average(self, ring: Ring) -> Series:
        """In a busy cycle, weights[n] arrivals find n, and all who come and are not served find it full."""
        weights, served = self._weights(ring)
        offered = ring.one + ring.element(self.arrivals._mean) * served
        lost = self._overflow(ring, weights) if isinstance(ring, BallRing) else offered - served
        return series.scaled([*weights, lost], ring.inverse(offered))

    def _overflow(self, ring: BallRing, weights: Series) -> Element:
        """Those lost in a busy cycle, as a sum over its services, since the difference would cancel."""
        excess = ball_tables(ring).of(self.arrivals, 2, self.capacity).tolist()
        by_space = [ring.element(self.arrivals._mean), *excess[:-1]]
        return by_space[-1] + ring.dot(weights[1:], by_space[:0:-1])

    def blocking(self, ring: Ring) -> Element:
        return self.time_average.table(ring)[-1]

    def number_in_system(self) -> Quantity:
        return self.time_average

    def number_in_queue(self) -> Quantity:
        def table(ring: Ring) -> Series:
            probs = self.time_average.table(ring)
            return [probs[0] + probs[1], *probs[2:]]

        return Tabulated(table, self.arrivals._symbols, max(self._top - 1, 0))

    def waiting_time(self) -> Quantity:
        return AdmittedWait(self)

    def sojourn_time(self) -> Quantity:
        return Total(self.waiting_time(), self.service)


class AdmittedWait(Composite):
    """The wait of a customer who finds room.

    The mth arrival during a service that began with i present waits for the rest of it and for
    i + m - 2 more, if i + m <= K. Summing over i and m gives the formula.
    """

    _is_composite = False

    def __init__(self, room: FiniteRoom) -> None:
        super().__init__(room.arrivals, is_count=False)
        self.room = room

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        room = self.room
        rate, size, service = room.rate, room.capacity, room.service._at(s)
        if size == 1:
            return sympy.S.One
        ratio = rate / (rate - s)
        unbounded = sympy.Mul(room.departures._at(sympy.S.Zero), s, 1 / (s - rate + rate * service))
        return unbounded * (1 - ratio**size * service**size) + sympy.Mul(
            service ** (size - 1), ratio**size, room.departures._at(1 - s / rate)
        )

    def _converges_at(self, s: sympy.Expr) -> bool:
        return self.room.capacity == 1 or self.room.service._finite_at(s)
