"""Each kind of step is proved when it is right, and rejected when it is wrong."""

import pytest
import sympy as sp

from support.scripts import check_script

SETTING = """
d.variable("z", "0 < z < 1")
d.variable("x")
d.variable("n", "n >= 0", integer=True)
d.random("F[n]")
d.random("X[n]", integer=True, adapted_to="F")
d.random("Y")
"""
HALF = 'e = d.cite(FACT, "f(z) == 2*z", where="z < 1/2")'
ON_EVENT = 'e = d.cite(FACT, "Y == 1", where="X[n] == 0")'
TWO_CASES = 'e = d.cite(FACT, "f(x) == x", where="x > 0"); g = d.cite(FACT, "f(x) == x", where="x {} 0")'
MATRICES = """
d.symbol("k", integer=True); d.assume("k >= 1")
d.matrix("U", rows="k", columns="k", entry="I[i == j]")
d.matrix("A", rows="k", columns="k"); d.matrix("B", rows="k", columns="k")
first, powers = d.matrix("r", columns="k", entry="I[j == 1]"), d.matrix("c", rows="k", entry="2**i")"""
CAUCHY = 'e = d.cite(FACT, "contour(f(u)/(u - x), u) == f(x)", where="0 <= x < 1")'

# What is set up, the first expression, the reason, a right next expression, and a wrong one.
STEPS = {
    "algebra": ("", "z/(1 - z) + 1", None, "1/(1 - z)", "1/(1 + z)"),
    "root": ("", "sqrt(x**2)", None, "abs(x)", "x"),
    "root with an unknown": ("", "sqrt(f(x)**2)", None, "abs(f(x))", "f(x)"),
    "definition": ('e = d.define("f(x) == x**2")', "f(z + 1)", "e", "z**2 + 2*z + 1", "z**2 + 1"),
    "citation": ('e = d.cite(FACT, "f(z) == 2*g(z)")', "f(z/2)", "e", "2*g(z/2)", "2*g(z)"),
    "solved citation": ('e = d.cite(FACT, "c == 1 + z*c")', "c", "e", "1/(1 - z)", "1/z"),
    "side condition": (HALF, "f(z/2) + f(z)", "e", "z + f(z)", "3*z"),
    "range": ('e = d.cite(FACT, "f(z) == z")', "f(1/2) + f(1)", "e", "1/2 + f(1)", "3/2"),
    "integer": ('e = d.cite(FACT, "f(n) == 0")', "f(2) + f(1/2)", "e", "f(1/2)", "0"),
    "constant": ('e = d.cite(FACT, "f(c) == c")', "f(c) + f(2)", "e", "c + f(2)", "c + 2"),
    "assumption": ('e = d.assume("f(z) == z")', "f(z) + f(z/2)", "e", "z + f(z/2)", "3*z/2"),
    "derivative": ('e = d.define("f(x) == x**3").diff("x")', "f'(2)", "e", "12", "8"),
    "linearity": ("", "E[z*Y + 2]", None, "z*E[Y] + 2", "z*Y + 2"),
    "product": ("", "E[Y*(X[n] + 1)]", None, "E[Y*X[n]] + E[Y]", "E[Y]*E[X[n]] + E[Y]"),
    "known": ("", "E[X[n]*X[n + 1] | F[n]]", None, "X[n]*E[X[n + 1] | F[n]]", "X[n]*X[n + 1]"),
    "indicator": ("", "E[z**X[n]*I[X[n] != 0]]", None, "E[z**X[n]] - P[X[n] == 0]", "E[z**X[n]]"),
    "tower": ("", "E[X[0]*E[Y | F[0]]]", None, "E[X[0]*Y]", "E[X[0]]*E[Y]"),
    "tower, unknown factor": ("", "E[X[1]*E[Y | F[0]]]", None, "E[E[Y | F[0]]*X[1]]", "E[X[1]*Y]"),
    "tower, coarser": ("", "E[E[Y | F[1]] | F[0]]", None, "E[Y | F[0]]", "E[Y | F[1]]"),
    "tower, finer": ("", "E[E[Y | F[0]] | F[1]]", None, "E[Y | F[0]]", "E[Y | F[1]]"),
    "tower, later event": (
        "",
        "E[E[Y | F[0]] | X[1] == 0]",
        None,
        "E[E[Y | F[0]] | X[1] == 0]",
        "E[Y | X[1] == 0]",
    ),
    "event": (ON_EVENT, "E[Y*I[X[n] == 0]] + E[Y]", "e", "P[X[n] == 0] + E[Y]", "P[X[n] == 0] + 1"),
    "random instance": (
        'e = d.cite(FACT, "f(x) == E[x*Y]")',
        "f(Y) + f(2)",
        "e",
        "f(Y) + 2*E[Y]",
        "E[Y**2] + 2*E[Y]",
    ),
    "cases": (TWO_CASES.format("<="), "f(x)", "d.cases(e, g)", "x", "abs(x)"),
    "missing case": (TWO_CASES.format("<"), "f(x)", "d.cases(e, g)", None, "x"),
    "geometric": ("", "Sum(z**k, (k, 1, oo))", None, "z/(1 - z)", "1/(1 - z)"),
    "weighted geometric": ("", "Sum(k*z**k, (k, 0, oo))", None, "z/(1 - z)**2", "1/(1 - z)**2"),
    "divergent": ("", "Sum((2*z)**k, (k, 0, oo))", None, None, "1/(1 - 2*z)"),
    "telescope": ("", "Sum((k + 1)/(k + 2) - k/(k + 1), (k, 0, oo))", None, None, "0"),
    "exponential": ("", "Sum(x**k/factorial(k), (k, 1, oo))", None, "exp(x) - 1", "exp(x)"),
    "last term": (
        "",
        "Sum(f(k), (k, 0, n))",
        None,
        "Sum(f(j), (j, 0, n - 1)) + f(n)",
        "Sum(f(k), (k, 0, n - 1))",
    ),
    "shift": ("", "Sum(f(k + 1), (k, 0, oo))", None, "Sum(f(k), (k, 0, oo)) - f(0)", "Sum(f(k), (k, 0, oo))"),
    "range of a sum": (
        'e = d.cite(FACT, "f(n) == 0", where="n >= 1")',
        "Sum(f(k), (k, 1, oo)) + Sum(z**k*f(k), (k, 0, oo))",
        "e",
        "Sum(z**k*f(k), (k, 0, oo))",
        "0",
    ),
    "index and constant": (
        'e = d.cite(FACT, "f(k) == g(k)")',
        "Sum(f(k), (k, 0, n))",
        "e",
        None,
        "Sum(g(k), (k, 0, n))",
    ),
    "capture": (
        'e = d.define("f(x) == Sum(x*g(k), (k, 0, oo))")',
        "f(k)",
        "e",
        "k*Sum(g(j), (j, 0, oo))",
        "Sum(k*g(k), (k, 0, oo))",
    ),
    "under a limit": (
        HALF,
        "lim_down(f(z), z, 0) + lim_up(f(z), z, 1)",
        "e",
        "lim_down(2*z, z, 0) + lim_up(f(z), z, 1)",
        "lim_down(2*z, z, 0) + lim_up(2*z, z, 1)",
    ),
    "residue": (CAUCHY, "contour(f(u)/(u*(u - z)), u)", "e", "(f(z) - f(0))/z", "f(z)/z"),
    "pole outside": (CAUCHY, "contour(f(u)/(u - 2), u)", "e", None, "f(2)"),
    "coefficient": ("", "coefficient(f(x)**2, x, 1)", None, "2*f(0)*f'(0)", "f'(0)**2"),
    "inverse": (MATRICES, "r*(U - A)**-1*A*c", None, "r*(U - A)**-1*c - r*c", "r*(U - A)**-1*c"),
    "order": (MATRICES, "(A + B)**2", None, "A*A + A*B + B*A + B**2", "A**2 + 2*A*B + B**2"),
    "order in a number": (MATRICES, "r*A*B*c*z", None, "z*r*(A*B)*c", "z*r*B*A*c"),
    "order past an inverse": (MATRICES, "A**-1*B*A", None, "A**-1*(B + A)*A - A", "B"),
    "entries": (MATRICES, "r*c", "d.entrywise(first, powers)", "2", "2**k"),
    "entries of a product": (
        MATRICES,
        "entry(A*c, 1)",
        "powers",
        "Sum(entry(A, 1, l)*2**l, (l, 1, k))",
        "Sum(entry(A, l, 1)*2**l, (l, 1, k))",
    ),
    "series of matrices": (
        MATRICES + '; e = d.cite(FACT, "f(x) == r*A*Sum((x*B)**l, (l, 0, oo))*c")',
        "f(z)",
        "e",
        "r*A*Sum((z*B)**l, (l, 0, oo))*c",
        "r*Sum((z*B)**l, (l, 0, oo))*A*c",
    ),
    "matrix equation": (MATRICES + '; e = d.cite(FACT, "A == B*B")', "r*A*c", "e", "r*B**2*c", "(r*B*c)**2"),
    "empty range": ("", "Sum(k, (k, 3, 0))", None, "0", "-3"),
    "range that may be empty": (
        "",
        "Sum(1, (k, 1, n)) + Sum(1, (k, 5, n))",
        None,
        "n + Sum(1, (k, 5, n))",
        "2*n - 4",
    ),
    "cancelled at an index": ("", "Sum(k/k, (k, 0, n))", None, None, "n + 1"),
    "cancelled at no index": ("", "Sum(k/k, (k, 1, n))", None, "n", "n + 1"),
    "solved at an index": ('e = d.cite(FACT, "n*f(n) == n")', "Sum(f(k), (k, 0, n))", "e", None, "n + 1"),
    "telescope by a name": (
        'd.define("f(n) == n/(n + 1)")',
        "Sum(f(k) - f(k + 1), (k, 0, oo))",
        None,
        None,
        "f(0)",
    ),
    "indicator of a number": ("", "n*I[n != 0]", None, "n", "0"),
    "derivative at a kink": (
        'g = d.define("f(x) == abs(x)"); e = d.calc("f(x)", where="x >= 0").eq("x", by=g).diff("x")',
        "f'(0) + f'(1)",
        "e",
        "f'(0) + 1",
        "2",
    ),
    "derivative from both sides": (
        'e = [d.cite(FACT, f"f(x) == {y}", where=c).diff("x") for y, c in [("x", "x >= 0"), (0, "x <= 0")]]',
        "f'(0)",
        "e[::-1]",
        "1",
        "0",
    ),
    "derivative of a series": (
        'e = d.define("f(x) == Sum(x**k, (k, 0, oo))").diff("x")',
        "f'(z)",
        "e",
        "1/(1 - z)**2",
        "1/(1 - z)",
    ),
    "at the edge of its disc": (
        'e = d.define("f(x) == Sum((-1)**k*x**k/k, (k, 1, oo))").diff("x")',
        "f'(1)",
        "e",
        None,
        "Sum((-1)**k, (k, 1, oo))",
    ),
    "model": ('d.let("c", 3)', "c**2", "d.model()", "9", "6"),
    "model, unasked": ('d.let("c", 3)', "c", None, None, "3"),
    "division by zero": ('e = d.cite(FACT, "f(x) == x")', "(f(x) - x)/(f(x) - x)", "e", None, "1"),
}


