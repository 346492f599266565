"""The GI/G/1 queue, through the random walk of service times less interarrival times."""

from functools import cached_property
from typing import Any

import sympy

from symqueue.algebra.ring import tidy
from symqueue.errors import ParameterError
from symqueue.laws.compose import Total
from symqueue.laws.discrete import Deterministic
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import Conditions, call_text, whole_number
from symqueue.laws.quantity import Quantity
from symqueue.queues.plain import Plain
from symqueue.queues.random_walk import Walking, returned
from symqueue.queues.walks.maximum import MAX_STEPS
from symqueue.queues.walks.quantities import KnownMean, WalkQuantity, by_spitzer, maximum_of
from symqueue.queues.walks.step import Step
from symqueue.queues.walks.wiener_hopf import RationalTime, factorised

_LITTLE = "without Poisson arrivals the number present follows from Little's law alone"


class GIG1(Walking):
    """Renewal arrivals, independent service times, one server, first come first served.

    >>> from symqueue import GIG1, Erlang
    >>> GIG1(Erlang(2, 1.6), Erlang(2, 2)).waiting_time.mean()
    sqrt(161)/32 + 47/32
    """

    _quantity_names = ("number_in_system", "number_in_queue", "waiting_time", "sojourn_time")

    def __init__(self, interarrival: Law, service: Law) -> None:
        self.interarrival, self.service = as_law(interarrival, "interarrival"), as_law(service, "service")
        conditions = interarrival._as_duration("an interarrival time") + service._as_duration(
            "a service time"
        )
        self._adopt(conditions, interarrival, service)
        gap = interarrival._moment(1)
        if gap.is_zero or gap.is_infinite:
            raise ParameterError(f"the mean interarrival time must be positive and finite, not {gap}")
        if interarrival == service and type(service).__name__ == "General" and service._symbols:
            raise ParameterError(
                "the two general laws are the same law; name them apart, as GIG1(General('a'), General('b'))"
            )
        self.load = service._moment(1) / gap
        self._step = Step(service, interarrival)

    def __repr__(self) -> str:
        return call_text("GIG1", self.interarrival, self.service)

    def waiting_time_of(self, n: int) -> Quantity:
        """The wait of the nth customer, of whom the first waits 0. It exists at any load."""
        n = whole_number(n, "the number of the customer", least=1, most=MAX_STEPS + 1)
        return maximum_of(self, self._step, n - 1, f"waiting_time_of({n})", f"the wait of customer {n}")

    @cached_property
    def waiting_time(self) -> Quantity:
        """The time from arrival to the start of service."""
        return WalkQuantity(self, "waiting_time", lambda: self._wait)

    @cached_property
    def sojourn_time(self) -> Quantity:
        """The time from arrival to departure."""
        return WalkQuantity(self, "sojourn_time", self._sojourn)

    @cached_property
    def number_in_system(self) -> Quantity:
        """The number waiting or in service, as a time average."""
        return self._count("number_in_system", self.sojourn_time)

    @cached_property
    def number_in_queue(self) -> Quantity:
        """The number waiting, as a time average."""
        return self._count("number_in_queue", self.waiting_time)

    def kingman_approximation(self, *, digits: int | None = None) -> Any:
        """The mean wait in heavy traffic: load/(1 - load) * (ca**2 + cs**2)/2 * the mean service time."""
        self._require_stable("the waiting time")
        if self._step.variance.is_zero or self._step.variance.is_infinite:
            return returned(self._step.variance, digits)
        spread = self.load**2 * self.interarrival.var() + self.service.var()
        value = spread / (2 * self.interarrival._moment(1) * (1 - self.load))
        return returned(tidy(value, [1 - self.load], together=True), digits)

    @cached_property
    def _is_clockwork(self) -> bool:
        """D/D/1, where nobody waits even at load 1."""
        return self._step.atoms is not None and len(self._step.atoms) == 1

    @property
    def _stability(self) -> Conditions:
        if self.load.free_symbols and self._is_clockwork:
            return (sympy.Le(self.load, 1, evaluate=False),)
        return super()._stability

    @property
    def _is_unstable(self) -> bool:
        return super()._is_unstable and not (self.load == 1 and self._step.never_rises)

    @cached_property
    def _poisson(self) -> Plain | None:
        form = self._step.rational_down
        is_exponential = form and form.degree == 1 and form.top == 1
        return Plain(1 / self.interarrival._moment(1), self.service) if is_exponential else None

    @cached_property
    def _wait(self) -> Quantity:
        if self._poisson:
            return self._poisson.waiting_time()
        if self._step.never_rises or (self._symbols and self._is_clockwork):
            return Deterministic(0)
        return factorised(self._step, self.conditions + self._stability) or by_spitzer(self._step, None)

    def _sojourn(self) -> Quantity:
        wait, form = self._wait, self._step.rational_up
        if isinstance(wait, KnownMean):
            return KnownMean(lambda: wait.value() + self.service._moment(1), wait._reason, is_count=False)
        if isinstance(wait, RationalTime) and form:
            return RationalTime(self._step, form.top, wait.bottom)
        return self.service if wait == Deterministic(0) else Total(wait, self.service)

    def _count(self, name: str, time: Quantity) -> Quantity:
        def law() -> Quantity:
            if self._poisson:
                return getattr(self._poisson, name)()
            return KnownMean(lambda: time.mean() / self.interarrival._moment(1), _LITTLE, is_count=True)

        return WalkQuantity(self, name, law)

    def _require_falling(self) -> None:
        self._require_stable("the waiting time")

    def _conditions_of(self, method: str) -> Conditions:
        return self._stability if method == "kingman_approximation" else super()._conditions_of(method)

    def _lacks(self, name: str, also: tuple[str, ...] = ()) -> Any:
        return super()._lacks(name, ("waiting_time_of", "kingman_approximation", "kingman_bound"))
