import pytest
import sympy as sp

from support.sample_results import HOSTILE, written
from support.tex import compile_paper
from symqueue import MG1, General
from symqueue.errors import NotationError
from symqueue.notation.latex import latex
from symqueue.notation.text import plain

lam, mu, rho, s, z, m1, m2 = sp.symbols("lam mu rho s z m1 m2", real=True)
n = sp.Symbol("n", integer=True)
a, R = sp.Function("a"), sp.Function("R_star")

EVALUATED = [
    (mu - lam, r"\mu - \lambda"),
    (-rho / (rho - 1), r"\frac{\rho}{1 - \rho}"),
    (-lam / (lam - mu), r"\frac{\lambda}{\mu - \lambda}"),
    (m2 * lam**2 / 2 / (1 - lam * m1), r"\frac{\lambda^{2} m_{2}}{2 (1 - \lambda m_{1})}"),
    (sp.expand((1 - z) ** 3), "1 - 3 z + 3 z^{2} - z^{3}"),
    (a(z).diff(z).subs(z, 1), "a'(1)"),
    (a(z).diff(z, 4), "a^{(4)}(z)"),
    (sp.Function("xi''")(z), r"\xi''(z)"),
    (R(s) ** 2, "R^{*}(s)^{2}"),
    (sp.Symbol("R_star") ** 2, "(R^{*})^{2}"),
    (sp.Function("gamma")(z), r"\gamma(z)"),
    (sp.Symbol("pi_hat"), r"\hat{\pi}"),
    (sp.Symbol("rate"), r"\mathit{rate}"),
    (sp.IndexedBase("X")[n + 1], "X_{n + 1}"),
    (sp.exp(-z / 2), "e^{-z/2}"),
    (sp.Pow(sp.exp(z), s, evaluate=False), "(e^{z})^{s}"),
    (sp.Abs(z - 1) ** s, r"\lvert z - 1\rvert^{s}"),
    (sp.factorial(n + 1), "(n + 1)!"),
    (sp.Sum(z**n - 1, (n, 0, 3)), r"\sum_{n=0}^{3} (z^{n} - 1)"),
    (sp.Sum(z**n, (n, 0, 3)) ** 2, r"\left( \sum_{n=0}^{3} z^{n} \right)^{2}"),
    (sp.And(z > 0, z <= 1), r"0 < z \leq 1"),
]


@pytest.mark.parametrize(("expr", "expected"), EVALUATED, ids=str)
def test_evaluated_expressions_read_as_in_a_textbook(expr, expected):
    assert latex(expr) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("z + rho - 1", r"z + \rho - 1"),
        ("-rho + 1", r"-\rho + 1"),
        ("2*(1 - rho)", r"2 (1 - \rho)"),
        ("(1 - rho)/(1 - rho)", r"\frac{1 - \rho}{1 - \rho}"),
        ("z - (s - 1)", "z - (s - 1)"),
        ("z - (-s)", "z - (-s)"),
        ("z*(-s)", "z (-s)"),
        ("2*3*z", r"2 \cdot 3 z"),
        ("z/s*mu", r"\frac{z}{s} \mu"),
        ("z/s*(mu/2)", r"\frac{z}{s} \cdot \frac{\mu}{2}"),
        ("(-z)/(-2*s)", r"\frac{-z}{-2 s}"),
        ("1 - m1*s + m2*s^2/2 + o(s^2)", r"1 - m_{1} s + \frac{m_{2} s^{2}}{2} + o(s^{2})"),
        ("(z^2)^3", "(z^{2})^{3}"),
        ("(-1)^n", "(-1)^{n}"),
        ("z + z == 2*z", "z + z = 2 z"),
    ],
)
def test_written_expressions_keep_their_order_and_brackets(text, expected):
    assert latex(written(text)) == expected


def test_a_sum_does_not_swallow_the_next_factor():
    product = sp.Mul(sp.Sum(z**n, (n, 0, 3)), s, evaluate=False)
    assert latex(product) == r"\left( \sum_{n=0}^{3} z^{n} \right) s"


def test_a_node_that_prints_itself_is_bracketed_by_its_printed_form():
    class Excess(sp.Expr):
        is_commutative = True

        def _latex(self, printer):
            return printer._print(self.args[0]) + " - 1"

    assert latex(s * Excess(z)) == "s (z - 1)"
    assert latex(Excess(z) ** 2) == "(z - 1)^{2}"


def test_names_may_place_the_arguments():
    names = {"M": "M_{#1}(#2)", "pos": "#1^{+}", "z": r"\zeta"}
    assert latex(sp.Function("M")(n + 1, z) ** 2, names) == r"M_{n + 1}(\zeta)^{2}"
    assert latex(sp.Function("pos")(s - 1), names) == "(s - 1)^{+}"
    with pytest.raises(NotationError, match="#2"):
        latex(sp.Function("M")(n), names)


def test_inline_fractions_take_a_slash():
    assert latex(lam / (2 * mu), inline=True) == r"\lambda/(2 \mu)"


def test_plain_text():
    assert plain(-rho / (rho - 1)) == "rho/(1 - rho)"
    assert plain(written("0 < z <= 1")) == "0 < z <= 1"


def test_everything_compiles_with_amsmath_alone_and_odd_names_stay_text():
    odd = [sp.Symbol(name) for name in (HOSTILE[:30], r"\end{document}", "a__b", "_", "x^", "λ", "é", "x''")]
    others = [sp.Identity(2), sp.S.Reals, sp.Matrix([[1, z]]), sp.Piecewise((1, z < 0), (z, True))]
    queue = MG1("lambda", General())
    others += [queue.busy_root(z) ** 2, queue.service.lst(s).diff(s) ** 2, sp.LambertW(z) ** 2]
    exprs = [expr for expr, _ in EVALUATED] + [symbol**2 for symbol in odd] + others
    assert compile_paper("\n".join(rf"\[{latex(expr)}\]" for expr in exprs)).warnings == ()
