import math

import numpy as np
import pytest
import sympy
from scipy import integrate, optimize, stats
from sympy import Rational

from support.walks import every_path, exit_law
from symqueue import (
    Deterministic,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    InverseGaussian,
    Lomax,
    Normal,
    RandomWalk,
    SymqueueError,
    Uniform,
)

SKEWED = {-2: Rational(1, 2), 1: Rational(3, 8), 3: Rational(1, 8)}
p, a, b = sympy.symbols("p a b", positive=True)
COIN = RandomWalk(Discrete([1, -1], [p, 1 - p]))


def walk(step):
    return RandomWalk(Discrete(list(step), list(step.values())))


def test_the_expected_maximum_agrees_with_enumeration():
    steps, chances = every_path(SKEWED, 5)
    maxima = np.maximum(np.cumsum(steps, axis=1).max(axis=1), 0)
    assert walk(SKEWED).expected_maximum(5) == sum(chances * maxima)
    assert walk(SKEWED).expected_maximum(0) == 0


def test_the_expected_maximum_of_normal_steps_agrees_with_quadrature():
    law, x = stats.norm(-0.3, 2), np.linspace(0, 25, 2001)
    # The maximum of two steps is the positive part of a step plus an independent positive part.
    after = 2 * stats.norm.pdf((x - 0.3) / 2) + (x - 0.3) * stats.norm.cdf((x - 0.3) / 2)
    expected = law.cdf(0) * after[0] + integrate.simpson(after * law.pdf(x), x=x)
    assert RandomWalk(Normal(-0.3, 2)).expected_maximum(2, digits=12) == pytest.approx(expected, rel=1e-8)
    assert RandomWalk(Normal(0, 1)).expected_maximum(1) == 1 / sympy.sqrt(2 * sympy.pi)


def test_the_expected_maximum_of_other_steps_is_numeric():
    # For symmetric uniform steps E[S_1^+] = 1/4 and E[S_2^+] = 1/3.
    assert RandomWalk(Uniform(-1, 1)).expected_maximum(2, digits=10) == pytest.approx(5 / 12, rel=1e-10)


@pytest.mark.parametrize(("upper", "lower"), [(1, -1), (7, -4), (2.5, -30)])
def test_the_exit_probability_agrees_with_the_absorbing_chain(upper, lower):
    ends, chances = exit_law(SKEWED, math.ceil(upper), lower)
    exact = walk(SKEWED).exit_probability(upper, lower)
    assert exact.is_Rational
    assert float(exact) == pytest.approx(chances[ends > 0].sum(), rel=1e-12)


def test_the_exit_probability_is_symbolic():
    ends, chances = exit_law({1: 0.3, -1: 0.7}, 4, -3)
    expected, point = chances[ends > 0].sum(), {p: Rational(3, 10), a: 4, b: 3}
    for formula in (
        COIN.exit_probability(a, -b),
        COIN.exit_probability(4, -3),
        COIN.wald_approximation(a, -b),
    ):
        assert float(formula.subs(point)) == pytest.approx(expected)
    assert COIN.exit_probability(4, -3).subs(p, Rational(1, 2)) == Rational(3, 7)
    ends, chances = exit_law({2: 0.3, -1: 0.7}, 4, -3)
    longer = RandomWalk(Discrete([2, -1], [p, 1 - p])).exit_probability(4, -3)
    assert float(longer.subs(point)) == pytest.approx(chances[ends > 0].sum())


def test_steps_on_another_lattice_or_of_one_sign():
    halves = {value / 2: chance for value, chance in SKEWED.items()}
    assert walk(halves).exit_probability(3.5, -2) == walk(SKEWED).exit_probability(7, -4)
    assert walk({0: 0.5, 2: 0.5}).exit_probability(5, -1) == 1
    assert RandomWalk(Deterministic(-1)).exit_probability(5, -1) == 0


