"""Records made directly, to exercise the document without the checker. Their formulas claim nothing."""

from pathlib import Path

import sympy as sp

from symqueue.notation.reader import read
from symqueue.proof import record
from symqueue.proof.identity import Status

SOURCE = record.Source("A sample", authors="A. K. Erlang", published="Lecture notes", year=1909)
HOSTILE = r"100% a_b \input{/nonexistent} <script> ''' $x^2$ #1 ~ & } é ρ≤1 漢"


def written(text):
    return read(text, evaluate=False)


def chain(start, *steps, anchor=None, where=()):
    """Each step is an expression or text, or a pair of one and its reason."""
    expr = written(start) if isinstance(start, str) else start
    previous, made = expr, []
    for step in steps:
        value, reason = step if isinstance(step, tuple) else (step, ())
        value = written(value) if isinstance(value, str) else value
        made.append(record.Step(previous, "=", value, reason, Status("proved")))
        previous = value
    return record.Chain(expr, tuple(made), anchor, where)


def first():
    fact = record.Fact("the key renewal theorem", source=SOURCE)
    needs = ("The gaps are aperiodic and have the finite mean ", written("1/(1 - rho)"), ".")
    blocks = (
        record.Paragraph(("The queue length settles to a law that one generating function describes.",)),
        record.Theorem((record.Conclusion(written("Q(z) == (1 - rho)/(1 - rho*z)"), "a/first:end"),), True),
        record.Paragraph(("Write",)),
        record.Definition(written("xi(z) == z/a(z)"), "a/first:xi", (written("0 < z < 1"),)),
        record.Citation(fact, needs, written("Q(y) == (1 - F(y))/(m*(1 - y))"), "a/first:limit"),
        record.Paragraph(("Then",)),
        chain(
            "Q(xi(z))",
            ("(1 - F(xi(z)))/(m*(1 - xi(z)))", ("by ", record.EquationRef("a/first:limit"))),
            "(1 - rho)*(1 - z)/(1 - xi(z))",
            ("(1 - rho)*(1 - z)*a(z)/(a(z) - z)", ("by ", record.EquationRef("a/first:xi"))),
            anchor="a/first:chain",
        ),
        record.Note(("A factor is missing.",), True, written("Q(z) == 1 - rho"), {"z": sp.Rational(1, 2)}),
    )
    return record.Result(
        "a/first",
        Path("first.py"),
        "The first result",
        "Corollary 5",
        SOURCE,
        (written("rho < 1"), written("0 < z < 1")),
        blocks,
        notation=(record.Notation(written("xi(z)"), ("the ratio ", written("z/a(z)"))),),
        rests_on=(fact,),
    )


def hostile():
    """Awkward text everywhere, and references to `first`."""
    odd, fact = sp.Symbol(HOSTILE[:22]), record.Fact(HOSTILE)
    name = "b/odd %_{é}"
    blocks = (
        record.Paragraph((HOSTILE, " see ", record.ResultRef("a/first", "The first result"), " ", "x" * 150)),
        record.Citation(fact, (HOSTILE,), sp.Eq(odd, 1), f"{name}:one#"),
        chain(odd, (odd**2, ("by ", record.EquationRef("a/first:end"))), (odd, (HOSTILE * 3,))),
        record.Theorem((record.Conclusion(sp.Eq(odd, 1), f"{name}:end"),)),
    )
    source = record.Source(HOSTILE, authors=HOSTILE, published=HOSTILE)
    notation = (record.Notation(odd, (HOSTILE,)),)
    return record.Result(
        name, Path("odd.py"), HOSTILE, HOSTILE, source, (), blocks, {}, notation, (fact,), ("a/first",)
    )


def long():
    """Every kind of formula that is too wide for a line."""
    x, rho, m2 = sp.symbols("x rho m2")
    wide, other = sp.expand((1 + x - rho) ** 4), sp.expand((m2 - x + 2) ** 4)
    factors = sp.Mul(*(k - x * rho for k in range(1, 12)))
    shapes = [
        wide,
        wide / (1 - rho) ** 3,
        (1 - rho) / wide,
        x - wide / other,
        factors,
        x * sp.sqrt(wide),
        sp.exp(wide),
        sp.Function("a")(wide / (1 + other / (1 - x))) ** 2,
        sp.Rational(3**200, 7**20),
    ]
    reason = ("by ", record.EquationRef("a/first:end"))
    blocks = (
        record.Paragraph(("In a sentence, ", wide / other, " must break too.")),
        chain("f(x)", *((shape, reason) for shape in shapes), anchor="a/long:all", where=(x > 0, wide > 0)),
        record.Paragraph(("Next",)),
        chain(wide / (1 - x), other, ("1", reason), anchor="a/long:left"),
        record.Citation(record.Fact("a fact"), (), sp.Eq(wide, factors), "a/long:cited"),
        record.Theorem((record.Conclusion(sp.Eq(x, wide / other), "a/long:end"),)),
    )
    return record.Result("a/long", Path("long.py"), "Long lines", source=SOURCE, blocks=blocks)
