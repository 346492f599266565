"""The density, distribution function, tail and quantiles of the laws, and what holds for all of them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats

from support.classical_times import graded_rule, mp, relative
from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    Empirical,
    Exponential,
    Gamma,
    Hypoexponential,
    InverseGaussian,
    Lognormal,
    Lomax,
    Mixture,
    Normal,
    Pareto,
    PhaseType,
    Uniform,
    Weibull,
)


def close(wanted, rel=1e-9):
    return pytest.approx(wanted, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("law", "known"),
    [
        (Gamma(0.3, 2), stats.gamma(0.3, scale=0.5)),
        (Gamma(0.3, 2) + Gamma(2.2, 2), stats.gamma(2.5, scale=0.5)),
        (Uniform(-1, 3), stats.uniform(-1, 4)),
        (Uniform(0, 1) - Uniform(0, 1), stats.triang(0.5, -1, 2)),
        (Lognormal(1, 2), stats.lognorm(2, scale=math.e)),
        (Weibull(0.7, 3), stats.weibull_min(0.7, scale=3)),
        (Pareto(0.8, 2), stats.pareto(0.8, scale=2)),
        (Lomax(2.5, 3), stats.lomax(2.5, scale=3)),
        (InverseGaussian(1, 2) + InverseGaussian(1, 2), stats.invgauss(0.25, scale=8)),
        (Normal(1, 3) - Normal(2, 4), stats.norm(-1, 5)),
        (Normal(0, 1) + Exponential(2), stats.exponnorm(0.5)),
        (Exponential(1) - Exponential(1), stats.laplace()),
        (Deterministic(2) - Weibull(2, 1), stats.weibull_max(2, loc=2)),
    ],
    ids=lambda value: repr(value) if hasattr(value, "lst") else "",
)
def test_named_laws(law, known):
    x = known.ppf([1e-5, 0.3, 0.99999])
    for method in ("pdf", "cdf", "sf"):
        assert getattr(law, method)(x) == close(getattr(known, method)(x))
    assert law.quantile(0.3) == close(x[1])


def test_far_tails():
    assert Normal(0, 1).quantile(1e-300) == close(special.ndtri(1e-300))
    assert (Exponential(1) - Exponential(2)).cdf(-300) == close(math.exp(-600) / 3)
    assert Hypoexponential([1, 2]).sf(600) == close(2 * math.exp(-600))
    assert Hypoexponential([1, 2]).cdf(1e-100) == close(1e-200)
    assert relative(Exponential(1).sf(10_000, digits=30), mp.exp(-10_000)) < 1e-30
    assert Hypoexponential([1, 2]).sf(10**6) == 0


def test_a_sum_of_rayleigh_laws_deep_in_its_tail():
    t = 7
    wanted = math.exp(-t * t) + t * math.sqrt(math.pi / 2) * math.exp(-t * t / 2) * math.erf(t / math.sqrt(2))
    assert (Weibull(2, 1) + Weibull(2, 1)).sf(t) == close(wanted)


def test_a_phase_type_law_with_an_atom_and_complex_poles():
    start, moves = np.array([0.7, 0, 0]), np.array([[-5, 5, 0], [0, -5, 5], [4.5, 0, -5]])
    law, points = PhaseType(start.tolist(), moves.tolist()), [0, 0.4, 3, 900]
    assert law.sf(points) == close([(start @ linalg.expm(moves * t)).sum() for t in points])
    assert law.quantile(0.3) == 0


def test_densities_at_their_ends():
    assert list(Uniform(1, 3).pdf([1, 3])) == [0.5, 0]
    assert [Gamma(shape, 2).pdf(0) for shape in (0.5, 1, 2)] == [math.inf, 2, 0]
    assert (Gamma(0.5, 2) + Gamma(0.5, 8)).pdf(0) == close(4)
    assert (Gamma(0.3, 1) - Gamma(0.3, 1)).pdf(0) == math.inf
    assert (Gamma(0.3, 1) - Gamma(0.8, 1)).pdf(0) == close(
        math.gamma(0.1) / (math.gamma(0.3) * math.gamma(0.8) * 2**0.1)
    )


def test_quantiles_at_jumps_and_on_flats():
    assert list(Discrete([-1, 0.1, 4], [0.2, 0.3, 0.5]).quantile([0, 0.2, 0.21, 0.5, 1])) == [
        -1,
        -1,
        0.1,
        0.1,
        4,
    ]
    assert list(Empirical([3.5, 1.25, 2, 2]).quantile([0.25, 0.26, 0.75, 0.76])) == [1.25, 2, 2, 3.5]
    assert Mixture([0.5, 0.5], [Uniform(0, 1), Uniform(2, 3)]).quantile(0.5) == 1
    assert Mixture([0.5, 0.5], [Deterministic(0.3), Normal(0, 1)]).quantile(0.5) == 0.3
    step = Discrete([0, 1], [0.5, 0.5]) - Mixture([0.5, 0.5], [Deterministic(1), Exponential(1)])
    assert step.cdf(0) == close(0.75 + math.exp(-1) / 4)


def test_the_tail_of_a_two_sided_law():
    assert (Normal(0, 1) + Exponential(2)).tail_asymptote() == close((2, math.exp(2)))


def tenths(low, high):
    return st.integers(low, high).map(lambda n: n / 10)


PRIMITIVES = st.one_of(
    st.builds(Gamma, tenths(5, 60), tenths(5, 30)),
    st.builds(Deterministic, tenths(5, 20)),
    st.builds(lambda a, b: Uniform(a, round(a + b, 1)), tenths(0, 10), tenths(5, 20)),
    st.builds(lambda a, b: Discrete([a, b], [0.25, 0.75]), tenths(0, 10), tenths(11, 20)),
    st.builds(InverseGaussian, tenths(5, 20), tenths(10, 40)),
    st.builds(Lognormal, tenths(-5, 5), tenths(3, 8)),
    st.builds(Weibull, tenths(7, 30), tenths(5, 20)),
    st.builds(Pareto, tenths(30, 60), tenths(5, 20)),
)
LAWS = st.one_of(
    PRIMITIVES,
    st.builds(lambda a, b: a + b, PRIMITIVES, PRIMITIVES),
    st.builds(lambda a, b: Mixture([0.4, 0.6], [a, b]), PRIMITIVES, PRIMITIVES),
)


def queue_of(law, load):
    return MG1(round(load / float(law.mean()), 3), law)


@settings(derandomize=True, deadline=None, max_examples=12, database=None)
@given(LAWS, tenths(1, 9), st.sampled_from(["waiting_time", "sojourn_time"]), st.integers(5, 99))
def test_a_distribution_is_one(law, load, name, percent):
    time = getattr(queue_of(law, load), name)
    x = time.quantile(percent / 100)
    points = [x * (1 - 1e-7) - 1e-9, x * (1 + 1e-7), 2 * x + 1]
    below = time.cdf(points)
    assert below[0] < percent / 100 <= below[1] + 1e-12 and below[1] < below[2]
    assert below + time.sf(points) == close(np.ones(3))
    assert time.pdf(points[2]) > 0


@pytest.mark.parametrize(
    "law", [Gamma(0.5, 1), InverseGaussian(1, 2), Uniform(0, 1) + Exponential(2)], ids=repr
)
def test_the_tail_integrates_to_the_exact_mean(law):
    queue = queue_of(law, 0.5)
    t, weights = graded_rule([0, 1, 2, 3, 300], depth=4)
    for time in (queue.waiting_time, queue.sojourn_time):
        assert weights @ time.sf(t) == close(float(time.mean()), 1e-6)
