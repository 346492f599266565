"""Limit, L'Hôpital and remainder steps: true ones are proved, and wrong ones never are."""

from pathlib import Path

import pytest
import sympy

from symqueue import MG1, Derivation, Fact, General, SymqueueError, derivation

QUEUE = MG1("lambda", General())


@pytest.fixture
def d():
    script = derivation("Trial")(lambda d: None)
    draft = Derivation("trial", Path(__file__), script, None, None)
    draft.variable("x")
    draft.variable("s")
    return draft


@pytest.fixture
def known(d):
    d.let("a(z)", QUEUE.arrivals_pgf)
    d.let("rho", QUEUE.load)
    d.assume("rho < 1")
    return d.calc("a(1)").eq("1", by=d.model()), d.calc("a'(1)").eq("rho", by=d.model())


def last(chain):
    return chain._steps[-1]


QUOTIENT = "lim_up((z - 1)*a(z)/(z - a(z)), z, 1)"


def test_lhopital_computes_its_steps(d, known):
    chain = d.calc(QUOTIENT).eq(by=d.lhopital(*known)).eq(by=d.limit(*known))
    assert [(step.status, step.conditions) for step in chain._steps] == [("proved", ())] * 2
    assert chain.rhs == 1 / (1 - sympy.Symbol("rho", real=True))


@pytest.mark.parametrize(
    ("before", "after", "complaint"),
    [
        ("lim_up(z*a(z)/(z - a(z)), z, 1)", "lim_up((a(z) + z*a'(z))/(1 - a'(z)), z, 1)", "not 0/0"),
        ("lim_up((1 - a(z))/z, z, 1)", "lim_up(-a'(z), z, 1)", "not 0/0"),
        (QUOTIENT, "lim_up((a(z) + (z - 1)*a'(z))/(1 + a'(z)), z, 1)", ""),
        (QUOTIENT, "1/(1 + rho)", ""),
    ],
)
def test_a_wrong_lhopital_step_is_refuted(d, known, before, after, complaint):
    step = last(d.calc(before).eq(after, by=d.lhopital(*known)))
    assert step.status == "refuted"
    assert complaint in step.message


def test_lhopital_will_not_compute_what_is_not_zero_over_zero(d, known):
    with pytest.raises(SymqueueError, match="not 0/0"):
        d.calc("lim_up(a(z)/z, z, 1)").eq(by=d.lhopital(*known))


def test_a_premise_left_out_does_not_hide_zero_over_zero(d, known):
    assert last(d.calc(QUOTIENT).eq("0", by=d.limit())).status == "undecided"


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [
        ("lim((exp(x) - 1)/x, x, 0)", "1", "proved"),
        ("lim((1 - cos(x))/x**2, x, 0)", "1/2", "proved"),
        ("lim((1 - cos(x))/x**2, x, 0)", "1", "refuted"),
        ("lim((x**2 - 1)/(x - 1), x, 1)", "lim(x + 1, x, 1)", "proved"),
        ("lim(x, x, 1)", "lim(x, x, 2)", "refuted"),
        ("lim_up(floor(x), x, 1)", "1", "undecided"),
        ("lim(x*f(x), x, 0)", "0", "undecided"),
        ("lim(1/x, x, 0)", "0", "undecided"),
        ("lim(sqrt(c + x), x, 0)", "sqrt(c)", "undecided"),
        ("lim(1/x, x, oo)", "1", "refuted"),
        ("lim((2*x - c)/(x + 1), x, oo)", "2", "proved"),
        ("lim(sin(x), x, oo)", "0", "undecided"),
    ],
)
def test_limits_by_continuity(d, before, after, status):
    assert last(d.calc(before).eq(after, by=d.limit())).status == status


def test_a_name_does_not_hide_a_pole_or_a_removable_singularity(d):
    pole, hole = d.define("f(x) == 1/x"), d.define("h(x) == sin(x)/x")
    assert last(d.calc("lim(x*f(x), x, 0)").eq("0", by=d.limit(pole))).status != "proved"
    assert last(d.calc("lim(h(x), x, 0)").eq("1", by=d.limit(hole))).status == "proved"


def test_a_limit_from_one_side_does_not_give_the_other(d):
    below = d.cite(Fact("a theorem"), "lim_up(f(x), x, 0) == 2")
    assert last(d.calc("lim_up(f(x)**2, x, 0)").eq("4", by=d.limit(below))).status == "proved"
    assert last(d.calc("lim_down(f(x)**2, x, 0)").eq("4", by=d.limit(below))).status == "undecided"


def test_a_divisor_that_may_vanish_is_a_condition(d):
    step = last(d.calc("lim(x/(c*x + x**2), x, 0)").eq("1/c", by=d.lhopital()))
    assert (step.status, [str(c) for c in step.conditions]) == ("proved", ["Ne(c, 0)"])


