"""Idle policies, batches, a finite room, LCFS and priorities, against their Markov chains."""

import numpy as np
import pytest
import sympy

from support.compare import assert_count, assert_time, near
from support.variants import POLICIES, TwoClasses, Variant, last_come_wait
from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    General,
    MultipleVacations,
    NPolicy,
    PriorityMG1,
    Setup,
    SymqueueError,
)

COUNTS = ("number_in_system", "number_in_queue")
TIMES = ("waiting_time", "sojourn_time")


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("policy", POLICIES)
def test_idle_policies_and_batches(policy, batch):
    variant = Variant(policy, batch)
    for name in COUNTS:
        assert_count(getattr(variant.queue, name), variant.counts(name))
    for name in (*TIMES, "busy_period"):
        assert_time(getattr(variant.queue, name), variant.times(name))
    emptying = sum(p * r for s, p in variant.pi.items() for r, t in variant.moves(s) if s[0] and not t[0])
    assert float(variant.queue.served_in_busy_period.mean()) == near(0.7 / emptying)


@pytest.mark.parametrize("rate", [0.7, 2, 5])
@pytest.mark.parametrize("capacity", [2, 7])
def test_finite_room_at_any_load(capacity, rate):
    variant = Variant(capacity=capacity, rate=rate)
    for name in COUNTS:
        assert_count(getattr(variant.queue, name), variant.counts(name))
    for name in TIMES:
        assert_time(getattr(variant.queue, name), variant.times(name))
    assert float(variant.queue.waiting_time.lst(rate)) == near(variant.times("waiting_time").lst(rate))
    assert float(variant.queue.blocking_probability()) == near(variant.counts("number_in_system")[-1])


def test_room_for_one_is_erlangs_loss_system():
    queue = MG1("lam", General(), capacity=1)
    assert sympy.cancel(queue.blocking_probability() - queue.load / (1 + queue.load)) == 0
    assert queue.waiting_time.mean() == 0


def test_reference_blocking_probability():
    assert float(MG1(0.9, Deterministic(1), capacity=10).blocking_probability()) == near(
        0.0166317478289, 1e-11
    )


@pytest.mark.parametrize("load", [0.99, 1, 1.01])
def test_room_for_ten_thousand(load):
    """M/M/1/K has probabilities in proportion to load**n."""
    queue, n = MG1(load, Exponential(1), capacity=10_000), np.arange(10_001)
    weights = load**n
    assert queue.blocking_probability(digits=15) == near(weights[-1] / weights.sum(), 1e-11)
    assert queue.number_in_system.mean(digits=15) == near(weights @ n / weights.sum(), 1e-11)
    admitted = weights[:-1] / weights[:-1].sum()
    assert queue.waiting_time.moment(2, digits=15) == near(admitted @ (n * (n + 1))[:-1], 1e-11)


def test_last_come_first_served():
    variant, queue = Variant(), MG1(0.7, Erlang(2, 4), discipline="lcfs")
    assert_count(queue.number_in_system, variant.counts("number_in_system"))
    assert_time(queue.waiting_time, last_come_wait(variant))


@pytest.mark.parametrize("preemptive", [False, True])
def test_priority_classes(preemptive):
    chain = TwoClasses(preemptive)
    for k, member in enumerate(chain.queue):
        for name in COUNTS:
            assert_count(getattr(member, name), chain.counts(name, k))
        for name in TIMES:
            assert_time(getattr(member, name), chain.times(name, k))


@pytest.mark.parametrize(
    "model",
    [
        PriorityMG1([(0.3, Erlang(2, 3.7)), (0.25, Exponential(1.5))], preemptive=True)[1],
        PriorityMG1([(0.3, Erlang(2, 3.7)), (0.25, Exponential(1.5))])[0],
        MG1(0.3, Exponential(1), when_idle=Setup(Exponential(0.5)), batch=Deterministic(2)),
        MG1(0.3, Deterministic(1), when_idle=NPolicy(3)),
    ],
    ids=repr,
)
def test_transforms_rise_until_they_diverge_for_good(model):
    for name in COUNTS:
        values = [float(getattr(model, name).pgf(z)) for z in (1, 1.05, 2, 3, 4.5, 7, 12, 50)]
        assert values == sorted(values) and values[1] < np.inf == values[-1]
    values = [float(model.sojourn_time.lst(-s)) for s in (0, 0.02, 0.3, 0.6, 0.9, 1.2, 2, 9)]
    assert values == sorted(values) and values[1] < np.inf == values[-1]


