"""Each formula of the bundled scripts, read back from its LaTeX, has the value of the tree that was checked.

Names get seeded values. Functions, expectations, sums and limits become arbitrary nonlinear maps of what
they hold, so a sign, a bracket or a factor that moves into or out of one changes the value.
"""

import random
from itertools import chain

import mpmath
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from support.read_latex import _Reader, tokens_of
from support.scripts import bundled, bundled_ids
from symqueue.algebra.lhopital import Lim
from symqueue.emit.tex_breaks import break_formula
from symqueue.notation.latex import latex
from symqueue.notation.probability import Expectation
from symqueue.proof import record
from symqueue.proof.trees import rebuild

OPERATORS = {sp.Sum: r"\sum", sp.Product: r"\prod", Lim: r"\lim"}


def arbitrary(name, *arguments):
    rng = random.Random(name)
    return rng.uniform(0.4, 0.9) + sum(
        rng.uniform(0.1, 0.3) * mpmath.atan(x + rng.random()) for x in arguments
    )


class Reader(_Reader):
    """An operator such as a sum takes the whole product that follows it."""

    def atom(self):
        if operator := self.accept(*OPERATORS.values()):
            while self.accept("_", "^"):
                self.skip_group()
            return arbitrary(operator, self.product())
        if self.accept("E"):
            return arbitrary("E", self.group("[", "]"))
        if self.peek().startswith("f_"):
            name, arguments = self.tokens.pop(), []
            while self.accept(",") if arguments else self.accept("("):
                arguments.append(self.sum())
            assert self.accept(")")
            return arbitrary(name, *arguments)
        return arbitrary(self.tokens.pop()) if self.peek().startswith("x_") else super().atom()

    def skip_group(self):
        depth = 0
        while depth := depth + {"{": 1, "}": -1}.get(self.tokens.pop(), 0):
            pass


class Renamed:
    """Gives names a spelling that the reader knows. What it cannot read is set aside, to be read in parts."""

    def __init__(self):
        self.numbers, self.aside = {}, []

    def name(self, letter, key):
        return f"{letter}{self.numbers.setdefault(key, len(self.numbers))}"

    def __call__(self, expr):
        if expr.is_Rational:
            return expr
        if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp):
            return rebuild(expr, [self(argument) for argument in expr.args])
        if type(expr) in OPERATORS:
            return rebuild(expr, [self(expr.args[0]), *expr.args[1:]])
        if isinstance(expr, Expectation):
            return Expectation(self(expr.subject))
        if isinstance(expr, AppliedUndef):
            return sp.Function(self.name("f", expr.func))(*map(self, expr.args))
        self.aside += expr.args
        return sp.Symbol(self.name("x", expr))


def value(expr):
    if expr.is_Rational:
        return mpmath.mpf(expr.p) / expr.q
    if expr.is_Symbol or isinstance(expr, AppliedUndef):
        return arbitrary(f"{expr.name[0]}_{{{expr.name[1:]}}}", *map(value, expr.args))
    if type(expr) in OPERATORS or isinstance(expr, Expectation):
        return arbitrary(OPERATORS.get(type(expr), "E"), value(expr.args[0]))
    parts = [value(argument) for argument in expr.args]
    if expr.is_Add or expr.is_Mul:
        return (mpmath.fsum if expr.is_Add else mpmath.fprod)(parts)
    return mpmath.power(*parts) if expr.is_Pow else mpmath.exp(*parts)


def read_back(tex):
    reader = Reader(tokens_of(tex), {"e": mpmath.e}, {r"\exp": mpmath.exp})
    result = reader.sum()
    assert reader.peek() is None, tex
    return complex(result)


def displayed(block):
    if isinstance(block, record.Chain):
        return [block.start, *(step.expr for step in block.steps)]
    if isinstance(block, record.Theorem):
        return [conclusion.relation for conclusion in block.conclusions]
    return [block.relation] if isinstance(block, record.Definition | record.Citation) else []


@pytest.mark.parametrize("result_id", bundled_ids())
def test_what_is_shown_is_what_was_checked(result_id):
    rename, seen = Renamed(), set()
    rename.aside += chain.from_iterable(map(displayed, bundled(result_id)[0].blocks))
    while rename.aside:
        node = rename.aside.pop()
        if not isinstance(node, sp.Expr):
            rename.aside += node.args
        elif (expr := rename(node)).args and expr not in seen:
            seen.add(expr)
            expected, whole = pytest.approx(complex(value(expr)), rel=1e-9, abs=1e-9), latex(expr)
            assert read_back(whole) == expected, (node, whole)
            assert read_back(" ".join(break_formula(whole, 10))) == expected, (node, whole)
    assert seen


def test_a_lost_bracket_or_sign_would_show():
    right = r"x_{0} - \left( \sum_{k=0}^{n} x_{1} \right) (x_{2} + x_{3})"
    for old, new in [
        ("-", "+"),
        ("(x_{2} + x_{3})", "x_{2} + x_{3}"),
        (r"\left( \sum_{k=0}^{n} x_{1} \right)", r"\sum_{k=0}^{n} x_{1}"),
    ]:
        assert read_back(right.replace(old, new)) != pytest.approx(read_back(right))
