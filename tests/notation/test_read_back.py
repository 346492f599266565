"""What is printed has the value of what was given, whether evaluated or not, whole or broken into lines."""

import random

import mpmath
import pytest
import sympy as sp

from support.read_latex import value_of
from symqueue.emit.tex_breaks import break_formula
from symqueue.notation.latex import latex
from symqueue.notation.text import plain

POINT = {"x": "0.731", "rho": "0.419", "m1": "1.877"}
PRINTED = {"x": "x", "rho": r"\rho", "m1": "m_{1}"}
LEAVES = [*sp.symbols("x rho m1") * 3, *map(sp.Rational, ["1", "-1", "2", "-3", "1/2", "-2/3"])]
EXPONENTS = [
    *map(sp.Rational, ["-1", "-1", "-1", "2", "-2", "3", "1/2", "-1/2", "3/2"]),
    *LEAVES[:1],
    -LEAVES[1],
]
f = sp.Function("f")


def tree(rng, depth, evaluate):
    if depth == 0 or rng.random() < 0.12:
        return rng.choice(LEAVES)
    kind = rng.choices([sp.Add, sp.Mul, sp.Pow, "minus", f, sp.exp], [6, 7, 5, 2, 1, 0.5])[0]
    options = {"evaluate": rng.random() < evaluate}
    first = tree(rng, depth - 1, evaluate)
    if kind in (f, sp.exp):
        return kind(first, **options)
    if kind == "minus":
        return sp.Mul(-1, first, **options)
    if kind is sp.Pow:
        return sp.Pow(first, rng.choice(EXPONENTS), **options)
    return kind(first, *(tree(rng, depth - 1, evaluate) for _ in range(rng.randint(1, 2))), **options)


def value(expr):
    """Straight from the tree. Points on a branch cut or a pole, or beyond floats, are refused."""
    if expr.is_Symbol:
        return mpmath.mpf(POINT[expr.name])
    if expr.is_Rational or expr is sp.E:
        return mpmath.mpf(float(expr))
    if expr.is_Atom:
        raise ArithmeticError
    args = [value(arg) for arg in expr.args]
    if expr.is_Pow and (abs(args[0]) < 1e-4 or (args[0] < 0 and not expr.exp.is_Integer)):
        raise ArithmeticError
    if any(abs(arg) > 1e4 for arg in args):
        raise ArithmeticError
    if expr.is_Add or expr.is_Mul:
        return (mpmath.fsum if expr.is_Add else mpmath.fprod)(args)
    return {sp.Pow: mpmath.power, f: mpmath.atan, sp.exp: mpmath.exp}[expr.func](*args)


def samples(evaluate, count=150):
    rng = random.Random(evaluate)
    while count:
        try:
            expr = tree(rng, rng.randint(2, 4), evaluate)
            expected = value(expr)
        except ArithmeticError:
            continue
        count -= 1
        yield expr, pytest.approx(float(expected), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("evaluate", [0, 0.5, 1])
def test_printed_formulas_keep_their_value(evaluate):
    symbols = {PRINTED[name]: mpmath.mpf(number) for name, number in POINT.items()}
    python = {name: float(number) for name, number in POINT.items()}
    python |= {"f": mpmath.atan, "exp": mpmath.exp, "sqrt": mpmath.sqrt}
    for expr, expected in samples(evaluate):
        whole = latex(expr)
        for tex in (whole, latex(expr, inline=True), " ".join(break_formula(whole, 10))):
            assert float(value_of(tex, symbols, {"f": mpmath.atan})) == expected, (sp.srepr(expr), tex)
        assert float(eval(plain(expr), python)) == expected, (sp.srepr(expr), plain(expr))