def test_three_classes_have_cobhams_means():
    rates, laws = sympy.symbols("l1:4", positive=True), [General(name) for name in "abc"]
    queue = PriorityMG1(list(zip(rates, laws, strict=True)))
    residual = sum(rate * law.moment(2) / 2 for rate, law in queue.classes)
    spare = [1 - sum(rate * law.mean() for rate, law in queue.classes[:k]) for k in range(4)]
    for k in range(3):
        assert sympy.cancel(queue[k].waiting_time.mean() - residual / (spare[k] * spare[k + 1])) == 0


def test_a_high_class_outlives_an_overloaded_low_one():
    """The low class is always there to serve, so its services act as repeated vacations."""
    queue = PriorityMG1([(0.5, Gamma(2, 2)), (3, Deterministic(2))])
    assert queue[0].waiting_time.mean() == sympy.Rational(3, 4) + 1
    with pytest.raises(SymqueueError, match=r"its load is 6\.5"):
        queue[1].waiting_time.mean()


def test_symbolic_n_policy():
    lam, n = sympy.symbols("lam N", positive=True)
    queue, plain = MG1("lam", General(), when_idle=NPolicy("N")), MG1("lam", General())
    assert sympy.cancel(queue.waiting_time.mean() - plain.waiting_time.mean()) == sympy.cancel(
        (n - 1) / (2 * lam)
    )
    assert sympy.cancel(queue.number_in_system.var() - plain.number_in_system.var() - (n**2 - 1) / 12) == 0


def test_a_long_rest_keeps_its_short_formula():
    z = sympy.Symbol("z")
    count = MG1(1, Gamma(0.5, 1), when_idle=NPolicy(10**6)).number_in_system
    assert count.pgf(z).has(1 - z ** (10**6))
    assert count.mean() == sympy.Rational(10**6 - 1, 2) + sympy.Rational(5, 4)


def test_empty_batches_only_thin_the_stream():
    thinned = MG1(0.4, Exponential(1), batch=Discrete([0, 1], [0.25, 0.75]))
    assert thinned.waiting_time.moment(2) == MG1(0.3, Exponential(1)).waiting_time.moment(2)


def test_heavy_traffic_limit_of_batches():
    batch, gap = Discrete([1, 3], [0.5, 0.5]), sympy.Rational(1, 10**12)
    queue = MG1((1 - gap) / 2, Gamma(2, 2), batch=batch, when_idle=Setup(Deterministic(3)))
    assert float(queue.heavy_traffic_limit.moment(2)) == near(
        float(queue.number_in_system.moment(2) * gap**2)
    )


LAW = Exponential(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MG1(1, LAW, capacity=3, discipline="lcfs"), "capacity with discipline is not supported"),
        (lambda: MG1(1, LAW, batch=Deterministic(2), capacity=3), "when_idle with batch"),
        (lambda: MG1(1, LAW, discipline="sjf"), "'fcfs' or 'lcfs'"),
        (lambda: MG1(1, LAW, when_idle=LAW), "when_idle must be"),
        (lambda: MG1(1, LAW, capacity=0), "from 1 up"),
        (lambda: MG1(1, LAW, batch=Deterministic(1.5)), "whole number"),
        (lambda: MG1(1, LAW, batch=LAW), "whole number"),
        (lambda: MG1(1, LAW, batch=Deterministic(0)), "always empty"),
        (lambda: MG1(1, LAW, batch=Deterministic(2)).waiting_time.mean(), "its load is 1"),
        (lambda: MG1(1, LAW, batch=Deterministic(2), when_idle=NPolicy("N")), "needs a number for n"),
        (lambda: MG1(1, LAW, capacity=3).busy_period, "it gives number_in_system"),
        (lambda: MG1(1, LAW, when_idle=NPolicy(2)).number_after_departure(3), "does not give"),
        (lambda: MG1(1, LAW, when_idle=NPolicy(2)).transient_transform("z", "t"), "does not give"),
        (lambda: MG1(1, LAW).blocking_probability(), "needs capacity"),
        (lambda: MG1(0.9, Deterministic(1), capacity=5000).blocking_probability(), "digits="),
        (lambda: MultipleVacations(Deterministic(0)), "positive mean"),
        (lambda: NPolicy(0), "from 1 up"),
        (lambda: PriorityMG1([LAW]), "pair"),
        (lambda: PriorityMG1([(1, LAW)])[1], "0 to 0"),
        (lambda: PriorityMG1([(1, LAW)]).waiting_time, "by class"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SymqueueError, match=message):
        call()