def test_wald_at_zero_drift_is_the_limit():
    assert RandomWalk(Uniform(-1, 1)).wald_approximation(a, -b) == b / (a + b)
    assert RandomWalk(Normal(1e-30, 1)).wald_approximation(3, -1, digits=12) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("step", "mgf", "bracket"),
    [
        (Normal(1, 2), lambda t: np.exp(t + 2 * t**2), (-3, -0.01)),
        (Uniform(-2, 1), lambda t: (np.exp(t) - np.exp(-2 * t)) / (3 * t), (0.01, 5)),
        (Erlang(2, 2) - Erlang(2, 1.6), lambda t: (3.2 / (2 - t) / (1.6 + t)) ** 2, (0.01, 1.9)),
        (Exponential(3) - Deterministic(0.5), lambda t: 3 / (3 - t) * np.exp(-t / 2), (0.01, 2.9)),
        (Deterministic(0.5) - Exponential(3), lambda t: 3 / (3 + t) * np.exp(t / 2), (-2.9, -0.01)),
        (Gamma(0.5, 1) - Deterministic(4), lambda t: (1 - t) ** -0.5 * np.exp(-4 * t), (0.01, 1 - 1e-9)),
        (Discrete([2, -1], [0.25, 0.75]), lambda t: np.exp(2 * t) / 4 + 0.75 * np.exp(-t), (0.01, 3)),
    ],
    ids=lambda value: repr(value) if hasattr(value, "mean") else "",
)
def test_the_adjustment_coefficient_solves_its_equation(step, mgf, bracket):
    expected = optimize.brentq(lambda t: mgf(t) - 1, *bracket, xtol=1e-15)
    assert float(RandomWalk(step).adjustment_coefficient()) == pytest.approx(expected, rel=1e-12)


def test_the_adjustment_coefficient_is_exact_or_has_any_precision():
    assert COIN.adjustment_coefficient() == sympy.log((1 - p) / p)
    assert RandomWalk(Exponential(a) - Exponential(b)).adjustment_coefficient() == a - b
    theta = sympy.Float(RandomWalk(Uniform(-2, 1)).adjustment_coefficient(digits=60), 60)
    assert abs(sympy.exp(theta) - sympy.exp(-2 * theta) - 3 * theta) < 1e-58


def test_kingman_bounds_the_chance_of_ever_reaching_a_level():
    ends, chances = exit_law(SKEWED, 10, -300)
    assert 0.5 < chances[ends > 0].sum() / walk(SKEWED).kingman_bound(10, digits=12) < 1


@pytest.mark.parametrize(
    ("ask", "complaint"),
    [
        (lambda: RandomWalk(Uniform(-1, 1)).adjustment_coefficient(), "drift is 0"),
        (lambda: RandomWalk(Exponential(1)).adjustment_coefficient(), "never moves against"),
        (lambda: RandomWalk(Uniform(0, 1) - Uniform(1, 2)).adjustment_coefficient(), "never moves against"),
        (lambda: RandomWalk(Lomax(3, 1) - Deterministic(1)).adjustment_coefficient(), "heavier"),
        (
            lambda: RandomWalk(InverseGaussian(1, 1) - Deterministic(9)).adjustment_coefficient(),
            "still below 1",
        ),
        (lambda: RandomWalk(Normal(1, 1)).kingman_bound(2), "negative drift"),
        (lambda: RandomWalk(Normal(1, 1)).exit_probability(2, -2), "wald_approximation"),
        (lambda: RandomWalk(Deterministic(0)).exit_probability(2, -2), "neither barrier"),
        (lambda: COIN.exit_probability(2, 2), "lower must be below"),
        (lambda: COIN.exit_probability(0, -2), "upper must be above"),
        (lambda: COIN.expected_maximum(10**9), "limited"),
        (lambda: walk(SKEWED).exit_probability(10**7, -1), "too many"),
        (lambda: RandomWalk(3), "must be a law"),
    ],
)
def test_refusals(ask, complaint):
    with pytest.raises(SymqueueError, match=complaint):
        ask()
