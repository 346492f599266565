"""Exports of the other models and laws, against classical results and the reference table."""

import math

import mpmath
import numpy as np
import pytest
import sympy

from support.exported import exported
from symqueue import Lognormal, Pareto, SymqueueError, Weibull, lambdify
from symqueue.emit.python import export
from symqueue.queues.model_text import read_model

mp = mpmath.MPContext()
mp.dps = 25
x = sympy.Symbol("x")


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def test_threshold():
    module = exported("ThresholdMG1(lam, Exponential(mu), Deterministic(d), 1)")
    assert module.number_in_system_mean(lam=1, mu=0.8, d=0.5) == close(1.9558521561, 1e-10)
    assert not hasattr(module, "waiting_time_var")
    with pytest.raises(ValueError, match="unstable"):
        module.first_service_share(lam=1, mu=8, d=1)


def test_a_finite_room_takes_any_load():
    blocking = exported("M/M/1/3").blocking_probability
    assert blocking(lam=[0.5, 1, 2], mu=1) == close([1 / 15, 1 / 4, 8 / 15])
    with pytest.raises(SymqueueError, match="capacity is limited"):
        export(read_model("M/M/1/10000"))


def test_each_priority_class_has_its_own_load():
    module = exported("PriorityMG1([(a, Exponential(1)), (b, Exponential(1))], preemptive=True)")
    assert module.class_0_sojourn_time_mean(a=0.75) == close(4)
    assert module.class_1_sojourn_time_mean(a=0.5, b=0.25) == close(1 / (0.5 * 0.25))
    with pytest.raises(ValueError, match=r"is 1\.25"):
        module.class_1_sojourn_time_mean(a=0.75, b=0.5)


def test_an_n_policy_needs_a_whole_number():
    module = exported("MG1(lam, Exponential(1), when_idle=NPolicy(n))")
    assert module.number_in_system_mean(lam=0.5, n=[1, 4]) == close([1, 2.5])
    assert module.number_in_system_pgf(-0.5, lam=0.5, n=3) == close(0.4 * 0.75 / 3)
    with pytest.raises(ValueError, match="whole number"):
        module.number_in_system_mean(lam=0.5, n=2.5)


def test_a_chain_needs_probabilities():
    mean = exported("EmbeddedChain(3/4 + z^2/4, [1 - p + p*z], z)").state_mean
    # Balance gives p/(3/4) times the mass of 0 to state 1, and then a ratio of 1/3.
    assert mean(p=0.75) == close(2.25 / 2.5)
    with pytest.raises(ValueError, match="must have"):
        mean(p=1.5)


@pytest.mark.parametrize("target", ["numpy", "math"])
def test_gamblers_ruin_through_zero_drift(target):
    module = exported("RandomWalk(Discrete([1, -1], [p, 1 - p]))", target)
    assert module.exit_probability(2, -1, p=1 / 3) == close(1 / 7)
    assert module.exit_probability(3, -2, p=0.5) == module.wald_approximation(3, -2, p=0.5) == close(0.4)
    for function, arguments in [(module.kingman_bound, (1,)), (module.exit_probability, (2, 1))]:
        with pytest.raises(ValueError, match="must have"):
            function(*arguments, p=0.75)


def test_renewal_arrivals():
    assert exported("D/M/1").waiting_time_mean(a=0.5, mu=3) == close(0.23860673, 1e-7)
    with pytest.raises(ValueError, match="unstable"):
        exported("D/M/1").waiting_time_mean(a=0.25, mu=3)


@pytest.mark.parametrize("target", ["numpy", "math", "mpmath"])
def test_a_heavy_tail_gives_infinite_moments(target):
    mean = exported("MG1(0.1, Pareto(a, 1))", target).waiting_time_mean
    assert [mean(a=a) for a in (1.5, 2, 2.5)] == [math.inf, math.inf, close(0.3)]
    with pytest.raises(ValueError, match="a > 1"):
        mean(a=0.5)


