import pickle

import pytest
import sympy
from sympy import LambertW, Rational, exp, log, sqrt

from symqueue.algebra import series
from symqueue.algebra.opaque import opaque_transform
from symqueue.algebra.ring import exactly, rational, tidy
from symqueue.algebra.taylor import NotAnalyticError, coefficients

x = sympy.Symbol("x")
a, b = sympy.symbols("a b", positive=True)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (x / (exp(x) - 1), lambda n: Rational(-1, 2) if n == 1 else sympy.bernoulli(n) / sympy.factorial(n)),
        ((1 - sqrt(1 - 4 * x)) / (2 * x), sympy.catalan),
        (-log(1 - a * x) / x, lambda n: a ** (n + 1) / (n + 1)),
        (1 / (1 - x - x**2), lambda n: sympy.fibonacci(n + 1)),
        (-LambertW(-x) / x, lambda n: Rational((n + 1) ** n, sympy.factorial(n + 1))),
        ((1 + x) ** a, lambda n: sympy.expand_func(sympy.binomial(a, n))),
        (b**x, lambda n: log(b) ** n / sympy.factorial(n)),
    ],
)
def test_classical_series(expr, expected):
    for n, coefficient in enumerate(coefficients(expr, x, 0, 6)):
        assert sympy.expand(coefficient - expected(n)) == 0


def test_a_zero_that_only_algebra_reveals():
    hidden = (1 + sqrt(2)) ** 2 - 3 - 2 * sqrt(2)
    assert coefficients(x / (hidden + 3 * x), x, 0, 0) == [Rational(1, 3)]


@pytest.mark.parametrize("expr", [1 / x, sqrt(x), log(x), exp(x) / x - 1, abs(x)], ids=str)
def test_no_series(expr):
    with pytest.raises(NotAnalyticError):
        coefficients(expr, x, 0, 2)


def test_only_the_moments_that_matter_are_asked_for():
    one, two = (opaque_transform(letter, moments, 0) for letter, moments in [("V", (a,)), ("S", (1, b))])
    assert coefficients(x * one(x) / (1 - two(x)), x, 0, 1) == [1, b / 2 - a]


def test_unknown_transforms_can_be_pickled():
    expr = opaque_transform("S", "m", 0)(a * x).diff(x)
    assert pickle.loads(pickle.dumps(expr)) == expr


@pytest.mark.parametrize("length", [60, 90])
def test_reversion_gives_the_catalan_numbers(length):
    inverse = exactly(lambda ring: series.revert(ring, [ring.zero, ring.one, -ring.one], length))
    assert list(map(rational, inverse)) == [0, *map(sympy.catalan, range(length - 1))]


def test_tidy_turns_factors_the_right_way_round():
    assert tidy(-a / (a - b), [1 - a / b]) == a / (b - a)
    assert tidy((a**2 - 1) / (a - 1) ** 3) == (1 + a) / (1 - a) ** 2
