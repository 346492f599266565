import random

import pytest
import sympy as sp

from support.sample_results import written
from symqueue.notation.text import plain
from symqueue.proof.folding import folded

a, b, c, x = (written(name) for name in "abcx")


def filled(expr, values, keep_bars=False):
    if not expr.args:
        return values.get(expr, expr)
    return folded(expr, [filled(arg, values, keep_bars) for arg in expr.args], keep_bars)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a*b", "9/10"),
        ("x - a + b", "x + 1/10"),
        ("a^2*x/(2*(1 - x))", "81*x/(200*(1 - x))"),
        ("x/c", "x*(2 + x)/4"),
    ],
)
def test_numbers_are_worked_out(text, expected):
    values = {a: sp.Rational(9, 10), b: sp.S.One, c: 4 / (2 + x)}
    assert plain(filled(written(text), values)) == expected


def test_the_two_sides_of_a_quotient_can_be_kept_apart():
    quotient = filled(written("x*c/(x - 1)"), {c: 4 / (2 + x)}, keep_bars=True)
    assert quotient.args[-1] == written("x/(x - 1)").args[-1]
    assert 4 / (2 + x) in quotient.args


def test_folding_keeps_the_value():
    rng = random.Random(0)
    choices = [*map(sp.Rational, ["0", "1", "-1", "9/10", "-3/2"]), 4 / (2 + x) ** 2, -x / 3, 1 / x, 1 - x]

    def text(depth):
        if not depth:
            return rng.choice("aabbcx12")
        return rng.choice(
            ["({} + {})", "({} - {})", "{}*{}", "({}/({}))", "({})^2", "({})^-2", "(-{})"]
        ).format(text(depth - 1), text(rng.randrange(depth)))

    compared = 0
    for _ in range(300):
        source, values = text(3), {name: rng.choice(choices) for name in (a, b, c)}
        point = {str(name): value.subs(x, sp.Rational(5, 7)) for name, value in (values | {x: x}).items()}
        exact = source.replace("^2", "**two").replace("^-2", "**-two").replace("1", "one").replace("2", "two")
        expected = eval(exact, {**point, "one": sp.S.One, "two": sp.S(2)})
        if expected.is_finite and expected != 0:
            line = filled(written(source), values, rng.random() < 0.3)
            assert line.subs(x, sp.Rational(5, 7)).doit() == expected, source
            compared += 1
    assert compared > 150
