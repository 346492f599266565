"""Measured times in memory."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from support.compare import near
from symqueue import MG1, Empirical, Exponential, SymqueueError


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.floats(0, 1e300) | st.integers(0, 10**6).map(lambda n: n / 1000), min_size=1, max_size=8))
def test_moments_are_those_of_the_printed_decimals(samples):
    law, decimals = Empirical(samples), [Fraction(repr(value)) for value in samples]
    for n in (1, 3):
        assert law.moment(n) == sum(value**n for value in decimals) / len(decimals)
    numerators, denominator = law._lattice
    assert [Fraction(m, denominator) for m in numerators] == sorted(set(decimals))


@pytest.mark.parametrize(
    ("samples", "column"),
    [
        (np.float32([0.1, 2, 2]), None),
        (iter([2, Fraction(1, 10), "2"]), None),
        (np.array([[0.1], [2], [2]]), None),
        ([[1, 0.1], [2, 2], [3, 2]], 1),
        ({"id": [1, 2, 3], "Time": [2, 2, 0.1]}, "time"),
    ],
)
def test_containers(samples, column):
    law = Empirical(samples, column)
    assert law == Empirical([0.1, 2, 2])
    assert repr(law) == "Empirical([0.1, 2, 2])"


def test_fractions_stay_exact():
    assert Empirical([Fraction(1, 3), 1]).mean() == sympy.Rational(2, 3)


def test_whole_samples_are_a_count():
    law = Empirical([1, 2, 2])
    assert (law.pgf(2), law.probability(2), law.probability(1.5)) == (sympy.S(10) / 3, sympy.S(2) / 3, 0)


def test_measured_batch_sizes():
    """With exponential service the mean number is rho (1 + E[B**2]/E[B])/(2 (1 - rho))."""
    sizes = np.arange(1, 40)
    queue = MG1(0.01, Exponential(2), batch=Empirical(sizes))
    assert float(queue.number_in_system.mean()) == near(0.1 * (1 + np.mean(sizes**2) / 20) / 1.8)


def test_many_samples_keep_every_expression_short():
    samples = np.random.default_rng(1).lognormal(0, 1, 60_000)
    law = Empirical(samples)
    wait = MG1(0.5, law).waiting_time
    assert repr(law) == "Empirical(<60,000 samples>)"
    assert len(str(wait.lst("s"))) < 200
    assert wait.mean(digits=15) == near(np.mean(samples**2) / (4 - 2 * samples.mean()), 1e-13)
    assert law.lst(1, digits=15) == near(np.exp(-samples).mean(), 1e-13)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([], "no samples"),
        ([1, -2.5], "index 1 is -2.5, which is negative"),
        (np.array([1, 2, np.nan]), "index 2 is nan"),
        ([1, None], "index 1 is None"),
        ([1, "slow"], "index 1 is 'slow'"),
        ([True], "index 0 is True"),
        (np.ones((3, 2)), "column="),
        (np.ma.masked_equal([1, 2], 2), "masked"),
        (np.array([1], "m8[s]"), "unit"),
        (3, "must be a list"),
    ],
)
def test_refusals(samples, message):
    with pytest.raises(SymqueueError, match=message):
        Empirical(samples)