def statuses(folder, *lines):
    result = check_script(folder, SETTING + "\n".join(lines))
    assert not [problem for problem in result.problems if problem.broken]
    return [step.status for step in result.steps]


@pytest.mark.parametrize("kind", STEPS)
def test_right_step_is_proved_and_wrong_step_is_not(tmp_path, kind):
    setup, start, by, right, wrong = STEPS[kind]
    steps = [f"d.calc({start!r}).eq({after!r}, by={by})" for after in (right, wrong) if after]
    *proved, rejected = statuses(tmp_path, setup, *steps)
    assert proved == ["proved"] * len(proved) and len(proved) >= bool(right)
    assert rejected in ("refuted", "undecided")


def test_an_event_enters_only_an_expectation_that_reveals_it(tmp_path):
    steps = [f'd.calc("E[X[1]*Y | F[{n}]]", where="X[1] == 0").eq("0")' for n in (1, 0)]
    assert statuses(tmp_path, *steps) == ["proved", "refuted"]


def test_inequalities_compose_and_respect_their_premises(tmp_path):
    result = check_script(tmp_path, SETTING + 'd.conclude(d.calc("z**2").lt("z").eq("1 - (1 - z)").le("1"))')
    assert result.ok and result.conclusions[0].relation.rel_op == "<"
    assert statuses(tmp_path, 'd.calc("z").le("z**2")', 'd.calc("x").lt("x")') == ["refuted"] * 2


