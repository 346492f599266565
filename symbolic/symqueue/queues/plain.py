"""The quantities of the M/G/1 queue, first come first served, and last come first served."""

import sympy

from symqueue.laws.branching import BusyPeriod, DelayCycle, Progeny
from symqueue.laws.compose import Choice, Excess, RandomSum, Total, Written
from symqueue.laws.counts import Arrivals, Geometric, LessOne
from symqueue.laws.discrete import Deterministic
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState
from symqueue.queues.heavy_traffic import heavy_traffic_limit

NO_TIME = Deterministic(0)


class Plain:
    def __init__(self, rate: sympy.Expr, service: Quantity) -> None:
        self.rate, self.service = rate, service
        self.arrivals = Arrivals(rate, service)
        self.idle = 1 - self.arrivals._mean
        self.symbols = self.arrivals._symbols

    def _a(self, z: sympy.Expr) -> sympy.Expr:
        return self.arrivals._formula(z)

    def number_in_system(self) -> Quantity:
        def pgf(z: sympy.Expr) -> sympy.Expr:  # Baccelli and Makowski (2.18)
            return sympy.Mul(self.idle, 1 - z, self._a(z), 1 / (self._a(z) - z))

        return Written(pgf, lambda: ChainState(self.arrivals, [self.arrivals]), self.symbols, is_count=True)

    def number_in_queue(self) -> Quantity:
        def pgf(z: sympy.Expr) -> sympy.Expr:
            return sympy.Mul(self.idle, 1 - z, 1 / (self._a(z) - z))

        return Written(pgf, lambda: LessOne(self.number_in_system(), self.idle), self.symbols, is_count=True)

    def workload(self) -> Quantity:
        """The work that an arrival finds, under any discipline that keeps the server busy."""

        def lst(s: sympy.Expr) -> sympy.Expr:
            return sympy.Mul(self.idle, s, 1 / (s - self.rate + self.rate * self.service._at(s)))

        def ladder() -> Quantity:
            return NO_TIME if self.idle == 1 else RandomSum(Geometric(1 - self.idle), Excess(self.service))

        return Written(lst, ladder, self.symbols, is_count=False)

    def waiting_time(self) -> Quantity:
        return self.workload()

    def sojourn_time(self) -> Quantity:
        return Total(self.waiting_time(), self.service)

    def busy_period(self) -> BusyPeriod:
        return BusyPeriod(self.rate, self.service)

    def served_in_busy_period(self) -> Quantity:
        return Progeny(self.arrivals)

    def heavy_traffic_limit(self) -> Quantity:
        return heavy_traffic_limit(self.arrivals)


class LastComeFirstServed(Plain):
    """The order of service changes no count and no busy period."""

    def waiting_time(self) -> Quantity:
        """Whoever finds the server busy waits out that service, and all who come later."""
        delay = DelayCycle(Excess(self.service), self.busy_period())
        return Choice([(self.idle, NO_TIME), (1 - self.idle, delay)])
