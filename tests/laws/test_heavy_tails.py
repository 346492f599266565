"""Moments that diverge, in laws and in queues."""

import pytest
import sympy
from scipy import integrate, optimize, stats
from sympy import oo

from support.compare import near
from symqueue import (
    MG1,
    Deterministic,
    Exponential,
    Lognormal,
    Lomax,
    Mixture,
    MultipleVacations,
    Pareto,
    PriorityMG1,
    SymqueueError,
    ThresholdMG1,
    Weibull,
)

# Each quantity, and how many moments of the law its nth moment needs beyond n.
QUANTITIES = {
    "law": (lambda law: law, 0),
    "nested": (lambda law: Mixture([0.5, 0.5], [law + Deterministic(1), Exponential(1)]), 0),
    "wait": (lambda law: MG1(0.1, law).waiting_time, 1),
    "count": (lambda law: MG1(0.1, law).number_in_system, 1),
    "busy": (lambda law: MG1(0.1, law).busy_period, 0),
    "served": (lambda law: MG1(0.1, law).served_in_busy_period, 0),
    "lcfs": (lambda law: MG1(0.1, law, discipline="lcfs").waiting_time, 1),
    "room": (lambda law: MG1(0.1, law, capacity=2).waiting_time, 0),
    "vacation": (lambda law: MG1(0.1, Exponential(1), when_idle=MultipleVacations(law)).waiting_time, 1),
    "threshold": (lambda law: ThresholdMG1(0.1, law, Exponential(1), 1).number_in_system, 1),
    "held up": (lambda law: PriorityMG1([(0.1, Exponential(1)), (0.1, law)])[0].waiting_time, 1),
}


@pytest.mark.parametrize("name", QUANTITIES)
def test_which_moments_diverge(name):
    build, extra = QUANTITIES[name]
    shape = sympy.Symbol("a", positive=True)
    symbolic = build(Lomax(shape, 1)).var()
    edge, inside = 2 + extra, sympy.Rational(5, 2) + extra
    assert build(Lomax(edge, 1)).var() == symbolic.subs(shape, edge) == oo
    assert build(Lomax(edge, 1)).moment(2, digits=15) == float("inf")
    assert float(symbolic.subs(shape, inside)) == near(build(Lomax(inside, 1)).var(digits=15))


def test_a_symbolic_shape_gives_the_textbook_form():
    a, x, lam = sympy.symbols("a x lam", positive=True)
    wait = MG1(lam, Pareto(a, x)).waiting_time
    assert wait.mean().args[0].expr == a * lam * x**2 * (a - 1) / (a - 2) / (a - 1 - a * lam * x) / 2
    assert sympy.Gt(a, 1) in wait.conditions


def test_a_preempting_class_does_not_see_a_heavy_tail_below():
    queue = PriorityMG1([(0.5, Exponential(1)), (0.1, Pareto(0.5, 1))], preemptive=True)
    assert queue[0].waiting_time.mean() == 1


def test_an_infinite_mean_is_unstable_and_leaves_the_busy_period_defective():
    queue = MG1(0.5, Pareto(0.5, 1))
    with pytest.raises(SymqueueError, match="unstable"):
        queue.waiting_time.mean()
    assert queue.busy_period.mean() == oo

    def no_arrivals(w):
        return integrate.quad(lambda x: stats.poisson.pmf(0, 0.5 * (1 - w) * x) * 0.5 * x**-1.5, 1, 200)[0]

    assert queue.busy_period.lst(0, digits=15) == near(optimize.brentq(lambda w: no_arrivals(w) - w, 0, 0.5))


@pytest.mark.parametrize("law", [Lognormal(0, 1), Weibull(0.5, 1), Pareto(3, 1), Lomax(3, 1)], ids=repr)
def test_the_transform_diverges_below_zero(law):
    assert law.lst(-0.001) == MG1(0.1, law).waiting_time.lst(-0.001) == oo


def test_a_heavy_left_tail():
    step = Exponential(1) - Pareto(2.5, 1)
    assert [step.moment(3), step.moment(4), step.lst(1)] == [-oo, oo, oo]
    symbolic = (Exponential(1) - Pareto("a", 1)).mean()
    assert [symbolic.subs(*symbolic.free_symbols, a) for a in (1, 2)] == [-oo, -1]
    with pytest.raises(SymqueueError, match="oo - oo"):
        (Pareto(1, 1) - Pareto(1, 1)).mean()
