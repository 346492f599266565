"""The counts of each variant, against its chain solved directly."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.arrivals import mp
from support.chains import SERVICES, stationary
from support.threshold import threshold_chain
from support.variants import POLICIES, TwoClasses, Variant
from symqueue import (
    MG1,
    Deterministic,
    EmbeddedChain,
    Exponential,
    Lognormal,
    MultipleVacations,
    PriorityMG1,
    ThresholdMG1,
    Weibull,
)

COUNTS = ("number_in_system", "number_in_queue")


def assert_law(count, expected, size, rtol):
    tails = np.cumsum(expected[::-1])[::-1]
    assert_allclose(count.pmf(range(size)), expected[:size], rtol=rtol, atol=1e-15)
    assert_allclose(count.sf(range(size)), np.append(tails, 0)[1 : size + 1], rtol=rtol)
    assert count.sf(size - 2, digits=15) == pytest.approx(tails[size - 1], rel=rtol, abs=0)


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("policy", POLICIES)
def test_idle_policies_and_batches(policy, batch):
    variant = Variant(policy, batch)
    for name in COUNTS:
        assert_law(getattr(variant.queue, name), variant.counts(name), 10, 1e-9)
    served = variant.queue.served_in_busy_period
    assert served.sf(range(600)).sum() == pytest.approx(served.mean(digits=15), rel=1e-12)


@pytest.mark.parametrize(("rate", "capacity"), [(0.7, 1), (0.7, 2), (2, 9), (5, 9)])
def test_a_finite_room(rate, capacity):
    variant = Variant(capacity=capacity, rate=rate)
    count = variant.queue.number_in_system
    assert_law(count, variant.counts("number_in_system"), capacity + 1, 1e-11)
    assert count.quantile(1) == capacity
    assert count.pmf(10**12) == 0


def test_reference_blocking():
    queue = MG1(0.9, Deterministic(1), capacity=10)
    assert queue.number_in_system.pmf(10) == pytest.approx(0.0166317478289, rel=1e-11)


@pytest.mark.parametrize("load", ["0.95", "1", "3"])
def test_room_for_ten_thousand(load):
    states, ratio = [0, 9500, 10_000], mp.mpf(load)
    total = (ratio**10_001 - 1) / (ratio - 1) if ratio != 1 else 10_001
    found = MG1(float(load), Exponential(1), capacity=10_000).number_in_system.pmf(states)
    assert_allclose(found, [float(ratio**n / total) for n in states], rtol=1e-12)


@pytest.mark.parametrize(
    ("k", "mean"), [(0, 1.7857142857), (1, 1.9558521561), (3, 2.5192759339), (10, 5.2552393707)]
)
def test_reference_threshold_means(k, mean):
    count = ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), k).number_in_system
    assert count.sf(range(200)).sum() == pytest.approx(mean, abs=1e-10)
    assert count.mean(digits=12) == pytest.approx(mean, abs=1e-10)


@pytest.mark.parametrize(("first_load", "k"), [(0.5, 0), (0.5, 30), (1, 5), (4, 1), (4, 60)])
def test_a_threshold_against_its_chain(first_load, k):
    first, second = SERVICES["deterministic"][1](first_load, 200), SERVICES["exponential"][1](0.5, 200)
    expected = threshold_chain(first, second, k).sum(axis=0)
    count = ThresholdMG1(1, Deterministic(first_load), Exponential(2), k).number_in_system
    assert_law(count, expected, 90, 1e-11)
    assert count.moment(2, digits=13) == pytest.approx(expected @ np.arange(200) ** 2, rel=1e-12)


def test_a_threshold_of_ten_thousand_with_the_first_law_overloaded():
    count = ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), 10_000).number_in_system
    probs = count.pmf(range(10_500))
    # The queue climbs at 1 - 0.8 and falls at 2 - 1, so it spends 5 + 1 units of time on each level.
    assert probs[5000] == pytest.approx(1 / 10_000, rel=1e-3)
    assert probs.sum() == pytest.approx(1, rel=1e-12)
    assert probs @ np.arange(10_500) == pytest.approx(count.mean(digits=13), rel=1e-12)


def test_moments_of_rooms_and_thresholds_with_no_elementary_transform():
    slow, fast = Lognormal(0.2, 0.3), Weibull(2, 0.5)
    first, second = (MG1(1, law).number_after_departure(1).pmf(range(260)) for law in (slow, fast))
    mean = threshold_chain(first, second, 100).sum(axis=0) @ np.arange(260)
    assert ThresholdMG1(1, slow, fast, 100).number_in_system.mean(digits=13) == pytest.approx(mean, rel=1e-11)
    load = math.exp(0.2 + 0.3**2 / 2)
    assert MG1(1, slow, capacity=500).blocking_probability(digits=13) == pytest.approx(
        1 - 1 / load, rel=1e-12
    )


@pytest.mark.parametrize("preemptive", [False, True])
def test_priority_classes(preemptive):
    model = TwoClasses(preemptive)
    for k in (0, 1):
        for name in COUNTS:
            assert_law(getattr(model.queue[k], name), model.counts(name, k), 5, 1e-7)


def test_a_third_class_behind_laws_with_no_elementary_transform():
    classes = [(0.2, Lognormal(-0.5, 0.3)), (0.1, Weibull(2, 1)), (0.3, Exponential(1))]
    lowest = PriorityMG1(classes)[2]
    by_littles_law = 0.3 * lowest.sojourn_time.mean(digits=15)
    assert lowest.number_in_system.sf(range(100)).sum() == pytest.approx(by_littles_law, rel=1e-12)


def test_a_load_so_light_that_the_terms_of_a_vacation_underflow():
    count = MG1(1e-100, Deterministic(0), when_idle=MultipleVacations(Exponential(1))).number_in_system
    assert_allclose(count.pmf(range(4)), [1, 1e-100, 1e-200, 1e-300], rtol=1e-13)


def test_a_chain_with_several_boundary_states():
    matrix = np.zeros((120, 120))
    matrix[0, [0, 5]], matrix[1, [2]], matrix[2, [0, 1]] = 0.5, 1, 0.5
    for state in range(3, 120):
        matrix[state, [state - 1, min(state + 2, 119)]] = 0.75, 0.25
    chain = EmbeddedChain("3/4 + z**3/4", ["(1 + z**5)/2", "z**2", "(1 + z)/2"], "z")
    assert_law(chain.state, stationary(matrix), 10, 1e-10)


def test_a_chain_that_is_bounded_and_never_returns_to_zero():
    count = EmbeddedChain("(1 + z)/2", ["z", "z**4"], "z").state
    assert_allclose(count.pmf(range(6)), np.array([0, 1, 2, 2, 2, 0]) / 7, rtol=1e-14)
    assert list(count.quantile([0, 0.99, 1])) == [1, 4, 4]
