import inspect
import math
import random

import mpmath
import numpy as np
import pytest
import sympy

from symqueue import MG1, Deterministic, General, SymqueueError, lambdify

x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ("(exp(x) - 1)/x", 0, 1),
        ("(exp(x) - 1)/x", 1e-300, 1),
        ("(exp(x) - 1 - x - x**2/2)/x**3", 0, 1 / 6),
        ("(exp(x) - 1)**2/x", 0, 0),
        ("log(1 + x)/x", 1e-17, 1),
        ("x*log(x)", 0, 0),
        ("(sqrt(1 + x) - 1)/x", 0j, 0.5),
        ("LambertW(x)/x", 0, 1),
        ("LambertW(-x*exp(-x))", 1, -1),
        ("LambertW(x)", 1e300, 684.2472086297608),
        ("LambertW(x)", -math.pi / 2 + 0j, math.pi / 2 * 1j),
        ("x**200/factorial(200)", 30, 30**200 / math.factorial(200)),
        ("x**9000*exp(-50000)", 258, float(mpmath.fprod([mpmath.mpf(258) ** 9000, mpmath.exp(-50000)]))),
        ("x - pi", math.pi, -1.2246467991473532e-16),
        ("x - 1/3", 1 / 3, -1 / (3 * 2**54)),
        ("1 + 1e-30/(exp(x) - 1)", 1e-30, 2),
        ("exp(-x)", 1e300, 0),
        ("(2**(x/3) - 1)/x", 0, math.log(2) / 3),
    ],
)
def test_hard_points(text, point, expected):
    assert lambdify(text)(point) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "point", "complaint"),
    [
        ("1/x", (0,), "pole"),
        ("1/x**2", (0,), "pole"),
        ("log(x)", (0,), "pole"),
        ("abs(x)/x", (0,), "jump"),
        ("x/y", (0, 0), "jump"),
        ("sqrt(x)", (-1,), "no real value"),
        ("LambertW(x)", (-1,), "no real value"),
        ("exp(x)", (1000,), "too large"),
        ("x", ("1",), "must be a number"),
        ("x", ([1, math.inf],), "finite"),
    ],
)
def test_points_without_a_value(text, point, complaint):
    with pytest.raises(SymqueueError, match=complaint):
        lambdify(text)(*point)


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([x, x, y, y, sympy.S.One, sympy.Rational(1, 3)])
    a, b = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    bounded = a / (1 + a**2)
    return rng.choice(
        [a + b, a - b, a * b, a**3, a / (b + x / 7), sympy.exp(bounded) - 1, sympy.log(1 + a**2),
         sympy.sqrt(1 + a**2) - 1, (1 + b**2) ** bounded - 1, sympy.LambertW(a**2)]
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(25))
def test_random_expressions_where_they_cancel(seed):
    rng = random.Random(seed)
    expr = random_expression(rng, 3)

    def reference(*point):
        long = dict(zip((x, y), (sympy.Float(a, 400) for a in point), strict=True))
        return expr.xreplace(long).evalf(400)

    xs = [rng.choice([0, 1, -1]) + rng.uniform(-1, 1) * 10.0 ** -rng.randrange(14) for _ in range(12)]
    ys = [a * (1 + rng.uniform(0.1, 1) * 10.0 ** -rng.randrange(14)) for a in xs]
    expected = [float(reference(a, b)) for a, b in zip(xs, ys, strict=True)]
    np.testing.assert_allclose(lambdify(expr, [x, y])(xs, ys), expected, rtol=1e-12, atol=0)


def test_arguments():
    mean = MG1("lambda", General()).waiting_time.mean()
    assert list(inspect.signature(lambdify(mean)).parameters) == ["lam", "m1", "m2"]
    assert lambdify(mean)(0.5, m2=3, m1=1) == 1.5
    assert lambdify(mean, ["m2", "m1", "lambda", "unused"])(3, 1, 0.5, 7) == 1.5
    assert list(inspect.signature(lambdify("m10 + m2")).parameters) == ["m2", "m10"]
    assert lambdify(3)() == 3
    assert lambdify(1 / (1 - sympy.I * x))(1) == 0.5 + 0.5j
    with pytest.raises(SymqueueError, match="also depends on m2"):
        lambdify(mean, ["lam", "m1"])
    with pytest.raises(TypeError, match=r"\(lam, m1, m2\)"):
        lambdify(mean)(rate=1)


def test_a_variable_declared_positive_may_be_zero():
    s = sympy.Symbol("s", positive=True)
    assert lambdify(MG1(0.9, Deterministic(1)).waiting_time.lst(s))(0) == 1


def test_the_derivative_of_a_pgf_at_one_is_the_mean():
    pgf = MG1(0.9, Deterministic(1)).number_in_system.pgf(x)
    assert lambdify(pgf.diff(x))(1) == pytest.approx(0.9 + 0.81 / 0.2, rel=1e-12)


def test_an_unknown_function_is_refused():
    with pytest.raises(SymqueueError, match="no numeric code for f"):
        lambdify(sympy.Function("f")(x))
