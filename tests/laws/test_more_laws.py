"""Continuous laws, sums and mixtures, alone and in every model, against SciPy and quadrature."""

import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from scipy import linalg, special, stats

from support.chains import departure_matrix, stationary
from support.compare import near
from support.threshold import threshold_chain
from symqueue import (
    MG1,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    FromTransform,
    Hypoexponential,
    InverseGaussian,
    Lognormal,
    Lomax,
    Mixture,
    MultipleVacations,
    Normal,
    Pareto,
    PhaseType,
    PriorityMG1,
    Setup,
    SymqueueError,
    ThresholdMG1,
    Uniform,
    Weibull,
)
from symqueue.notation.latex import latex

GENERATOR = np.array([[-2.0, 1.0], [0.5, -3.0]])
SAMPLES = np.arange(1, 41) ** 2 / 640
RATE, STATES = 0.5, 24


def rule(density, low=0.0):
    """Points and weights for expectations: the trapezoid rule in log(x - low)."""
    gaps = np.exp(np.arange(-60, 14, 0.04))
    return low + gaps, density(low + gaps) * gaps * 0.04


def phase_density(x):
    values, vectors = linalg.eig(GENERATOR)
    weights = ([0.5, 0.4] @ vectors) * linalg.solve(vectors, -GENERATOR.sum(axis=1))
    return np.exp(np.outer(x, values.real)) @ weights


def joined(*parts):
    return np.concatenate([x for _, (x, _) in parts]), np.concatenate([p * w for p, (_, w) in parts])


PEERS = {
    Lognormal(-0.3, 0.5): stats.lognorm(0.5, scale=np.exp(-0.3)),
    Weibull(0.7, 0.5): stats.weibull_min(0.7, scale=0.5),
    Weibull(2, 1): stats.weibull_min(2),
    Pareto(6.5, 0.5): stats.pareto(6.5, scale=0.5),
    Lomax(7, 5): stats.lomax(7, scale=5),
    InverseGaussian(0.8, 2): stats.invgauss(0.4, scale=2),
}
RULES = {law: rule(peer.pdf, peer.support()[0]) for law, peer in PEERS.items()} | {
    Hypoexponential([2, 3]): rule(lambda x: -6 * np.exp(-2 * x) * np.expm1(-x)),
    PhaseType([0.5, 0.4], GENERATOR): joined((1, rule(phase_density)), (0.1, (np.zeros(1), np.ones(1)))),
    Mixture([0.25, 0.75], [Deterministic(0.5) + Erlang(2, 4), Lomax(7, 5)]): joined(
        (0.25, rule(stats.gamma(2, 0.5, 0.25).pdf, 0.5)), (0.75, rule(stats.lomax(7, scale=5).pdf))
    ),
    FromTransform("log(1 + s)/s", "s"): rule(special.exp1),
    Empirical(SAMPLES): (SAMPLES, np.full(40, 1 / 40)),
}
every_law = pytest.mark.parametrize("law", RULES, ids=lambda law: type(law).__name__)


def expect(law, function):
    points, weights = RULES[law]
    return function(points) @ weights


@cache
def arrivals(law):
    return expect(law, lambda x: stats.poisson.pmf(np.arange(STATES)[:, None], RATE * x))


@every_law
def test_moments_and_transform(law):
    for n in (1, 2, 3):
        assert float(law.moment(n)) == near(expect(law, lambda x, n=n: x**n))
    for s in (0.7, 2 + 1j):
        assert law.lst(s, digits=15) == near(expect(law, lambda x, s=s: np.exp(-s * x)))
    s = sympy.Symbol("s")
    slope = law.lst(s).diff(s)
    assert float(slope.subs(s, 2)) == near(expect(law, lambda x: -x * np.exp(-2 * x)))
    assert law.lst(0) == 1
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize(
    ("law", "peer"),
    [*PEERS.items(), (Normal(-1, 2), stats.norm(-1, 2)), (Erlang(3, 2), stats.gamma(3, scale=0.5))],
    ids=lambda value: type(value).__name__,
)
def test_density_survival_and_support(law, peer):
    x = sympy.Rational(13, 10)
    assert float(law._density(x)) == near(peer.pdf(1.3))
    assert float(law._survival(x)) == near(peer.sf(1.3))
    assert (float(law._lower_end), float(law._upper_end)) == peer.support()
    assert float(law.moment(4)) == near(peer.moment(4))


