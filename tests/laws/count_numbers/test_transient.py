"""The nth departure, and the number served in a busy period."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from support.chains import SERVICES, departure_matrix, first_return, stepped
from symqueue import MG1, Deterministic, Exponential, Lomax


@pytest.mark.parametrize(
    ("rate", "n", "initial", "mean"),
    [
        (0.9, 10, 0, 2.24077016638872),
        (0.9, 1000, 0, 4.9493428142616),
        (0.9, 50, 5, 4.21395684592106),
        (1.2, 100, 0, 23.1411967492373),
    ],
)
def test_reference_means(rate, n, initial, mean):
    count = MG1(rate, Deterministic(1)).number_after_departure(n, initial)
    assert count.mean(digits=15) == pytest.approx(mean, rel=1e-12)
    assert count.sf(range(400)).sum() == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize(
    ("rate", "n", "initial"),
    [(0.9, 0, 3), (0.9, 1, 0), (0.5, 277, 0), (1, 150, 7), (1.6, 101, 2), (0.8, 40, 60)],
)
def test_departures_against_the_stepped_chain(rate, n, initial):
    law, arrivals = SERVICES["gamma"]
    expected = stepped(departure_matrix(arrivals(rate, 600)), initial, n)[-1]
    count = MG1(rate, law).number_after_departure(n, initial)
    assert_allclose(count.pmf(range(200)), expected[:200], rtol=1e-11)
    assert_allclose(count.sf(range(200)), np.cumsum(expected[::-1])[::-1][1:201], rtol=1e-11)
    assert_allclose(count.pmf([0, 25], digits=14), expected[[0, 25]], rtol=1e-11)
    assert count.quantile(0) == max(initial - n, 0)


def test_a_heavy_tail_with_no_mean_against_the_stepped_chain():
    queue = MG1(0.3, Lomax(0.8, 1))
    matrix = departure_matrix(queue.number_after_departure(1).pmf(range(300)))
    assert_allclose(
        queue.number_after_departure(90).pmf(range(50)), stepped(matrix, 0, 90)[-1][:50], rtol=1e-12
    )
    assert_allclose(queue.served_in_busy_period.pmf(range(91)), first_return(matrix, 90), rtol=1e-12)


def test_the_ten_thousandth_departure():
    states = np.arange(0, 400, 57)
    settled = MG1(0.5, Exponential(1)).number_after_departure(10_000, initial=100)
    assert_allclose(settled.pmf(states), 0.5 ** (states + 1), rtol=1e-12)
    # From so high the queue never empties, so it gains a Poisson number less one a step.
    free = MG1(1.2, Deterministic(1)).number_after_departure(10_000, initial=5000)
    assert_allclose(
        free.sf([6000, 7000, 9000]), stats.poisson.sf([11_000, 12_000, 14_000], 12_000), rtol=1e-11
    )
    assert free.var(digits=12) == pytest.approx(12_000, rel=1e-12)


@pytest.mark.parametrize("load", [1e-6, 0.6, 1, 1.5])
def test_the_number_served_with_deterministic_service_is_borel(load):
    count, n = MG1(load, Deterministic(1)).served_in_busy_period, np.arange(1, 1001)
    expected = np.exp(-load * n + (n - 1) * np.log(load * n) - special.gammaln(n + 1))
    assert_allclose(count.pmf(n), expected, rtol=1e-11, atol=1e-305)
    assert_allclose(count.cdf(n) + count.sf(n), 1, rtol=1e-13)
    if load < 1:
        assert count.sf(20) == pytest.approx(expected[20:].sum(), rel=1e-11, abs=0)
        assert count.sf(20, digits=15) == pytest.approx(expected[20:].sum(), rel=1e-11, abs=0)


def test_a_defective_busy_period():
    count = MG1(1.5, Exponential(1)).served_in_busy_period
    assert count.sf(5000) == pytest.approx(1 / 3, rel=1e-13)
    assert list(count.quantile([0, 0.4, 0.41, 0.7, 1])) == [1, 1, 2, math.inf, math.inf]


def test_batches_of_two_serve_no_odd_number():
    count = MG1(0.2, Exponential(1), batch=Deterministic(2)).served_in_busy_period
    assert count.pmf(5) == count.pmf(5, digits=20) == 0
    assert count.pmf(2) == pytest.approx(1 / 1.2**2, rel=1e-14)


def test_rounding_does_not_build_up_over_a_very_long_walk():
    assert MG1(0.5, Exponential(1)).number_after_departure(200_000).sf(3) == pytest.approx(1 / 16, rel=1e-13)
