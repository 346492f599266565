"""The arrivals during one service of each law. The first departure from empty leaves just those."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from support.arrivals import by_quadrature, mp
from symqueue import (
    MG1,
    Deterministic,
    Empirical,
    Exponential,
    FromTransform,
    Gamma,
    InverseGaussian,
    Lognormal,
    Lomax,
    Mixture,
    Pareto,
    PhaseType,
    Uniform,
    Weibull,
)

CUTS = [0, 1, 4, 10, 25, 60, 150, mp.inf]
DENSITIES = [
    (Lognormal(0, 1), lambda t: mp.npdf(mp.log(t)) / t, CUTS),
    (Weibull(0.5, 1), lambda t: mp.exp(-mp.sqrt(t)) / (2 * mp.sqrt(t)), CUTS),
    (Weibull(2, 1), lambda t: 2 * t * mp.exp(-t * t), [0, 1, 3, 5, 8, 14]),
    (Pareto(2, 1), lambda t: 2 / t**3, CUTS[1:]),
    (Lomax(0.5, 1), lambda t: (1 + t) ** -1.5 / 2, CUTS),
    (InverseGaussian(1, 2), lambda t: mp.exp(-((t - 1) ** 2) / t) / mp.sqrt(mp.pi * t**3), CUTS),
    (Uniform(1, 3), lambda t: 0.5, [1, 2, 3]),
    (PhaseType([1, 0], [[-1, 1], [0, -2]]), lambda t: 2 * mp.exp(-t) * -mp.expm1(-t), CUTS),
    (
        FromTransform("(1 + sqrt(s))*exp(-sqrt(s))", "s"),
        lambda t: mp.exp(-1 / (4 * t)) / mp.sqrt(16 * mp.pi * t**5),
        CUTS,
    ),
    (
        Mixture([0.5, 0.5], [Exponential(1), Gamma(2, 1)]) + Deterministic(1),
        lambda t: t * mp.exp(1 - t) / 2,
        CUTS[1:],
    ),
]


def arrivals(rate, law):
    return MG1(rate, law).number_after_departure(1)


@pytest.mark.parametrize(("law", "density", "cuts"), DENSITIES, ids=[repr(row[0]) for row in DENSITIES])
def test_against_direct_integration(law, density, cuts):
    count, expected = arrivals(0.5, law), [by_quadrature(density, cuts, mp.mpf(0.5), n) for n in (1, 30)]
    assert_allclose(count.pmf([1, 30]), np.array(expected, float), rtol=1e-14)
    assert abs(count.pmf(30, digits=24) / expected[1] - 1) < 1e-24
    assert count.sf(29) - count.sf(30) == pytest.approx(float(expected[1]), rel=1e-12, abs=0)
    assert count.sf(30) + count.cdf(30) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize(
    "law", [Lognormal(0, 0.25), Weibull(3, 1), Pareto(40, 1), InverseGaussian(1, 9)], ids=repr
)
def test_a_tail_is_the_sum_of_what_follows_however_small(law):
    count = MG1(0.01, law).number_in_system
    later = count.pmf(range(41, 400)).sum()
    assert 0 < later < 1e-70
    assert count.sf(40) == pytest.approx(later, rel=1e-12, abs=0)


@pytest.mark.parametrize("rate", [1e-6, 0.4])
def test_a_sample_with_repeats_zeros_and_an_outlier(rate):
    samples = np.r_[np.round(np.random.default_rng(5).uniform(1, 1.2, 3000), 4), 0, 0, 900]
    states, count = np.arange(40), arrivals(rate, Empirical(samples))
    assert_allclose(count.pmf(states), stats.poisson.pmf(states[:, None], rate * samples).mean(1), rtol=1e-12)
    assert_allclose(count.sf(states), stats.poisson.sf(states[:, None], rate * samples).mean(1), rtol=1e-12)
    system = MG1(rate, Empirical(samples)).number_in_system
    assert_allclose(system.sf(states) + system.cdf(states), 1, rtol=1e-14)


def test_a_sample_to_many_digits():
    samples = np.arange(10_000, 10_200)
    terms = (mp.exp(-x) * x**9 / mp.factorial(9) for x in (mp.mpf(int(n)) / 10_000 for n in samples))
    assert abs(arrivals(1e-4, Empirical(samples)).pmf(9, digits=27) * 200 / mp.fsum(terms) - 1) < 1e-27
