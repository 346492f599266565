"""M/G/1 with batches or an idle policy: the departure chain gives every transform."""

from functools import cached_property

import sympy

from symqueue.algebra.ring import tidy
from symqueue.laws.branching import BusyPeriod, DelayCycle, Progeny
from symqueue.laws.compose import Choice, Excess, RandomSum, Total, Written
from symqueue.laws.counts import Fixed, LessOne
from symqueue.laws.law import Law
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState
from symqueue.laws.standin import StandIn, unfolded
from symqueue.queues.heavy_traffic import heavy_traffic_limit
from symqueue.queues.idle import IdlePolicy, NPolicy, Stream
from symqueue.queues.plain import NO_TIME, Plain


class Modified:
    def __init__(self, stream: Stream, service: Law, policy: IdlePolicy) -> None:
        self.stream, self.service, self.policy = stream, service, policy
        self.arrivals = stream.during(service)
        self.first = policy._first_service(service)
        self.starters = policy._starters(stream)
        # After a departure that empties the queue, the next one leaves this many.
        self.restart = Total(LessOne(self.starters), stream.during(self.first))
        self.chain = ChainState(self.arrivals, [self.restart])
        self.idle = 1 - self.arrivals._mean
        self.batch_work = service if stream.batch is None else RandomSum(stream.batch, service)

    def _written(self, formula: sympy.Lambda, structure: Quantity) -> Quantity:
        """`formula` in lowest terms."""
        (x,) = formula.variables
        written, power = unfolded(formula.expr), sympy.Dummy("power")
        # 1 - z**N reads best, and is found fastest, unfactored.
        long = (
            x**self.starters.value if isinstance(self.starters, Fixed) and self.starters.value != 1 else power
        )
        reduced = tidy(written.xreplace({long: power}), [self.idle], together=True).xreplace({power: long})
        return Written(
            lambda point: reduced.xreplace({x: point}),
            lambda: structure,
            self.chain._symbols,
            is_count=structure._is_count,
        )

    # Counts. A customer finds what a random moment does, plus those ahead in its batch. By level
    # crossing that total has the law that departures leave.

    def _ahead(self, z: sympy.Expr) -> sympy.Expr:
        return sympy.S.One if self.stream.batch is None else Excess(self.stream.batch)._formula(z)

    def _by_server_state(self, in_service: Quantity) -> Quantity:
        """The time average, split by what the server is doing, with `in_service` for the one served."""
        backlog = LessOne(ChainState(self.arrivals, [self.arrivals]), self.idle)
        later_services = self.restart._mean / self.idle
        resting = self.starters._mean / (self.stream.rate * self.stream.size._mean)
        return Choice(
            [
                (resting, self.policy._idle_count(self.stream)),
                (self.first._mean, Total(LessOne(self.starters), self._so_far(self.first), in_service)),
                (
                    later_services * self.service._mean,
                    Total(backlog, Excess(self.restart), self._so_far(self.service), in_service),
                ),
            ]
        )

    def _so_far(self, service: Law) -> Quantity:
        return self.stream.during(Excess(service))

    def number_in_system(self) -> Quantity:
        z = sympy.Dummy("z")
        structure = self.chain if self.stream.batch is None else self._by_server_state(Fixed(1))
        return self._written(sympy.Lambda(z, self.chain._formula(z) / self._ahead(z)), structure)

    def number_in_queue(self) -> Quantity:
        z = sympy.Dummy("z")
        (empty,) = self.chain.boundary_probabilities
        at_start_of_service = (self.chain._formula(z) - empty + empty * self.starters._at(z)) / z
        return self._written(
            sympy.Lambda(z, at_start_of_service / self._ahead(z)), self._by_server_state(Fixed(0))
        )

    # Times

    @cached_property
    def _work_ahead(self) -> Quantity:
        """The services of those ahead in a customer's own batch."""
        return NO_TIME if self.stream.batch is None else RandomSum(Excess(self.stream.batch), self.service)

    @cached_property
    def _opening_work(self) -> Quantity:
        """The work present when service resumes."""
        if self.first is self.service:
            return RandomSum(self.starters, self.service)
        return self.first if self.stream.batch is None else Total(self.first, self._others(self.starters))

    def _others(self, count: Quantity) -> Quantity:
        return RandomSum(LessOne(count), self.service)

    def _by_arrival_state(self, resting: Quantity, own: tuple[Quantity, ...]) -> Quantity:
        """A time for arrivals to a `resting` server, and otherwise the rest of a busy period's work."""
        workload = Plain(self.stream.rate, self.batch_work).workload()
        busy = Total(workload, Excess(self._opening_work), self._work_ahead, *own)
        rest = self.starters._mean / (self.stream.rate * self.stream.size._mean)
        return Choice([(rest * self.idle, resting), (self._opening_work._mean, busy)])

    def _time(self, *, with_service: bool) -> Quantity:
        own = (self.service,) if with_service else ()
        if isinstance(self.policy, NPolicy):
            return self._by_arrival_state(Total(self.policy._idle_wait(self.stream, self.service), *own), own)
        if self.first is not self.service:
            structure = self._by_arrival_state(self._behind_first_service(with_service), own)
        else:
            workload = Plain(self.stream.rate, self.batch_work).workload()
            structure = Total(workload, self.policy._idle_age(self.stream), self._work_ahead, *own)
        s = sympy.Dummy("s")
        if self.stream.batch is not None:
            return self._written(sympy.Lambda(s, structure._formula(s)), structure)
        # Little's law in distribution: no wait depends on later arrivals here.
        count = self.number_in_system() if with_service else self.number_in_queue()
        lst = count._formula(1 - s / self.stream.rate).replace(
            StandIn, lambda handle, point: StandIn(handle, sympy.expand(point))
        )
        return self._written(sympy.Lambda(s, lst), structure)

    def _behind_first_service(self, with_service: bool) -> Quantity:
        if self.stream.batch is None:
            return self.first if with_service else NO_TIME
        if with_service:
            return Total(self.first, self._work_ahead)
        others = LessOne(self.stream.batch)
        return Choice(
            [(1, NO_TIME), (others._mean, Total(self.first, RandomSum(Excess(others), self.service)))]
        )

    def waiting_time(self) -> Quantity:
        return self._time(with_service=False)

    def sojourn_time(self) -> Quantity:
        return self._time(with_service=True)

    def busy_period(self) -> Quantity:
        """From when service resumes until the queue is empty."""
        return DelayCycle(self._opening_work, BusyPeriod(self.stream.rate, self.batch_work))

    def served_in_busy_period(self) -> Quantity:
        return Total(Fixed(1), RandomSum(self.restart, Progeny(self.arrivals)))

    def heavy_traffic_limit(self) -> Quantity:
        return heavy_traffic_limit(self.arrivals, self.stream.batch)
