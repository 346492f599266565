"""The M/G/1 queue and its variants. Equation numbers are those of Baccelli and Makowski (1989)."""

from typing import Any

import sympy

from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import (
    Conditions,
    Parameter,
    call_text,
    exact,
    positive,
    whole_number,
    whole_or_symbol,
)
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import resolved
from symqueue.queues import transient
from symqueue.queues.batch import batch_stream
from symqueue.queues.departures import AfterDeparture
from symqueue.queues.finite_room import FiniteRoom
from symqueue.queues.idle import IdlePolicy, Stream
from symqueue.queues.model import QUANTITIES, Model, ModelQuantity, quantity
from symqueue.queues.modified import Modified
from symqueue.queues.plain import LastComeFirstServed, Plain

MAX_DEPARTURES = 1_000_000
MAX_CAPACITY = 1_000_000


class MG1(Model):
    """Poisson arrivals, independent service times, one server.

    `when_idle` is a policy such as ``Setup(law)``. With `batch`, a law of whole numbers, the rate
    counts batches. `capacity` includes the one in service. `discipline` is "fcfs" or "lcfs", which
    does not preempt. Of these options, only `when_idle` and `batch` combine.

    >>> from symqueue import MG1, Exponential
    >>> MG1("lam", Exponential("mu")).sojourn_time.mean()
    1/(-lam + mu)
    """

    def __init__(
        self,
        arrival_rate: Parameter,
        service: Law,
        *,
        when_idle: IdlePolicy | None = None,
        batch: Law | None = None,
        capacity: int | None = None,
        discipline: str = "fcfs",
    ) -> None:
        self.arrival_rate, conditions = positive(arrival_rate, "arrival_rate")
        self.service = as_law(service, "service")
        self._adopt(conditions + service._as_duration("a service time"), self.arrival_rate, service)
        if not isinstance(discipline, str) or discipline.lower() not in ("fcfs", "lcfs"):
            raise ParameterError(f"discipline must be 'fcfs' or 'lcfs', not {discipline!r}")
        if capacity is not None:
            capacity = whole_number(capacity, "capacity", least=1, most=MAX_CAPACITY)
        self.when_idle, self.batch, self.capacity, self.discipline = (
            when_idle,
            batch,
            capacity,
            discipline.lower(),
        )
        self._variant = self._choose_variant()
        self.load = resolved(self._variant.arrivals._mean)
        self._quantity_names = tuple(name for name in QUANTITIES if hasattr(self._variant, name))

    @property
    def _options(self) -> dict[str, Any]:
        given: dict[str, Any] = {"when_idle": self.when_idle, "batch": self.batch, "capacity": self.capacity}
        given["discipline"] = None if self.discipline == "fcfs" else self.discipline
        return {name: value for name, value in given.items() if value is not None}

    def _choose_variant(self) -> Any:
        options = list(self._options)
        if len(options) > 1 and options != ["when_idle", "batch"]:
            raise UnsupportedError(
                f"{' with '.join(options)} is not supported; "
                "each option works alone, and when_idle with batch"
            )
        if self.capacity is not None:
            if self.service._mean.is_infinite:
                raise ParameterError(
                    f"a finite room needs a finite mean service time, and {self.service} has none"
                )
            return FiniteRoom(self.arrival_rate, self.service, self.capacity)
        if self.when_idle is None and self.batch is None:
            return (Plain if self.discipline == "fcfs" else LastComeFirstServed)(
                self.arrival_rate, self.service
            )
        policy, stream = IdlePolicy() if self.when_idle is None else self.when_idle, Stream(self.arrival_rate)
        if not isinstance(policy, IdlePolicy):
            raise ParameterError(
                "when_idle must be MultipleVacations(law), SingleVacation(law), Setup(law), NPolicy(n) "
                f"or FirstService(law), not {policy!r}"
            )
        self._adopt(policy.conditions, policy)
        if self.batch is not None:
            self._adopt(as_law(self.batch, "batch")._as_duration("a batch size"), self.batch)
            stream = batch_stream(self.arrival_rate, self.batch)
        return Modified(stream, self.service, policy)

    def __repr__(self) -> str:
        return call_text("MG1", self.arrival_rate, self.service, **self._options)

    @property
    def _stability(self) -> Conditions:
        return super()._stability if self.capacity is None else ()

    @property
    def _is_unstable(self) -> bool:
        return self.capacity is None and super()._is_unstable

    @quantity
    def number_in_system(self) -> Quantity:
        """The number waiting or in service, as a time average."""
        return self._variant.number_in_system()

    @quantity
    def number_in_queue(self) -> Quantity:
        """The number waiting, as a time average."""
        return self._variant.number_in_queue()

    @quantity
    def waiting_time(self) -> Quantity:
        """The time from arrival to the start of service, of a customer who is admitted."""
        return self._variant.waiting_time()

    @quantity
    def sojourn_time(self) -> Quantity:
        """The time from arrival to departure, of a customer who is admitted."""
        return self._variant.sojourn_time()

    @quantity
    def busy_period(self) -> Quantity:
        """The time from the start of a first service until the queue is empty."""
        return self._variant.busy_period()

    @quantity
    def served_in_busy_period(self) -> Quantity:
        """The number of customers served in one busy period."""
        return self._variant.served_in_busy_period()

    @quantity
    def heavy_traffic_limit(self) -> Quantity:
        """The limit of (1 - load) times the number in the system, as arrivals raise the load to 1."""
        return self._variant.heavy_traffic_limit()

    def blocking_probability(self, *, digits: int | None = None) -> Any:
        """The share of arrivals that find the room full. Needs `capacity`."""
        if self.capacity is None:
            raise UnsupportedError(f"{self!r} turns nobody away; blocking_probability needs capacity=K")
        if digits is not None and not self._symbols:
            return self.number_in_system.pmf(self.capacity, digits=digits)
        return self.number_in_system._computed(self._variant.blocking, digits)

    def number_after_departure(self, n: int, initial: int = 0) -> Quantity:
        """The number left behind by the nth departure, when departure 0 leaves `initial`. Any load."""
        arrivals = self._plain_arrivals("number_after_departure")
        n = whole_number(n, "the number of departures", most=MAX_DEPARTURES)
        initial = whole_number(initial, "initial", most=MAX_DEPARTURES)
        return ModelQuantity(
            self,
            f"number_after_departure({n}, initial={initial})",
            lambda: AfterDeparture(arrivals, n, initial),
            (f"the number left by departure {n}", True, "nothing"),
        )

    def arrivals_pgf(self, z: Parameter) -> sympy.Expr:
        """a(z), the pgf of the number of arrivals during one ordinary service (1.2)."""
        arrivals, z = self._variant.arrivals, self._argument(z, "z")
        return arrivals._transform_at(z) if arrivals._finite_at(z) else arrivals.pgf(z)

    def xi(self, z: Parameter) -> sympy.Expr:
        """z/a(z) (2.4)."""
        return self._argument(z, "z") / self.arrivals_pgf(z)

    def busy_root(self, y: Parameter) -> sympy.Expr:
        """Z(y), the least root of z = y a(z) (2.13): the pgf of the number served in a busy period."""
        return transient.busy_root(self._plain_arrivals("busy_root"), self._argument(y, "y"))

    def renewal_kernel(self, t: Parameter) -> sympy.Expr:
        """R*(t), the sum of t**n P(X_n = 0) from an empty start (2.29)."""
        return transient.renewal_kernel(self._plain_arrivals("renewal_kernel"), self._argument(t, "t"))

    def excess_transform(self, y: Parameter, t: Parameter) -> sympy.Expr:
        """G*(y, t), the double transform of what is left of the first busy period (2.30)."""
        arrivals = self._plain_arrivals("excess_transform")
        return transient.excess_transform(arrivals, self._argument(y, "y"), self._argument(t, "t"))

    def transient_transform(self, z: Parameter, t: Parameter, initial: Parameter = 0) -> sympy.Expr:
        """N*(z, t), the sum of t**n E[z**X_n] from X_0 = initial (2.31). Any load."""
        arrivals = self._plain_arrivals("transient_transform")
        start = whole_or_symbol(self._argument(initial, "initial"), "initial")[0]
        return transient.transient_transform(arrivals, self._argument(z, "z"), self._argument(t, "t"), start)

    def _plain_arrivals(self, name: str) -> Quantity:
        """The arrivals during a service, for a result that holds only for the plain departure chain."""
        if not isinstance(self._variant, Plain):
            raise self._lacks(name)
        return self._variant.arrivals

    def _lacks(self, name: str, also: tuple[str, ...] = ()) -> UnsupportedError:
        return super()._lacks(name, ("blocking_probability",) if self.capacity else ())

    def _argument(self, value: Parameter, name: str) -> sympy.Expr:
        return exact(value, name, known=self._symbols)