@every_law
def test_plain_and_finite_queues(law):
    """Cutting the departure chain short changes no ratio of its probabilities."""
    idle = 1 - RATE * expect(law, lambda x: x)
    matrix = departure_matrix(arrivals(law))[:3, :3]
    matrix[:, 2] = 1 - matrix[:, :2].sum(axis=1)
    departures = stationary(matrix)
    chain = departures / departures[0] * idle
    queue = MG1(RATE, law)
    assert float(queue.number_in_system.probability(2)) == near(chain[2])
    assert queue.number_in_system.probability(2, digits=15) == near(chain[2])
    assert float(queue.served_in_busy_period.probability(2)) == near(arrivals(law)[1] * arrivals(law)[0])
    blocked = MG1(RATE, law, capacity=3).blocking_probability()
    assert float(blocked) == near(1 - 1 / (departures[0] + 1 - idle))


@every_law
def test_threshold_queue(law):
    chain = threshold_chain(arrivals(law), stats.nbinom.pmf(np.arange(STATES), 1, 8 / 8.5), 2).sum(axis=0)
    count = ThresholdMG1(RATE, law, Exponential(8), 2).number_in_system
    assert float(count.probability(3) / count.probability(0)) == near(chain[3] / chain[0], 1e-5)


@every_law
def test_mean_waits_of_the_variants(law):
    """Pollaczek and Khinchine's mean, with the residual vacation, and Cobham's formula."""
    m1, m2 = (expect(law, lambda x, n=n: x**n) for n in (1, 2))
    wait = RATE * m2 / (2 * (1 - RATE * m1))
    assert float(MG1(RATE, law, discipline="lcfs").waiting_time.mean()) == near(wait)
    away = MG1(RATE, law, when_idle=MultipleVacations(law))
    assert float(away.waiting_time.mean()) == near(wait + m2 / (2 * m1))
    lower = PriorityMG1([(0.2, law), (0.3, law)])[1]
    assert float(lower.waiting_time.mean()) == near(wait / (1 - 0.2 * m1))


def test_transforms_to_many_digits_and_far_out():
    with mpmath.workdps(45):
        s = mpmath.mpc(1, 2)
        lognormal = mpmath.quad(lambda y: mpmath.npdf(y) * mpmath.exp(-mpmath.exp(y)), range(-15, 7, 3))
        rayleigh = 1 - s * mpmath.sqrt(mpmath.pi) / 2 * mpmath.exp(s**2 / 4) * mpmath.erfc(s / 2)
        assert abs(Lognormal(0, 1).lst(1, digits=40) / lognormal - 1) < 1e-38
        assert abs(Weibull(2, 1).lst(1 + 2j, digits=40) / rayleigh - 1) < 1e-38
    for s in (1e-6, 1e6, 300j):
        root = np.sqrt(complex(s))
        expected = np.sqrt(np.pi) / (2 * root) * special.erfcx(1 / (2 * root))
        assert Weibull(0.5, 1).lst(s, digits=15) == near(expected, 1e-12)
    assert Weibull(2, 1).lst(-6, digits=15) == near(1 + 3 * np.sqrt(np.pi) * special.erfcx(-3), 1e-12)


def test_integral_transforms_differentiate_expand_and_print():
    s, sigma = sympy.symbols("s sigma", positive=True)
    transform = Lognormal(0, sigma).lst(s)
    step = (Lognormal(0, 1.0001).lst(2) - Lognormal(0, 0.9999).lst(2)) / 0.0002
    assert float(transform.diff(sigma).subs({sigma: 1, s: 2})) == near(float(step), 1e-6)
    assert transform.series(s, 0, 2).removeO() == 1 - s * sympy.exp(sigma**2 / 2)
    assert latex(transform) == r"\mathcal{L}_{\sigma}{\left(s\right)}"
    for law in (Lognormal(0, 1), Weibull(3, 1)):
        by_quadrature = sympy.lambdify(s, law.lst(s).rewrite(sympy.Integral), "scipy")
        assert by_quadrature(1) == near(law.lst(1, digits=15), 1e-7)


