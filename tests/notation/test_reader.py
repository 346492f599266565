import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue.errors import LimitError, NotationError, SymqueueError
from symqueue.notation.reader import Given, read

a, b, c, n, x, lam, rho = sp.symbols("a b c n x lambda rho", real=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*x^2", 2 * x**2),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("x^-1", 1 / x),
        ("lambda − λ*ρ", lam - lam * rho),
        ("x² × 3", 3 * x**2),
        ("μ1 + Λ", sp.Symbol("mu1", real=True) + sp.Symbol("Lambda", real=True)),
        ("0.9", sp.Rational(9, 10)),
        ("0.10000000000000000000001", sp.Rational(10**22 + 1, 10**23)),
        ("1e-400", sp.Rational(1, 10**400)),
        ("0.5j", sp.I / 2),
        ("S + N + E + I + gamma + beta", sum(sp.symbols("S N E I gamma beta", real=True))),
        ("N(x) + S(x)", sp.Function("N")(x) + sp.Function("S")(x)),
        ("X[n + 1]", sp.IndexedBase("X", real=True)[n + 1]),
        ("max(x, 0) + binomial(5, 2)", sp.Max(x, 0) + 10),
        ("  a +\n b", a + b),
    ],
)
def test_reads(text, expected):
    assert read(text) == expected


def test_unevaluated_tree_keeps_order_and_structure():
    negated = sp.Mul(-1, a, evaluate=False)
    assert read("c - a + b", evaluate=False).args == (c, negated, b)
    assert read("x/x", evaluate=False).args == (x, 1 / x)
    assert read("2*(1 - a)", evaluate=False).args[1].args == (1, negated)
    assert len(read("(a + b) + c", evaluate=False).args) == 2
    assert read("x < 1 and 0 < x", evaluate=False).args == (x < 1, sp.Lt(0, x))
    assert read("0 < x ≤ 1").args == (sp.Lt(0, x), x <= 1)
    assert read("x + x == 2*x").args == (2 * x, 2 * x)


def test_names_win_and_receive_conditioning():
    class Brackets:
        def __getitem__(self, item):
            return sp.Function("seen")(item)

    assert read("exp(x) + pi", {"exp": lambda value: value + 1, "pi": 3}) == x + 4
    seen = read("E[a + b | x == 0, n > 1]", {"E": Brackets()})
    assert seen.args == (Given(a + b, sp.Eq(x, 0), n > 1),)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("λ + ρ^2 + * 3", 11),
        ("lambda*(1 - rho", 8),
        ("1 - rho)", 8),
        ("2x", 2),
        ("a = b", 3),
        ("ρ + x % 2", 7),
        ("λ + x.real", 5),
        ("λ + (x > 1)", 6),
        ("λρ", 1),
    ],
)
def test_error_points_at_the_typed_column(text, column):
    with pytest.raises(NotationError, match=f"column {column}:"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "__import__('os')",
        "open('f', 'w')",
        "[x for x in y]",
        "lambda: 1",
        "x if a else b",
        "f(*x)",
        "a // b",
    ],
)
def test_python_beyond_the_notation_is_refused(text):
    with pytest.raises(NotationError):
        read(text)


@pytest.mark.parametrize("evaluate", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        "9**9**9**9",
        "9^(9^9 + x - x)",
        "((9^999)^999)^999",
        "((x + 1)^9999)^9999",
        "exp(10^9*log(9))",
        "exp(exp(exp(exp(exp(10)))))",
        "12^0.123456789",
        "factorial(10**9)",
        "factorial(factorial(20))",
        "binomial(10^9, 10^8)",
        "1e999999999",
        "9" * 5000,
        "(" * 5000 + "x" + ")" * 5000,
        "-" * 5000 + "x",
        "x^" * 3000 + "x",
        "x + " * 10_000 + "x",
    ],
    ids=lambda text: text[:24],
)
def test_limits(text, evaluate):
    with pytest.raises(LimitError):
        read(text, evaluate=evaluate)


def test_a_long_sum_is_not_nesting():
    assert read(" + ".join(["x"] * 1000)) == 1000 * x


PIECES = [
    *"xλ019.e+-*/^()[],<>=|'_ j²",
    "==",
    "lambda",
    "sqrt(",
    "max(",
    "log(",
    "f(",
    "X[",
    "oo",
    " not ",
    " or ",
]


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=8), st.booleans())
def test_any_text_is_read_or_refused_cleanly(text, evaluate):
    with contextlib.suppress(SymqueueError):
        assert isinstance(read(text, evaluate=evaluate), sp.Basic)
