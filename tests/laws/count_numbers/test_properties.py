"""What holds for every service law."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    Empirical,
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

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=20)
sizes = st.integers(2, 12).map(lambda n: n / 4)
light = st.one_of(
    st.builds(Gamma, sizes, sizes),
    st.builds(Deterministic, sizes),
    st.builds(lambda low, width: Uniform(low, low + width), sizes, sizes),
    st.builds(lambda a, b: Discrete([0, a, a + b], [0.25, 0.5, 0.25]), sizes, sizes),
    st.builds(lambda a, b: PhaseType([0.5, 0.5], [[-a - b, a], [b, -2 * b]]), sizes, sizes),
    st.builds(InverseGaussian, sizes, sizes.map(lambda shape: 4 + shape)),
    st.builds(Empirical, st.lists(sizes, min_size=1, max_size=4)),
)
heavy = st.one_of(
    st.builds(Lognormal, sizes, sizes.map(lambda sigma: sigma / 2)),
    *(st.builds(law, sizes.map(lambda shape: 1 + shape), sizes) for law in (Pareto, Lomax)),
    st.builds(Weibull, sizes, sizes),
)


def combined(laws):
    pairs = st.tuples(laws, laws)
    return laws | pairs.map(sum) | pairs.map(lambda pair: Mixture([0.25, 0.75], pair))


def queue_at(load, law):
    return MG1(float(f"{load / law.mean(digits=6):.6g}"), law)


@seeded
@given(combined(light | heavy), st.sampled_from([1e-6, 0.3, 0.9, 0.9999]))
def test_probabilities_are_a_distribution_that_quantiles_invert(law, load):
    count, states = queue_at(load, law).number_in_system, np.arange(60)
    probs, tails = count.pmf(states), count.sf(states)
    assert (probs >= 0).all()
    assert_allclose(np.cumsum(probs) + tails, 1, rtol=1e-13)
    assert_allclose(tails[:-1], tails[1:] + probs[1:], rtol=1e-12, atol=1e-305)
    seen = states[probs > 1e-9]
    assert list(count.quantile(np.cumsum(probs)[seen] - probs[seen] / 2)) == list(seen)


@seeded
@given(combined(light), st.sampled_from([1e-6, 0.3, 0.7]))
def test_littles_law(law, load):
    queue = queue_at(load, law)
    for count, time in (
        (queue.number_in_system, queue.sojourn_time),
        (queue.number_in_queue, queue.waiting_time),
    ):
        expected = float(queue.arrival_rate) * time.mean(digits=15)
        assert count.sf(range(600)).sum() == pytest.approx(expected, rel=1e-12, abs=0)


@settings(seeded, max_examples=10)
@given(light, st.sampled_from(["number_in_system", "served_in_busy_period"]), st.integers(1, 3))
def test_numbers_agree_with_the_exact_form(law, name, n):
    count = getattr(MG1(0.125, law), name)
    assert count.pmf(n) == pytest.approx(float(sympy.N(count.probability(n), 30)), rel=1e-13, abs=0)