def test_sums_and_differences():
    step = Uniform(0, 2) - (Erlang(2, 3) + Normal(1, 2))
    assert (step.mean(), step.var()) == (sympy.Rational(-2, 3), sympy.Rational(41, 9))
    assert repr(step) == "Uniform(0, 2) - Erlang(2, 3) - Normal(1, 2)"
    laplace = Exponential(1) - Exponential(1)
    assert [laplace.moment(n) for n in (3, 4)] == [0, 24]
    assert (laplace.lst(0.5), laplace.lst(1), laplace.lst(-1)) == (sympy.Rational(4, 3), sympy.oo, sympy.oo)
    assert float(sum([Exponential(2)] * 3).moment(4)) == near(stats.gamma(3, scale=0.5).moment(4))


def test_symbolic_phase_type():
    a, b, p, s = sympy.symbols("a b p s", positive=True)
    coxian = PhaseType([1, 0], [[-a, p * a], [0, -b]])
    assert sympy.cancel(coxian.lst(s) - a / (a + s) * (1 - p + p * b / (b + s))) == 0
    assert PhaseType([1, 0], [[-5, 0], [0, -1]])._decay_rate == 5
    assert PhaseType([1 / 3] * 3, [[-1, 1 / 3, 2 / 3], [0, -1, 0], [0, 0, -1]]).mean() == sympy.Rational(4, 3)


@pytest.mark.parametrize(
    "build",
    [
        lambda law: MG1("mu", law).waiting_time,
        lambda law: MG1(0.1, Exponential("mu"), when_idle=Setup(law)).waiting_time,
        lambda law: PriorityMG1(iter([(0.1, law), (0.1, Exponential("mu"))]))[1].waiting_time,
        lambda law: Mixture([0.5, 0.5], [law + Deterministic(1), Exponential("mu")]),
        lambda law: Exponential("mu") - law,
    ],
)
def test_a_name_of_either_sign_meets_a_positive_one(build):
    assert build(Lognormal("mu", 1)).mean().free_symbols == {sympy.Symbol("mu", positive=True)}


def test_a_signed_name_stays_signed_alone_and_a_given_symbol_is_never_replaced():
    assert Normal("mu", 1).mean().is_positive is None
    assert str(Lognormal("log(m) - sigma**2/2", "sigma").mean()) == "m"
    with pytest.raises(SymqueueError, match="both named mu"):
        MG1("mu", Lognormal(sympy.Symbol("mu", real=True), 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PhaseType([0.7, 0.7], GENERATOR), "at most 1"),
        (lambda: PhaseType([1.5, -0.5], GENERATOR), "negative"),
        (lambda: PhaseType([1], GENERATOR), "a row for each"),
        (lambda: PhaseType([1, 0], [[-1, 2], [0, -1]]), "row 1 .* sums to 1"),
        (lambda: PhaseType([1, 0], [[-1, 0], [-1, -1]]), "row 2 .* negative rate"),
        (lambda: PhaseType([1, 0], [[-1, 1], [1, -1]]), "never ends"),
        (lambda: PhaseType([1], [[1]]), "diagonal"),
        (lambda: Lognormal(0, 0), "sigma must be positive"),
        (lambda: Pareto(-1, 1), "shape must be positive"),
        (lambda: Hypoexponential([]), "empty"),
        (lambda: Exponential(1) + 2, "Deterministic"),
        (lambda: MG1(0.1, Normal(5, 1)), "cannot be negative"),
        (lambda: MG1(0.1, Exponential(1) - Deterministic(1)), "cannot be negative"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SymqueueError, match=message):
        call()
