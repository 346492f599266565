"""The M/G/1 queue that changes its service law above a threshold: Roughan (1996)."""

from typing import Any

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import BallRing
from symqueue.algebra.series import Element, Ring, Series
from symqueue.errors import ParameterError
from symqueue.laws.compose import Composite, MeanOnly
from symqueue.laws.counts import Arrivals, LessOne, Tabulated, ball_tables
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import Parameter, call_text, positive, whole_number
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import renewal_sequence
from symqueue.laws.standin import resolved
from symqueue.queues.heavy_traffic import heavy_traffic_limit
from symqueue.queues.model import Model, quantity

MAX_THRESHOLD = 1_000_000


class ThresholdMG1(Model):
    """Serves with `first` until a departure leaves more than `threshold`, then with `second` until empty.

    At threshold 0 only the first service of a busy period has the law `first`. `load` is that of
    `second`, and it alone must be below 1.
    """

    _quantity_names = (
        "number_in_system",
        "number_in_queue",
        "waiting_time",
        "sojourn_time",
        "busy_period",
        "served_in_busy_period",
        "heavy_traffic_limit",
    )

    def __init__(self, arrival_rate: Parameter, first: Law, second: Law, threshold: int) -> None:
        self.arrival_rate, conditions = positive(arrival_rate, "arrival_rate")
        self.first, self.second = as_law(first, "first"), as_law(second, "second")
        self.threshold = whole_number(threshold, "threshold", most=MAX_THRESHOLD)
        for law in (first, second):
            conditions += law._as_duration("a service time")
        self._adopt(conditions, self.arrival_rate, first, second)
        if first._mean.is_infinite:
            raise ParameterError(f"the first law needs a finite mean, and {first} has none")
        self._state = ThresholdState(
            Arrivals(self.arrival_rate, first), Arrivals(self.arrival_rate, second), self.threshold
        )
        self.load = resolved(self._state.second._mean)

    def __repr__(self) -> str:
        return call_text("ThresholdMG1", self.arrival_rate, self.first, self.second, self.threshold)

    @quantity
    def number_in_system(self) -> Quantity:
        """The number waiting or in service, as a time average."""
        return self._state

    @quantity
    def number_in_queue(self) -> Quantity:
        """The number waiting, as a time average."""
        return LessOne(self._state, 1 / self._state.served)

    @quantity
    def waiting_time(self) -> Quantity:
        """The time from arrival to the start of service. Only its mean is known."""
        return self._by_littles_law(self.number_in_queue)

    @quantity
    def sojourn_time(self) -> Quantity:
        """The time from arrival to departure. Only its mean is known."""
        return self._by_littles_law(self.number_in_system)

    @quantity
    def busy_period(self) -> Quantity:
        """The time from an arrival at an empty queue until it is empty again. Only its mean is known."""
        return self._cycle_mean((self._state.served - 1) / self.arrival_rate, is_count=False)

    @quantity
    def served_in_busy_period(self) -> Quantity:
        """The number served in one busy period. Only its mean is known."""
        return self._cycle_mean(self._state.served, is_count=True)

    @quantity
    def heavy_traffic_limit(self) -> Quantity:
        """The limit of (1 - load) times the number in the system, as arrivals raise the load to 1."""
        return heavy_traffic_limit(self._state.second)

    def service_shares(self, *, digits: int | None = None) -> tuple[Any, Any]:
        """The shares of all services that have the first law and the second."""
        self._require_stable("the share of services")
        first, served = self._state.visits._at(sympy.S.One), self._state.served
        compute = self.number_in_system._computed
        return (
            compute(lambda ring: ring.element(first / served), digits),
            compute(lambda ring: ring.element(1 - first / served), digits),
        )

    def _by_littles_law(self, count: Quantity) -> Quantity:
        return MeanOnly(
            lambda ring: count._series(ring, 2)[1] * ring.element(1 / self.arrival_rate),
            "with a threshold a customer's time depends on later arrivals, so its law is not known",
            is_count=False,
        )

    def _cycle_mean(self, mean: sympy.Expr, *, is_count: bool) -> Quantity:
        self._require_stable("the mean of a busy period")
        reason = "the law of a busy period with a threshold is not supported"
        return MeanOnly(lambda ring: ring.element(mean), reason, is_count=is_count)


class ThresholdState(Composite):
    """Roughan's Theorem 6.1, where `first` and `second` count the arrivals during a service of each law."""

    _is_composite = False

    def __init__(self, first: Arrivals, second: Arrivals, threshold: int) -> None:
        super().__init__(first, second, is_count=True)
        self.first, self.second, self.threshold = first, second, threshold
        # e_1 (I - P_k)^-1 (z, ..., z^k): a busy period's services in phase 1, by the number present.
        self.visits = Tabulated(self._visits, first._symbols)
        self.served = (1 + (first._mean - second._mean) * self.visits._at(sympy.S.One)) / (1 - second._mean)

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        a, b = self.first._formula(z), self.second._formula(z)
        return sympy.Mul(1 / self.served, b * (1 - z) + (b - a) * self.visits._at(z), 1 / (b - z))

    def _series(self, ring: Ring, length: int) -> Series:
        """In balls, divide z - 1 out of the formula directly: there is no need to search for zeros."""
        if not isinstance(ring, BallRing) or length == 1:
            return super()._series(ring, length)
        a, b = (count._series(ring, length + 1) for count in (self.first, self.second))
        gaps = [later - earlier for earlier, later in zip(a[1:], b[1:], strict=True)]
        mixed = ring.product(gaps, self.visits._series(ring, length), length)
        above = ring.monic([term - own for term, own in zip(mixed, b, strict=False)])
        return ring.product(above, series.reciprocal(ring, ring.monic([b[1] - 1, *b[2:]]), length), length)

    def _visits(self, ring: Ring) -> Series:
        """The first row of (I - P_k)^-1, from its Hessenberg structure, in memory linear in k.

        With W the coefficients of 1/(a(z) - z), entry j is W[j-1] W[k-1]/W[k] - W[j-2]. For any
        root x of a(x) = x, put r[j] = x W[j] - W[j-1]; the entry is then r[j-1] - W[j-1] r[k]/W[k].
        """
        k = self.threshold
        if k == 0:
            return [ring.zero, ring.one]
        root, steps = self._bounded_steps(ring) or (ring.one, renewal_sequence(ring, self.first, k + 1))
        scale, total = ring.inverse(root), ring.zero
        totals = [total := (total + step) * scale for step in steps]
        escape = ring.lowest_terms(steps[k] * ring.inverse(ring.lowest_terms(totals[k])))
        return [
            ring.zero,
            *map(ring.lowest_terms, [r - w * escape for r, w in zip(steps, totals[:k], strict=False)]),
        ]

    def _bounded_steps(self, ring: Ring) -> tuple[Element, Series] | None:
        """Above load 1, x = 1 makes r grow geometrically and cancel. The least root keeps it bounded."""
        if not isinstance(ring, BallRing) or resolved(self.first._mean) <= 1:
            return None
        from symqueue.laws.count_numbers.ladders import bounded_crossings

        return bounded_crossings(self.first, ball_tables(ring), self.threshold + 1)
