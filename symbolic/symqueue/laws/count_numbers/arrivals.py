"""Poisson arrivals during a composite time, as a composition of the arrivals during its parts."""

from functools import singledispatch

import sympy
from flint import arb

from symqueue.algebra.balls import BallRing, as_float
from symqueue.laws.branching import BusyPeriod, DelayCycle
from symqueue.laws.compose import Choice, Excess, RandomSum, Total
from symqueue.laws.count_numbers.ladders import reach_probability
from symqueue.laws.count_numbers.tables import rewrite
from symqueue.laws.count_numbers.walks import Descendants
from symqueue.laws.counts import Arrivals, Geometric, LessOne, Positive
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision


class During(Arrivals):
    """Single arrivals during a law that has no parts."""

    def __init__(self, rate: sympy.Expr, law: Quantity) -> None:
        self.rate, self.time, self.batch, self._is_count = rate, law, None, True
        self._identity = rate, law


@rewrite.register
def _arrivals(count: Arrivals) -> Quantity:
    if isinstance(count, During):
        return count
    if count.batch is not None:
        return RandomSum(Arrivals(count.rate, count.time), count.batch)
    time = count.time
    while (simpler := time._structure()) is not time:
        time = simpler
    return _during(time, count.rate)


@singledispatch
def _during(time: Quantity, rate: sympy.Expr) -> Quantity:
    return During(rate, time)


@_during.register
def _total(time: Total, rate: sympy.Expr) -> Quantity:
    return Total(*(Arrivals(rate, part) for part in time.parts))


@_during.register
def _choice(time: Choice, rate: sympy.Expr) -> Quantity:
    return Choice(zip(time.probs, (Arrivals(rate, part) for part in time.parts), strict=True))


@_during.register
def _excess(time: Excess, rate: sympy.Expr) -> Quantity:
    return Excess(Arrivals(rate, time.whole))


@_during.register
def _random_sum(time: RandomSum, rate: sympy.Expr) -> Quantity:
    return RandomSum(time.count, Arrivals(rate, time.term))


@_during.register
def _busy_period(time: BusyPeriod, rate: sympy.Expr) -> Quantity:
    return _delay_cycle(DelayCycle(time.service, time), rate)


@_during.register
def _delay_cycle(time: DelayCycle, rate: sympy.Expr) -> Quantity:
    """Count as a branching process, with one individual for each arrival.

    An event is an arrival, or an interruption whose busy period holds at least one arrival. Follow
    an event's first event down to an arrival: the events passed over on the way are its children.
    """
    busy = time.busy
    events = rate + busy.rate * _Reached(rate, busy)
    inside = Arrivals(events, busy.service)
    passed_over = LessOne(Positive(inside, 1 - _Reached(rate, busy)))
    return Descendants(Arrivals(events, time.initial), RandomSum(Geometric(1 - rate / events), passed_over))


class _Reached(sympy.AtomicExpr):
    """The chance that a busy period holds an arrival of a stream at `rate`."""

    is_commutative = is_positive = is_finite = True
    rate: sympy.Expr
    busy: BusyPeriod

    def __new__(cls, rate: sympy.Expr, busy: BusyPeriod) -> "_Reached":
        atom = super().__new__(cls)
        atom.rate, atom.busy = rate, busy
        return atom

    def _hashable_content(self) -> tuple[sympy.Expr, sympy.Expr]:
        return self.rate, self.busy._handle

    def _eval_evalf(self, prec: int) -> sympy.Float:
        with flint_precision(prec + 8):
            return as_float(self._element(BallRing(prec + 8)), prec)

    def _element(self, ring: BallRing) -> arb:
        known = self.busy.__dict__.setdefault("_reached", {})
        if (self.rate, ring.bits) not in known:
            known[self.rate, ring.bits] = reach_probability(
                self.rate, self.busy.rate, self.busy.service, ring.bits
            )
        return known[self.rate, ring.bits]
