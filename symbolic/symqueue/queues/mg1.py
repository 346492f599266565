"""The M/G/1 queue: Baccelli and Makowski, Annals of Probability 17(4), 1989."""

from functools import cached_property

import sympy

from symqueue.algebra.balls import evaluate
from symqueue.errors import ParameterError
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import (
    Parameter,
    call_text,
    distinct_names,
    exact,
    positive,
    whole_number,
    whole_or_symbol,
)
from symqueue.laws.quantity import Quantity
from symqueue.queues.busy_period import BusyPeriod, ServedInBusyPeriod
from symqueue.queues.departures import AfterDeparture
from symqueue.queues.heavy_traffic import HeavyTrafficLimit
from symqueue.queues.model import Model, Stationary

MAX_DEPARTURES = 1_000_000


class MG1(Model):
    """Poisson arrivals, independent service times, one server, first come first served.

    >>> from symqueue import MG1, Exponential
    >>> MG1("lam", Exponential("mu")).sojourn_time.mean()
    1/(-lam + mu)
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

    def __init__(self, arrival_rate: Parameter, service: Law) -> None:
        self.arrival_rate, conditions = positive(arrival_rate, "arrival_rate")
        self.service = as_law(service, "service")
        self.conditions = tuple(dict.fromkeys(conditions + service._as_duration("a service time")))
        self._symbols = distinct_names([*self.arrival_rate.free_symbols, *service._symbols])
        self.load = self.arrival_rate * service._moment(1)
        self._idle = 1 - self.arrival_rate * service._mean

    def __repr__(self) -> str:
        return call_text("MG1", self.arrival_rate, self.service)

    @cached_property
    def number_in_system(self) -> Quantity:
        """The number waiting or in service, as a time average."""

        def pgf(z: sympy.Expr) -> sympy.Expr:  # (2.18)
            return sympy.Mul(self._idle, 1 - z, self._arrivals(z), 1 / (self._arrivals(z) - z))

        return Stationary(self, "number_in_system", "the number in the system", pgf, is_count=True)

    @cached_property
    def number_in_queue(self) -> Quantity:
        """The number waiting, as a time average."""

        def pgf(z: sympy.Expr) -> sympy.Expr:
            return sympy.Mul(self._idle, 1 - z, 1 / (self._arrivals(z) - z))

        return Stationary(self, "number_in_queue", "the number in the queue", pgf, is_count=True)

    @cached_property
    def waiting_time(self) -> Quantity:
        """The time from arrival to the start of service."""

        def lst(s: sympy.Expr) -> sympy.Expr:
            rate = self.arrival_rate
            return sympy.Mul(self._idle, s, 1 / (s - rate + rate * self.service._at(s)))

        return Stationary(self, "waiting_time", "the waiting time", lst, is_count=False)

    @cached_property
    def sojourn_time(self) -> Quantity:
        """The time from arrival to departure."""

        def lst(s: sympy.Expr) -> sympy.Expr:
            return self.waiting_time._formula(s) * self.service._at(s)

        return Stationary(self, "sojourn_time", "the sojourn time", lst, is_count=False)

    @cached_property
    def busy_period(self) -> Quantity:
        """The time from an arrival at an empty queue until it is empty again."""
        return BusyPeriod(self)

    @cached_property
    def served_in_busy_period(self) -> Quantity:
        """The number of customers served in one busy period."""
        return ServedInBusyPeriod(self)

    @cached_property
    def heavy_traffic_limit(self) -> Quantity:
        """The limit of (1 - load) times the number in the system, as arrivals raise the load to 1."""
        return HeavyTrafficLimit(self, lambda: self.service._moment(2) / (2 * self.service._moment(1) ** 2))

    def number_after_departure(self, n: int, initial: int = 0) -> Quantity:
        """The number left behind by the nth departure, when departure 0 leaves `initial`. Any load."""
        return AfterDeparture(
            self,
            whole_number(n, "the number of departures", most=MAX_DEPARTURES),
            whole_number(initial, "initial", most=MAX_DEPARTURES),
        )

    def arrivals_pgf(self, z: Parameter) -> sympy.Expr:
        """a(z), the pgf of the number of arrivals during one service (1.2)."""
        return self.service.lst(self.arrival_rate * (1 - self._argument(z, "z")))

    def xi(self, z: Parameter) -> sympy.Expr:
        """z/a(z) (2.4)."""
        z = self._argument(z, "z")
        return z / self.arrivals_pgf(z)

    def busy_root(self, y: Parameter) -> sympy.Expr:
        """Z(y), the least root of z = y a(z) (2.13): the pgf of the number served in a busy period."""
        y = self._argument(y, "y")
        if y == 0:
            return y
        if y == 1 and self.load.free_symbols:
            # Whether this is 1 depends on the load.
            return self.served_in_busy_period._formula(y)
        return self.served_in_busy_period.pgf(y)

    def renewal_kernel(self, t: Parameter) -> sympy.Expr:
        """R*(t), the sum of t**n P(X_n = 0) from an empty start (2.29)."""
        return 1 / (1 - self.busy_root(self._time_argument(t)))

    def excess_transform(self, y: Parameter, t: Parameter) -> sympy.Expr:
        """G*(y, t), the double transform of what is left of the first busy period (2.30)."""
        y, t = self._in_disc(y, "y"), self._time_argument(t)
        root = self.busy_root(t)
        if not _coincide(y, t):
            return 1 + (t * self.busy_root(y) - y * root) / (y - t)
        return 1 + root / (1 - t * self._arrivals_slope(root)) - root

    def transient_transform(self, z: Parameter, t: Parameter, initial: Parameter = 0) -> sympy.Expr:
        """N*(z, t), the sum of t**n E[z**X_n] from X_0 = initial (2.31). Any load."""
        z, t = self._in_disc(z, "z"), self._time_argument(t)
        initial = whole_or_symbol(self._argument(initial, "initial"), "initial")[0]
        if t == 0:
            return z**initial
        root, u = self.busy_root(t), sympy.Dummy("u")
        at_root = _coincide(z, root)
        x = u if at_root else z
        above = x ** (initial + 1) * (1 - root) - sympy.Mul(1 - x, t, self.arrivals_pgf(x), root**initial)
        below = x - t * self.arrivals_pgf(x)
        if at_root:
            above, below = (part.diff(u).xreplace({u: z}) for part in (above, below))
        return above / ((1 - root) * below)

    def _arrivals(self, z: sympy.Expr) -> sympy.Expr:
        return self.service._at(self.arrival_rate * (1 - z))

    def _arrivals_slope(self, z: sympy.Expr) -> sympy.Expr:
        u = sympy.Dummy("u")
        return self.arrivals_pgf(u).diff(u).xreplace({u: z})

    def _argument(self, value: Parameter, name: str) -> sympy.Expr:
        return exact(value, name, known=self._symbols)

    def _in_disc(self, value: Parameter, name: str) -> sympy.Expr:
        x = self._argument(value, name)
        if x.is_number and abs(x) > 1:
            raise ParameterError(f"{name} must have an absolute value of at most 1, not {x}")
        return x

    def _time_argument(self, value: Parameter) -> sympy.Expr:
        t = self._argument(value, "t")
        if t.is_number and abs(t) >= 1:
            raise ParameterError(f"t must have an absolute value below 1 for the sum to converge, not {t}")
        return t


def _coincide(a: sympy.Expr, b: sympy.Expr) -> bool:
    return a == b or (a.is_number and b.is_number and evaluate(a - b, 3) == 0)
