import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, exp, log

from symqueue.algebra.asymptotic import EXACT, Expansion, ExpansionError, expand_to, is_sharp
from symqueue.algebra.asymptotic import LittleO as o

x, c = sympy.symbols("x c", positive=True)
g = sympy.Function("g")
KNOWN = {g: Expansion.of({0: sympy.S.One, 1: -c, 2: c**2}, 2)}


@pytest.mark.parametrize(
    ("expr", "polynomial", "order"),
    [
        (o(x) - o(x), 0, 1),
        (x + x**3 + o(x**2), x, 2),
        ((x + o(x**2)) * (1 + x + o(x**4)), x + x**2, 2),
        ((x**2 + o(x**2)) * (x + o(x)), x**3, 3),
        (o(x) * o(x**2), 0, 3),
        (1 / (x + x**2 + o(x**2)), 1 / x - 1, 0),
        (o(x**2) / x, 0, 1),
        (exp(x + o(x**2)), 1 + x + x**2 / 2, 2),
        (exp(o(1, x)), 1, 0),
        (log(1 + x + o(x**3)), x - x**2 / 2 + x**3 / 3, 3),
        ((1 + x + o(x)) ** Rational(1, 2), 1 + x / 2, 1),
        (g(x**2), 1 - c * x**2 + c**2 * x**4, 4),
        (g(1 - exp(-x)), 1 - c * x + (c / 2 + c**2) * x**2, 2),
        (g(x + o(x)), 1 - c * x, 1),
        ((1 - g(x)) / x, c - c**2 * x, 1),
    ],
)
def test_the_remainder_is_as_good_as_follows_and_no_better(expr, polynomial, order):
    expansion, _ = expand_to(expr, x, EXACT, KNOWN)
    assert expansion.order == order
    assert sympy.expand(expansion.polynomial(x) - polynomial) == 0


def test_cancellation_in_a_divisor_deepens_the_series():
    expansion, _ = expand_to(x**4 / (exp(x) - 1 - x - x**2 / 2 - x**3 / 6), x, 1)
    assert (expansion[0], expansion[1]) == (24, Rational(-24, 5))


def test_a_leading_coefficient_that_is_divided_by_is_reported():
    assert c - 1 in expand_to(x / ((c - 1) * x + o(x)), x, 0)[1]


def test_a_leading_coefficient_that_is_zero_in_disguise_is_not_divided_by():
    zero = (c + 1) ** 2 - c**2 - 2 * c - 1
    assert expand_to(x / (zero + x + o(x)), x, 0)[0][0] == 1


@pytest.mark.parametrize(
    "expr", [1 / o(x), exp(1 / x), log(x), sympy.sqrt(x), g(1 + x), sympy.Function("f")(x), exp(o(1 / x))]
)
def test_what_has_no_expansion_is_refused(expr):
    with pytest.raises(ExpansionError):
        expand_to(expr, x, 1, KNOWN)


def test_a_remainder_used_twice_or_inside_a_function_is_not_sharp():
    shared = o(x)
    assert is_sharp((1 + o(x)) / (x + o(x)))
    assert not is_sharp((1 + shared) / (2 + shared))
    assert not is_sharp(sympy.cos(o(x)))


operands = st.tuples(st.lists(st.integers(-3, 3), min_size=1, max_size=4).filter(any), st.integers(-3, 3))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(operands, operands, operands, st.booleans())
def test_an_actual_remainder_stays_within_the_tracked_order(first, second, third, divide):
    def build(remainder):
        a, b, d = (
            sum(k * x**n for n, k in enumerate(terms)) + remainder(len(terms) - 1, weight)
            for terms, weight in (first, second, third)
        )
        return (a / b if divide else a * b) + d

    expansion, _ = expand_to(build(lambda n, _: o(x**n, x)), x, EXACT)
    actual = build(lambda n, weight: weight * x**n * sympy.sqrt(x))
    error = (actual - expansion.polynomial(x)) / x ** int(expansion.order)
    assert abs(error.subs(x, Rational(1, 10**40))) < 1e-10
