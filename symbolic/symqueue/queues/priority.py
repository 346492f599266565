"""The M/G/1 queue with priority classes, each class through the busy period of those above it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import sympy

from symqueue.algebra.ring import tidy
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.branching import BusyPeriod, DelayCycle
from symqueue.laws.compose import Choice, Composite, Excess, RandomSum, Total, Written
from symqueue.laws.counts import Arrivals
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import Parameter, call_text, listed, positive
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import resolved, unfolded
from symqueue.queues.model import Model, quantity
from symqueue.queues.plain import NO_TIME, Plain

Class = tuple[sympy.Expr, Law]


class PriorityMG1(Model):
    """Classes of Poisson arrivals, as (rate, law) pairs from the highest priority down.

    ``queue[0]`` has the quantities of the highest class. With `preemptive`, an interrupted service
    resumes where it stopped.
    """

    def __init__(self, classes: Iterable[tuple[Parameter, Law]], preemptive: bool = False) -> None:
        if not isinstance(preemptive, bool):
            raise ParameterError(f"preemptive must be True or False, not {preemptive!r}")
        pairs = []
        for pair in listed(classes, "classes"):
            if not isinstance(pair, Sequence) or isinstance(pair, str) or len(pair) != 2:
                raise ParameterError(f"each class is a pair (rate, law), not {pair!r}")
            (rate, conditions), law = positive(pair[0], "the rate of a class"), as_law(pair[1], "a service")
            self._adopt(conditions + law._as_duration("a service time"), rate, law)
            pairs.append((rate, law))
        self.classes, self.preemptive = tuple(pairs), preemptive
        self.load = resolved(_load(self.classes))
        self._members = [PriorityClass(self, index) for index in range(len(pairs))]

    def __repr__(self) -> str:
        pairs = ", ".join(call_text("", *pair) for pair in self.classes)
        return f"PriorityMG1([{pairs}]{', preemptive=True' if self.preemptive else ''})"

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator["PriorityClass"]:
        return iter(self._members)

    def __getitem__(self, index: int) -> "PriorityClass":
        if not hasattr(index, "__index__") or not -len(self) <= index < len(self):
            raise _NoSuchClass(
                f"the classes are numbered 0 to {len(self) - 1}, so there is no class {index!r}"
            )
        return self._members[index]

    def _lacks(self, name: str, also: tuple[str, ...] = ()) -> UnsupportedError:
        return UnsupportedError(
            f"a priority queue gives its quantities by class: write [0].{name} for the highest"
        )


class _NoSuchClass(ParameterError, IndexError):
    pass


class PriorityClass(Model):
    """One class of a priority queue. Its `load` counts the classes above it too."""

    _quantity_names = ("number_in_system", "number_in_queue", "waiting_time", "sojourn_time")

    def __init__(self, queue: PriorityMG1, index: int) -> None:
        self._queue, self._index = queue, index
        self.arrival_rate, self.service = queue.classes[index]
        self.conditions, self._symbols = queue.conditions, queue._symbols
        self._seen = queue.classes[: index + 1]
        self.load = resolved(_load(self._seen))

    def __repr__(self) -> str:
        return f"{self._queue!r}[{self._index}]"

    @property
    def _stability(self) -> Any:
        """Without preemption the formulas in symbols take the lower classes to be stable too."""
        return super()._stability if self._queue.preemptive else self._queue._stability

    def _stretched(self, work: Quantity) -> Quantity:
        """How long `work` takes, when the higher classes that arrive meanwhile go first."""
        s, inner = sympy.Dummy("s"), sympy.Dummy("inner")
        formula, stretch = unfolded(work._at(inner)), s
        if self._index:
            # The busy period's equation gives one of the higher transforms in terms of the rest.
            above = self._seen[:-1]
            stretch += self._above.rate * (1 - self._above._at(s))
            balance = s - inner + sympy.Add(*(rate * (1 - law._at(inner)) for rate, law in above))
            top = above[0][1]._at(inner)
            formula = formula.xreplace({top: -balance.xreplace({top: 0}) / sympy.expand(balance).coeff(top)})
        reduced = tidy(formula, self._spare_capacities, together=True).xreplace({inner: stretch})
        return Written(
            lambda point: reduced.xreplace({s: point}),
            lambda: DelayCycle(work, self._above) if self._index else work,
            self._symbols,
            is_count=False,
        )

    @property
    def _spare_capacities(self) -> list[sympy.Expr]:
        classes = self._queue.classes
        return [1 - _load(classes[: count + 1]) for count in range(len(classes))]

    @cached_property
    def _above(self) -> BusyPeriod:
        return BusyPeriod(*_merged(self._seen[:-1]))

    @cached_property
    def _work_found(self) -> Quantity:
        """The work of this class and those above, and without preemption the rest of a lower service."""
        workload = Plain(*_merged(self._seen)).workload()
        lower = [] if self._queue.preemptive else self._queue.classes[self._index + 1 :]
        spare, busy_below = 1 - _load(self._seen), []
        for rate, law in lower:
            share = rate * law._mean
            if resolved(spare - share).is_extended_negative:
                # An overloaded class takes whatever time is left.
                if law._mean.is_infinite:
                    raise UnsupportedError(
                        f"a service of {law} has no finite mean, so it holds up every class"
                    )
                share = spare
            busy_below.append((share, Excess(law)))
            spare -= share
        return Total(workload, Choice([(spare, NO_TIME), *busy_below])) if busy_below else workload

    @property
    def _is_interrupted(self) -> bool:
        return self._queue.preemptive and self._index > 0

    @quantity
    def waiting_time(self) -> Quantity:
        """The time in the system but not in service, interruptions included."""
        start = self._stretched(self._work_found)
        if not self._is_interrupted:
            return start
        return Total(start, RandomSum(Arrivals(self._above.rate, self.service), self._above))

    @quantity
    def sojourn_time(self) -> Quantity:
        """The time from arrival to departure."""
        if self._is_interrupted:
            return self._stretched(Total(self._work_found, self.service))
        return Total(self.waiting_time._structure(), self.service)

    @quantity
    def number_in_system(self) -> Quantity:
        """The number of this class that are waiting or in service, as a time average."""
        return Arrivals(self.arrival_rate, self.sojourn_time._structure())

    @quantity
    def number_in_queue(self) -> Quantity:
        """The number of this class that are not in service, as a time average."""
        if not self._is_interrupted:
            return Arrivals(self.arrival_rate, self.waiting_time._structure())
        behind = Arrivals(self.arrival_rate, self._stretched(Total(self._work_found, Excess(self.service))))
        return NotInService(
            self.number_in_system._structure(), self.arrival_rate * self.service._mean, behind
        )


class NotInService(Composite):
    """`present` less one for the `share` of time that one of them is served, with `behind` others there."""

    def __init__(self, present: Quantity, share: sympy.Expr, behind: Quantity) -> None:
        super().__init__(present, share, behind, is_count=True)
        self.present, self.share, self.behind = present, share, behind

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return self.present._at(z) + sympy.Mul(self.share, 1 - z, self.behind._at(z))


def _load(classes: Iterable[Class]) -> sympy.Expr:
    return sympy.Add(*(rate * law._mean for rate, law in classes))


def _merged(classes: Sequence[Class]) -> tuple[sympy.Expr, Quantity]:
    """Several classes as one stream."""
    return classes[0] if len(classes) == 1 else (sympy.Add(*(rate for rate, _ in classes)), Choice(classes))