@pytest.mark.parametrize(
    ("before", "after", "status", "complaint"),
    [
        ("g(2*x)", "1 - 2*x + 4*c*x**2 + o(x**2)", "proved", ""),
        ("g(2*x)", "1 - 2*x + o(x)", "proved", ""),
        ("g(2*x)", "1 - 2*x + 2*c*x**2 + o(x**2)", "refuted", "coefficient of x"),
        ("g(2*x)", "1 - 2*x + 4*c*x**2 + o(x**3)", "refuted", "the remainder is"),
        ("exp(x)", "1 + x + o(x**2)", "refuted", "coefficient of x"),
        ("o(x) - o(x)", "o(x**2)", "refuted", "the remainder is"),
        ("o(x)/x", "o(1, x)", "proved", ""),
        ("o(x)/x", "o(x)", "refuted", "the remainder is"),
        ("(x + o(x))/(2*x + o(x))", "(1 + o(1, x))/(2 + o(1, x))", "proved", ""),
        ("(x + o(x))/(2*x + o(x))", "(1 + o(1, x))/(3 + o(1, x))", "refuted", "in the numerator"),
        ("(x + x**2 + o(x**2))/(x + o(x))", "(1 + 2*x + o(x))/(1 + o(1, x))", "refuted", "in the numerator"),
        ("(x + o(x))/(x + o(x))", "(1 + o(1, x))/(1 + o(x))", "refuted", "in the denominator"),
        ("1 + o(x)", "cos(o(x))", "undecided", "each remainder"),
        ("1 - x + c*x**2 + o(x**2)", "g(x) + o(x**3)", "undecided", "no expansion"),
        ("f(x)", "f(0) + o(1, x)", "undecided", "no expansion"),
        ("g(1 + x)", "1 + o(1, x)", "undecided", "does not tend to 0"),
        ("o(s)", "o(1, x)", "undecided", "remainder in s"),
        ("x + o(x)", "x", "undecided", "must end in remainders"),
        ("lim((1 - g(x))/x, x, 0)", "1", "proved", ""),
        ("lim((g(x) - 1 + x)/x**2, x, 0)", "2*c", "refuted", ""),
        ("lim((g(x) - 1 + x - c*x**2)/x**3, x, 0)", "0", "undecided", "not known to tend"),
    ],
)
def test_remainder_steps(d, before, after, status, complaint):
    taylor = d.cite(Fact("two moments"), "g(s) == 1 - s + c*s**2 + o(s**2)")
    step = last(d.calc(before).eq(after, by=d.expansion(taylor)))
    assert step.status == status
    assert complaint in step.message


@pytest.mark.parametrize("formula", ["lim_down(r/(1 - r), c, 0)", "Sum(r, (c, 1, 3))", "r + o(c)"])
def test_a_name_may_not_hide_the_variable_that_moves(d, formula):
    d.define("u == c/2")
    d.define("r == u + 1")
    with pytest.raises(SymqueueError, match="u depends on c"):
        d.calc(formula)


def test_a_part_of_the_model_may_not_hide_it_either():
    script = derivation("Trial", model=QUEUE)(lambda d, queue: None)
    d = Derivation("trial", Path(__file__), script, QUEUE, None)
    d.let("rho", QUEUE.load)
    with pytest.raises(SymqueueError, match="rho depends on lambda"):
        d.calc("lim_down(rho/(1 - rho), lambda, 0)")


@pytest.mark.parametrize(
    ("before", "after", "proved"),
    [
        ("coefficient(3/(2 - c*x), x, n)", "3*c**n/2**(n + 1)", True),
        ("coefficient(3/(2 - c*x), x, n)", "3*c**n/2**n", False),
        ("coefficient(Sum(p(k)*x**k, (k, 0, oo)), x, n)", "p(n)", True),
        ("coefficient(Sum(p(k)*x**k, (k, 1, oo)), x, n)", "p(n)", False),
        ("coefficient(Sum(p(k)*x**(2*k), (k, 0, oo)), x, n)", "p(n)", False),
        ("coefficient(1/(1 - x), x, n - 1)", "1", False),
    ],
)
def test_a_coefficient_of_symbolic_order(d, before, after, proved):
    d.variable("n", "n >= 0", integer=True)
    assert (last(d.calc(before).eq(after)).status == "proved") == proved


def test_a_derivative_is_not_taken_across_a_kink_at_the_end_of_a_range(d):
    kinked = d.define("g(x) == max(x, 0)")
    right = d.calc("g(x)", where="x >= 0").eq("x", by=kinked).diff("x")
    assert last(d.calc("g'(1)").eq("1", by=right)).status == "proved"
    assert last(d.calc("g'(0)").eq("1", by=right)).status != "proved"


def test_a_fourier_series_is_not_differentiated_term_by_term(d):
    with pytest.raises(SymqueueError, match="only a power series"):
        d.define("f(x) == Sum(sin(k*x)/k, (k, 1, oo))").diff("x")


def test_plain_algebra_does_not_cancel_remainders(d):
    assert last(d.calc("o(x) - o(x)").eq("0")).status == "undecided"


def test_a_bare_remainder_must_name_its_variable(d):
    with pytest.raises(SymqueueError, match="name the variable"):
        d.calc("1 + o(1)")
