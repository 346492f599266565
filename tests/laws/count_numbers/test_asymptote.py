import math

import pytest

from support.arrivals import mp
from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    EmbeddedChain,
    Erlang,
    Exponential,
    InverseGaussian,
    Lognormal,
    MultipleVacations,
    PriorityMG1,
    Setup,
    ThresholdMG1,
)
from symqueue.errors import UnsupportedError

SLOW_VACATIONS = MultipleVacations(Exponential(0.1))


def test_the_geometric_law_is_its_own_asymptote():
    rate, constant = MG1(0.9999, Exponential(1)).number_in_system.tail_asymptote(digits=25)
    assert abs(rate / -mp.log(mp.mpf("0.9999")) - 1) < 1e-25
    assert abs(constant - mp.mpf("0.9999")) < 1e-25


@pytest.mark.parametrize(
    "count",
    [
        MG1(0.9, Deterministic(1)).number_in_queue,
        MG1(0.5, Exponential(1), when_idle=Setup(Exponential(0.1))).number_in_system,
        MG1(
            0.2, Exponential(1), when_idle=SLOW_VACATIONS, batch=Discrete([1, 2], [0.5, 0.5])
        ).number_in_queue,
        MG1(0.5, Exponential(1)).number_after_departure(1),
        ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), 10).number_in_system,
        PriorityMG1([(0.3, Erlang(2, 4)), (0.6, Erlang(2, 2))])[1].number_in_system,
        EmbeddedChain("exp((z - 1)/2)", ["z", "1/(5 - 4*z)"], "z").state,
    ],
    ids=repr,
)
def test_the_tail_approaches_it(count):
    rate, constant = count.tail_asymptote()
    assert count.sf(400) == pytest.approx(constant * math.exp(-rate * 400), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("count", "reason"),
    [
        (MG1(0.5, Lognormal(0, 0.1)).number_in_system, "heavy"),
        (MG1(1.5, Exponential(1)).served_in_busy_period, "heavy"),
        (MG1(0.5, Exponential(1)).served_in_busy_period, r"power of n times exp\(-0.117783"),
        (MG1(0.1, InverseGaussian(1, 0.1)).number_in_system, "power of n"),
        (MG1(0.5, Exponential(1)).number_after_departure(2), "power of n"),
        (MG1(0.5, Deterministic(1)).number_after_departure(3), "faster"),
        (MG1(0.5, Exponential(1), capacity=4).number_in_system, "never exceeds 4"),
        (
            MG1(0.2, Exponential(1), when_idle=SLOW_VACATIONS, batch=Deterministic(2)).number_in_system,
            "cycle",
        ),
        (EmbeddedChain("(3/5 + 2*z/5)**2", ["1/(5 - 4*z**2)"], "z").state, "cycle"),
    ],
    ids=repr,
)
def test_other_tails_are_refused_with_the_reason(count, reason):
    with pytest.raises(UnsupportedError, match=reason):
        count.tail_asymptote()
