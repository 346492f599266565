import itertools
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import MG1, Erlang, Gamma, General, SymqueueError, check_identity
from symqueue.notation.reader import read
from symqueue.proof.identity import decide, implies

x, y, z = sp.symbols("x y z", real=True)
f = sp.Function("f")


def conditions(claim, *assumptions):
    verdict = check_identity(claim, assuming=assumptions)
    assert verdict.status == "proved"
    return {(sp.expand(condition.lhs), condition.rel_op) for condition in verdict.conditions}


def test_denominators_as_written_become_conditions():
    assert conditions("(1 - x)/(1 - x) == 1") == {(1 - x, "!=")}
    assert conditions("1/(1/x) == x") == {(x, "!=")}
    assert conditions("x*y/(x*y^2) == 1/y", "x > 0") == {(y, "!=")}
    assert conditions("z^(n + 1) == z*z^n") == {(z, "!=")}
    assert conditions("(1 - x)/(1 - x) == 1", "x != 1") == set()


def test_an_assumption_with_a_power_does_not_make_its_base_nonzero():
    # z = 0, n = 1 meets these assumptions.
    assert not implies([read("z >= 0"), read("n >= 1"), read("z^(n - 1) > 1/2")], read("z > 0"))


def test_agreement_at_points_is_not_a_proof():
    verdict = check_identity("atan(x) + atan(1/x) == pi/2", assuming=["x > 0"])
    assert verdict.status == "numeric"
    assert not verdict


def test_strict_claim_that_fails_only_at_an_irrational_point_does_not_pass():
    assert check_identity("x^2 != 2").status == "undecided"


def test_residual_is_left_minus_right():
    assert check_identity("(x + y)^2 == x^2 + y^2").residual == 2 * x * y


def test_symbols_that_print_alike_are_one_unknown():
    positive, bare = sp.Symbol("mu", positive=True), sp.Symbol("mu")
    assert check_identity(positive + bare, 2 * bare).status == "proved"
    assert check_identity((sp.Derivative(positive**2, bare), 0)).status == "refuted"
    assert check_identity((sp.Abs(1 - positive), 1 - positive), assuming="mu < 1").status == "proved"
    assert check_identity(sp.Dummy("k"), sp.Dummy("k")).status == "refuted"
    with pytest.raises(SymqueueError, match="contradictory"):
        check_identity(positive, positive, assuming=["mu < 0"])
    with pytest.raises(SymqueueError, match="contradictory"):
        check_identity(positive, sp.Symbol("mu", negative=True))


def test_declarations_of_symbols_are_honoured():
    w = sp.Symbol("w", complex=True)
    assert check_identity(sp.Abs(w) ** 2, w**2, assuming=["abs(w) < 9"]).status == "refuted"
    even = sp.Symbol("n", even=True)
    assert check_identity(sp.Pow(-1, even, evaluate=False), 1).status != "refuted"


def test_a_float_is_the_decimal_it_prints_as():
    assert check_identity(0.1 * x, x / 10).status == "proved"


def test_derivatives_and_substitutions():
    slope_at = lambda point: sp.Subs(f(z).diff(z), z, point)  # noqa: E731
    assert decide(sp.Derivative(f(x**2), x), 2 * x * slope_at(x**2)).status == "proved"
    assert decide(sp.Derivative(f(x**2), x), slope_at(x**2)).status == "refuted"
    assert decide(f(x).diff(x), slope_at(1), [sp.Eq(x, 1)]).status == "proved"
    assert decide(f(x).diff(x), 0, [sp.Eq(f(x), 3)]).status == "refuted"


def test_sums():
    j, k = sp.symbols("j k", integer=True)
    assert decide(sp.Sum(f(k), (k, 0, 2)), f(0) + f(1) + f(2)).status == "proved"
    assert decide(sp.Sum(f(k) * x, (k, 0, sp.oo)), sp.Sum(x * f(j), (j, 0, sp.oo))).status == "proved"
    # True, but beyond algebra: an arbitrary value for the sum is no counterexample.
    assert decide(sp.Sum(x**k, (k, 0, sp.oo)), 1 / (1 - x), [x > 0, x < 1]).status == "undecided"


def test_assumptions_do_not_reach_a_bound_variable():
    left, right = sp.Limit(f(x), x, 0), sp.Limit(f(1), x, 0)
    assert decide(left, right, [sp.Eq(x, 1)]).status == "undecided"


@pytest.mark.parametrize("law", [General(), Gamma("k", "mu"), Erlang(2, "mu")], ids=repr)
def test_a_fixed_point_satisfies_its_equation(law):
    queue = MG1("lambda", law)
    root, assumptions = queue.busy_root(y), [*queue.conditions, y > 0, y < 1]
    assert decide(root, y * queue.arrivals_pgf(root), assumptions).status == "proved"
    assert decide(root, y * queue.arrivals_pgf(y), assumptions).status == "refuted"


def test_running_out_of_time_is_undecided_on_any_thread():
    terms = [f"x{i}" for i in range(14)]
    claim = " + ".join(f"abs({term})" for term in terms) + f" >= abs({' + '.join(terms)})"
    with ThreadPoolExecutor(1) as pool:
        verdict = pool.submit(check_identity, claim, time_limit=0.05).result()
    assert verdict.status == "undecided"
    assert "time limit" in verdict.reason


def test_threads_agree_and_leave_precision_alone():
    claims = ["sqrt(x^2) == x", "exp(x)*exp(y) == exp(x + y)", "log(x*y) == log(x) + log(y)"] * 3
    before = mpmath.mp.prec, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(check_identity, claims)) == list(map(check_identity, claims))
    assert (mpmath.mp.prec, flint.ctx.prec) == before


@pytest.mark.parametrize("arguments", [("x + 1",), (sp.Eq(x, x),), ("x == x", None, ["x"]), ("x == 1", "1")])
def test_what_is_not_a_claim_is_refused(arguments):
    with pytest.raises(SymqueueError):
        check_identity(*arguments)


TERMS = st.sampled_from(
    ["x", "y", "-x", "x*y", "x - 1", "x^2", "2", "-1", "1/2", "abs(y)", "sqrt(x)", "exp(y)"]
)
LAWS = st.sampled_from(
    [
        "sqrt(A*B) == sqrt(A)*sqrt(B)",
        "(A^B)^C == A^(B*C)",
        "(A*B)^C == A^C*B^C",
        "log(A*B) == log(A) + log(B)",
        "log(A^B) == B*log(A)",
        "abs(A*B) == A*abs(B)",
    ]
)
RANGES = st.lists(st.sampled_from(["x > 0", "x >= 0", "y < 0", "x <= 1", "x*y < 1"]), max_size=2)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(LAWS, st.tuples(TERMS, TERMS, TERMS), RANGES)
def test_whatever_is_proved_holds_on_a_grid_by_sympys_arithmetic(law, terms, ranges):
    for letter, term in zip("ABC", terms, strict=True):
        law = law.replace(letter, f"({term})")
    claim, assumptions = read(law, evaluate=False), [read(text) for text in ranges]
    if not implies(assumptions, claim):
        return
    for values in itertools.product([-2, sp.Rational(-1, 2), sp.Rational(1, 2), 3], repeat=2):
        point = dict(zip((x, y), values, strict=True))
        if all(assumption.subs(point) for assumption in assumptions):
            left, right = (complex(side.subs(point)) for side in claim.args)
            assert left == pytest.approx(right, rel=1e-9, abs=1e-12)
