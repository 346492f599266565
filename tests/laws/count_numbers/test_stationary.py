"""The stationary counts of the plain queue, against published values, closed forms and the chain."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.arrivals import balance_recursion
from support.chains import SERVICES, departure_matrix, stationary
from symqueue import MG1, Deterministic, Exponential, Gamma, Lomax
from symqueue.errors import LimitError

mp = mpmath.MPContext()
mp.dps = 450


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (Gamma(2.5, 2.5), [0.11569857249411736, 4.7856541021393446e-8, 1.927507160368026e-66]),
        (Deterministic(1), [0.14596031111569497, 2.1666999733449705e-10, 2.3413908733756739e-91]),
    ],
)
@pytest.mark.parametrize("digits", [None, 15])
def test_reference_probabilities(law, expected, digits):
    assert_allclose(MG1(0.9, law).number_in_system.pmf([1, 100, 1000], digits=digits), expected, rtol=1e-13)


@pytest.mark.parametrize("name", SERVICES)
def test_against_the_chain(name):
    law, arrivals = SERVICES[name]
    queue, expected = MG1(0.7, law), stationary(departure_matrix(arrivals(0.7, 200)))
    tails = np.cumsum(expected[::-1])[::-1]
    assert_allclose(queue.number_in_system.pmf(range(40)), expected[:40], rtol=1e-11)
    assert_allclose(queue.number_in_system.sf(range(40)), tails[1:41], rtol=1e-11)
    assert_allclose(queue.number_in_queue.cdf(range(40)), np.cumsum(expected)[1:41], rtol=1e-11)


@pytest.mark.parametrize("load", ["1e-6", "0.02", "0.9999"])
def test_deterministic_service_to_the_least_float_and_to_forty_digits(load):
    rate, count = mp.mpf(load), MG1(Fraction(load), Deterministic(1)).number_in_system
    size = 42 if rate < 1e-3 else 120
    probs = balance_recursion([mp.exp(-rate) * rate**n / mp.factorial(n) for n in range(size)], rate)
    tails = [1 - mp.fsum(probs[: n + 1]) for n in range(size)]
    for method, expected in ((count.pmf, probs), (count.sf, tails)):
        assert_allclose(method(range(size)), np.array(expected, float), rtol=1e-13, atol=1e-313)
        assert abs(method(size - 1, digits=40) / expected[-1] - 1) < 1e-40


def test_far_states_keep_their_accuracy_in_proportion():
    count, load = MG1(0.9999, Exponential(1)).number_in_system, mp.mpf("0.9999")
    assert_allclose(count.sf([999, 300_000]), [float(load**1000), float(load**300_001)], rtol=1e-11)
    assert count.quantile(0.99) == math.ceil(math.log(0.01) / math.log(0.9999)) - 1


def test_digits_reach_below_the_floats():
    count = MG1(0.5, Exponential(1)).number_in_system
    assert abs(count.pmf(2000, digits=20) / mp.mpf(2) ** -2001 - 1) < 1e-20
    assert count.pmf(2000) == count.pmf(2000, digits=10) == 0


def test_a_long_heavy_tail_in_floats_agrees_with_balls():
    count = MG1(0.8, Lomax(2.5, 1.5)).number_in_system
    assert count.sf(20_000) == pytest.approx(count.sf(20_000, digits=15), rel=1e-12, abs=0)


def test_points_outside_the_whole_numbers():
    count = MG1(0.5, Exponential(1)).number_in_system
    points = [-3, -0.5, 1.5, 10**30]
    for digits in (None, 12):
        assert_allclose(count.pmf(points, digits=digits), [0, 0, 0, 0])
        assert_allclose(count.cdf(points, digits=digits), [0, 0, 0.75, 1])
        assert_allclose(count.sf(points, digits=digits), [1, 1, 0.25, 0])
    assert_allclose(count.pmf(range(2, -3, -2)), [1 / 8, 1 / 2, 0])
    assert_allclose(count.pmf(range(2, -1, -1)), [1 / 8, 1 / 4, 1 / 2])


def test_an_absurd_state_of_a_heavy_tail_is_refused():
    with pytest.raises(LimitError, match="limited to"):
        MG1(0.8, Lomax(2.5, 1.5)).number_in_system.sf(10**9)


def test_quantiles_at_and_beside_an_exact_tie():
    count, hair = MG1(0.9, Exponential(1)).number_in_system, Fraction(1, 10**40)
    for n in (0, 1, 30):
        p = 1 - Fraction(9, 10) ** (n + 1)
        assert list(count.quantile([p - hair, p, p + hair])) == [n, n, n + 1]
    assert MG1(0.9, Deterministic(1)).number_in_system.quantile(0.1) == 0
    assert list(count.quantile([0, 1])) == [0, math.inf]


def test_a_quantile_beyond_the_floats():
    count = MG1(0.1, Exponential(1)).number_in_system
    assert count.quantile(1 - Fraction(2, 10**400)) == 399


def test_states_beyond_any_table_follow_the_geometric_tail():
    count, load = MG1(1 - Fraction(1, 10**9), Exponential(1)).number_in_system, 1 - mp.mpf(10) ** -9
    assert_allclose(count.pmf([3, 10**10]), [float(load**n / 10**9) for n in (3, 10**10)], rtol=1e-13)
    assert abs(count.cdf(10**7, digits=30) / (1 - load ** (10**7 + 1)) - 1) < 1e-30
    assert count.quantile(0.99) == mp.ceil(mp.log(mp.mpf("0.01")) / mp.log(load)) - 1
