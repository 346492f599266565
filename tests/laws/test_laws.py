from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats
from sympy import Rational

from symqueue import (
    Deterministic,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    General,
    Hyperexponential,
    SymqueueError,
    Uniform,
)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Exponential(2), stats.expon(scale=0.5)),
        (Erlang(3, 2), stats.gamma(3, scale=0.5)),
        (Gamma(2.5, 4), stats.gamma(2.5, scale=0.25)),
        (Uniform(1, 4), stats.uniform(1, 3)),
        (Discrete([1, 4], [0.25, 0.75]), stats.rv_discrete(values=([1, 4], [0.25, 0.75]))),
    ],
    ids=lambda value: type(value).__name__,
)
def test_laws_against_scipy(law, peer):
    assert float(law.moment(3)) == pytest.approx(peer.moment(3))
    assert law.std(digits=15) == pytest.approx(peer.std())
    assert float(law.factorial_moment(2)) == pytest.approx(peer.moment(2) - peer.mean())
    assert float(law.lst(0.7)) == pytest.approx(peer.expect(lambda x: np.exp(-0.7 * x)))
    assert law.lst(0) == 1


def test_symbolic_variances_are_simplified():
    a, b, k = sympy.symbols("a b k", positive=True)
    assert Uniform("a", "b").var() == (b - a) ** 2 / 12
    assert Gamma("k", "a").cumulant(3) == 2 * k / a**3
    assert Deterministic("a").var() == 0


def test_a_whole_valued_law_is_a_count_too():
    law, z = Discrete([1, 3], [0.25, 0.75]), sympy.Symbol("z")
    assert law.pgf(z) == z / 4 + 3 * z**3 / 4
    assert [law.probability(n) for n in range(4)] == [0, Rational(1, 4), 0, Rational(3, 4)]


@pytest.mark.parametrize(
    "value",
    [0.9, "0.9", "9/10", Fraction(9, 10), Decimal("0.9"), np.float64(0.9), np.float32(0.9), sympy.Float(0.9)],
)
def test_a_float_is_the_decimal_it_prints_as(value):
    assert Deterministic(value).mean() == Rational(9, 10)


def test_probabilities_that_miss_one_by_rounding():
    assert Discrete([0, 2], [2 / 3, 1 / 3]).mean() == Rational(2, 3)
    weights = np.sqrt([1, 2, 3, 5, 7])
    assert sum(Discrete(range(5), weights / weights.sum()).probs) == 1


def test_general_laws_name_their_moments():
    s = sympy.Symbol("s")
    assert General("b").moment(2) == sympy.Symbol("b2", positive=True)
    assert General().lst(2 * s).diff(s, 3).subs(s, 0) == -8 * sympy.Symbol("m3", positive=True)
    assert General().lst(s) != General("b").lst(s)


@pytest.mark.parametrize("moments", [[1, 2, 6, 24, 120], [2, 4, 8, 16], [1, 2, 4, 8], [2, 5, 14, 41, 122]])
def test_moments_of_real_laws_are_accepted(moments):
    assert General(moments=moments).moment(len(moments)) == moments[-1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Exponential(-1), "rate must be positive"),
        (lambda: Exponential(float("nan")), "finite"),
        (lambda: Exponential(float("inf")), "finite"),
        (lambda: Exponential(True), "must be a number"),
        (lambda: Exponential(None), "must be a number"),
        (lambda: Exponential(1j), "real"),
        (lambda: Exponential("mu > 1"), "must be a number"),
        (lambda: Erlang(2.5, 1), "whole number"),
        (lambda: Uniform(2, 2), "above low"),
        (lambda: Discrete([1, 2], [0.5, 0.4]), "sum to 9/10"),
        (lambda: Discrete([1, 2], [1.5, -0.5]), "negative"),
        (lambda: Discrete([1, 2], [1]), "1 probs for 2 values"),
        (lambda: Discrete([], []), "empty"),
        (lambda: Hyperexponential(["p", "q"], [1, 2]), "1 minus the others"),
        (lambda: Deterministic(0.5).pgf("z"), "not a count"),
        (lambda: General([1, 2]), "moments="),
        (lambda: General(moments=[1, 0.5]), "moment 2 must be at least 1"),
        (lambda: General(moments=[1, 2, 3]), "moment 3 must be at least 4"),
        (lambda: General(moments=[1, 1, 2]), "moment 3 must be exactly 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SymqueueError, match=message):
        call()