def test_a_divisor_that_may_vanish_follows_the_equation(tmp_path):
    body = 'e = d.conclude(d.calc("f(x)").eq("1", by=d.cite(FACT, "x*f(x) == x")))\n'
    body += 'd.calc("f(0)").eq("1", by=e)'
    result = check_script(tmp_path, SETTING + body)
    assert result.conclusions[0].where == (sp.Ne(sp.Symbol("x", real=True), 0),)
    assert [step.status for step in result.steps] == ["proved", "undecided"]


def test_an_inverse_needs_its_determinant(tmp_path):
    (step,) = check_script(tmp_path, SETTING + MATRICES + '; d.calc("A**-1*A").eq("U")').steps
    assert step.status == "proved" and "det(A)" in str(step.conditions)


def test_a_step_can_be_checked_again_with_another_expression(tmp_path):
    result = check_script(tmp_path, SETTING + 'e = d.define("f(x) == x**2"); d.calc("f(2)").eq("4", by=e)')
    (step,) = result.steps
    assert step.recheck(sp.Integer(4)) and not step.recheck(sp.Integer(5))


def test_expressions_are_kept_as_written(tmp_path):
    result = check_script(tmp_path, SETTING + 'd.calc("2*(1 - z)").eq("z/z + 1 - z - z")')
    (step,) = result.steps
    assert step.previous.is_Mul and len(step.expr.args) == 4


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('d.cite(FACT, "(x + 1)**2 == x**2 + 1")', "plain algebra"),
        ('d.define("c == 1"); d.define("c == 2")', "in use already"),
        ('d.assume("c > 1"); d.define("c == 0")', "in use already"),
        ('d.define("c == c + 1")', "by itself"),
        ('d.define("c == 2*z")', "depends on z"),
        ('d.assume("z > 1")', "contradicts"),
        ('d.calc("x", where="z < 0")', "contradicts"),
        ('d.calc("E[W]")', "nothing in E[W] is random"),
        ('d.cite(FACT, "f(x) == 0", where="0 <= x <= 0").diff("x")', "interval"),
        ('d.cite(FACT, "f(n) == 0").diff("n")', "interval"),
        ('d.cite(FACT, "f(n) == 0").at(n="1/2")', "integer"),
        ('d.cite(FACT, "f(c) == 0").at(c=1)', "not a variable"),
        (MATRICES + '; d.calc("A + 1")', "shapes"),
        (MATRICES + '; d.calc("c*A")', "shapes"),
        ('d.matrix("v", rows=2, entry="Y**i")', "cannot be random"),
        (MATRICES + '; d.calc("A").le("A")', "takes no matrix"),
        ('d.define("f(x) == abs(x)").diff("x")', "kink"),
        ('d.define("f(x) == Sum(sin(k*x)/k, (k, 1, oo))").diff("x")', "power series"),
        ('e = d.calc("c/c").eq("1"); d.assume("c == 0"); d.conclude(e)', "contradicts"),
        ('d.variable("w", "0 < y < 1")', "does not mention w"),
        ('d.calc("E(Y)")', "square brackets"),
        ('d.calc("Sum(k, k, 0, n)")', "(variable, first, last)"),
        ('d.calc("z").le("1").ge("0")', "both up and down"),
        ('d.calc("z").eq("z", by="it is obvious")', "words as why="),
        ('d.calc("z").eq("z + 0", breaks=[5])', "breaks"),
        ('d.text("an open ` backtick")', "backtick"),
    ],
)
def test_misuse_is_refused_with_its_reason(tmp_path, body, message):
    (problem,) = check_script(tmp_path, SETTING + body).problems
    assert problem.broken and message in problem.message