def test_convergence_that_depends_on_a_shape():
    pgf = exported("MG1(0.5, Weibull(k, 1))").arrivals_pgf
    assert pgf(2, k=1) == close(2)
    assert pgf(3, k=2) == close(1 + math.sqrt(math.pi) * math.exp(0.25) * (1 + math.erf(0.5)) / 2)
    for k, z in [(0.8, 1.001), (1, 3.5)]:
        with pytest.raises(ValueError, match="diverges"):
            pgf(z, k=k)


def test_moments_that_no_law_has():
    mean = exported("M/G/1").waiting_time_mean
    assert mean(lam=5, m1=0.1, m2=0.01) == close(0.05)
    with pytest.raises(ValueError, match="not central moments"):
        mean(lam=0.5, m1=1, m2=0.5)


def test_measured_times_are_written_into_the_module():
    times = [n / 20 for n in range(1, 31)] + [0.5]
    pgf = exported(f"MG1(lam, Empirical({times}))", "math").arrivals_pgf
    assert pgf(0.25, lam=2) == close(np.mean(np.exp(-1.5 * np.array(times))))


@pytest.mark.parametrize(
    ("law", "density", "start"),
    [
        (Lognormal(0, 0.5), lambda t: mp.npdf(mp.log(t), 0, 0.5) / t, 0),
        (Weibull(1.5, 1), lambda t: 1.5 * mp.sqrt(t) * mp.exp(-t * mp.sqrt(t)), 0),
        (Pareto(3, 1), lambda t: 3 / t**4, 1),
    ],
)
def test_transforms_that_are_integrals(law, density, start):
    transform = lambdify(law.lst(x))
    for s in [1e-3, 3, 1 + 2j]:
        expected = mp.quad(lambda t, s=s: mp.exp(-s * t) * density(t), [start, 2, 10, 1000, mp.inf])
        assert transform(s) == close(complex(expected))
    # This cancels, so it is computed in decimals.
    assert lambdify((1 - law.lst(x)) / x)(1e-15) == close(
        float(mp.quad(lambda t: t * density(t), [start, 2, mp.inf]))
    )


@pytest.mark.parametrize(
    ("expr", "point", "expected"),
    [
        (sympy.gamma(x), -2.5, math.gamma(-2.5)),
        ((sympy.gamma(1 + x) - 1) / x, 0, -np.euler_gamma),
        (sympy.binomial(x, 30), 60, math.comb(60, 30)),
        (sympy.erfc(x), 10, math.erfc(10)),
        (sympy.Min(x, 1) + sympy.sinh(x) / x, [0, 2], [1, 1 + math.sinh(2) / 2]),
        (sympy.CRootOf(x**3 - 2, 0) * x, 3, 3 * 2 ** (1 / 3)),
    ],
)
def test_special_functions(expr, point, expected):
    assert lambdify(expr)(point) == close(expected)


def test_one_bound_for_a_range_misses_no_bad_point():
    points = np.random.default_rng(0).permutation(np.r_[np.linspace(-3, 9, 20_000), 1e-7, -1e-13, 0])
    expected = [
        math.expm1(a) / a - 1 if abs(a) > 0.01 else sum(a**n / math.factorial(n + 1) for n in range(1, 8))
        for a in points
    ]
    np.testing.assert_allclose(lambdify("(exp(x) - 1 - x)/x")(points), expected, rtol=1e-12)
    mean = exported("M/M/1").sojourn_time_mean
    lam, mu = np.linspace(0.1, 1, 20_000), np.linspace(2, 3, 20_000)
    np.testing.assert_allclose(mean(lam=lam, mu=mu), 1 / (mu - lam), rtol=1e-12)
    for bad, complaint in [(0, "positive"), (np.nan, "finite"), (2.5, "unstable")]:
        with pytest.raises(ValueError, match=complaint):
            mean(lam=np.r_[lam, bad], mu=2.5)
