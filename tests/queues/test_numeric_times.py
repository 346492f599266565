"""Numeric distributions of the times of M/G/1, against routes that share nothing with inversion."""

import math
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest
from scipy import special, stats

from support.classical_times import (
    bessel_busy_density,
    borel_busy,
    erlang_wait,
    exact,
    graded_rule,
    mp,
    relative,
)
from support.variants import POLICIES, TwoClasses, Variant, last_come_wait
from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    Empirical,
    Exponential,
    FromTransform,
    Gamma,
    General,
    Hyperexponential,
    Lognormal,
    Lomax,
    Pareto,
    Uniform,
    Weibull,
)
from symqueue.errors import AccuracyError, UnsupportedError

MD1 = MG1(0.9, Deterministic(1))
UNIT = [(1, 1)]


def close(wanted, rel=1e-9):
    return pytest.approx(wanted, rel=rel, abs=0)


def test_reference_values():
    assert MG1(0.9, Gamma(2.5, 2.5)).sojourn_time.quantile(0.99) == close(32.16693723636109)
    assert MD1.waiting_time.sf([1, 2.5, 50, 200]) == close(
        [0.75403968888430503, 0.556099702130151, 2.9640999238631825e-5, 9.4952272691997954e-19]
    )
    assert MD1.waiting_time.quantile(0.99) == close(21.898237349540112)
    assert MG1(0.8, Lomax(2.5, 1.5)).waiting_time.sf([10, 1000]) == close(
        [0.2972481688472954, 2.405150103731376e-4]
    )
    u = np.array([0, 0.01, 1, 30, 680])
    assert MG1(3, Hyperexponential(["1/2", "1/2"], [3, 7])).waiting_time.sf(u) == close(
        (24 * np.exp(-u) + np.exp(-6 * u)) / 35
    )
    assert MG1(5, Exponential(6)).waiting_time.sf(1) == close(0.3065662, 1e-7)


@pytest.mark.parametrize(
    ("rate", "atoms", "points"),
    [
        (0.9, UNIT, [0, 1e-12, 0.999999999999, 1, 1.000000000001, 2, 3, 7.5, 60]),
        (0.001, UNIT, [0.5, 0.9999, 1, 2, 2.01, 9, 30]),
        (0.9999, UNIT, [0.3, 1, 2, 40]),
        (0.5, [(0.1, 0.5), (0.2, 0.3), (3.7, 0.2)], [0.3, 3.7, 3.8]),
    ],
)
def test_the_wait_at_and_beside_kinks(rate, atoms, points):
    wait = MG1(rate, Discrete(*zip(*atoms, strict=True))).waiting_time
    for t, below, above, density in zip(
        points, wait.cdf(points), wait.sf(points), wait.pdf(points), strict=True
    ):
        wanted = erlang_wait(rate, atoms, t)
        assert relative(below, wanted) < 1e-9 and relative(above, 1 - wanted) < 1e-9
        assert relative(density, erlang_wait(rate, atoms, t, density=True)) < 1e-9


def test_digits_at_a_kink_and_of_a_quantile():
    assert relative(MD1.waiting_time.sf(2, digits=40), 1 - erlang_wait(0.9, UNIT, 2)) < 1e-40
    median = MG1(5, Exponential(6)).waiting_time.quantile(0.5, digits=30)
    assert relative(median, mp.log(exact("5/3"))) < 1e-30


def test_atoms_and_the_quantiles_inside_them():
    assert list(MD1.waiting_time.quantile([0, 0.05, 0.1, 1])) == [0, 0, 0, math.inf]
    assert MD1.waiting_time.quantile(0.100000000001) == close(math.log1p(1e-11) / 0.9)
    assert list(MD1.sojourn_time.cdf([-1, 0.999999, 1])) == [0, 0, 0.1]
    assert MD1.sojourn_time.quantile(0.07) == 1


def test_small_values_next_to_the_lower_end():
    # An arrival to an empty queue is the only one who can leave this soon.
    assert MG1(0.25, Uniform(1, 3)).sojourn_time.cdf("1 + 10^-30") == close(0.25e-30)
    assert MG1(0.5, Gamma(20, 20)).sojourn_time.cdf(1e-13) == close(0.5 * special.gammainc(20, 2e-12))


def test_load_close_to_one():
    t = np.array([1, 1e4, 6.8e6])
    queue = MG1(0.9999, Exponential(1))
    assert queue.sojourn_time.sf(t) == close(np.exp(-t / 1e4))
    assert queue.heavy_traffic_limit.quantile(0.99) == close(math.log(100))


@pytest.mark.parametrize(
    ("service", "beyond", "t"),
    [
        (
            Lognormal(0, 1),
            lambda x: np.exp(0.5) * stats.norm.sf(np.log(x) - 1) - x * stats.norm.sf(np.log(x)),
            30,
        ),
        (Weibull(0.5, 1), lambda x: 2 * (1 + np.sqrt(x)) * np.exp(-np.sqrt(x)), 30),
        (Weibull(2, 1), lambda x: np.sqrt(np.pi) / 2 * special.erfc(x), 8),
        (Pareto(2.5, 1), lambda x: np.where(x < 1, 5 / 3 - x, np.maximum(x, 1) ** -1.5 / 1.5), 2),
    ],
    ids=["lognormal", "heavy Weibull", "light Weibull", "Pareto"],
)
def test_the_wait_solves_its_renewal_equation(service, beyond, t):
    """P(W > t) = rate (E[(S - t)+] + the integral of P(W > t - y) P(S > y))."""
    wait = MG1(0.3, service).waiting_time
    y, weights = graded_rule([0, t / 2, t], depth=8 if service == Weibull(0.5, 1) else 4, order=16)
    inner = weights @ (wait.sf(t - y) * service.sf(y))
    assert wait.sf(t) == close(0.3 * (beyond(t) + inner))


def test_heavy_tails_far_out():
    """There one long service is the whole of a long wait."""
    assert MG1(0.8, Lomax(2.5, 1.5)).waiting_time.sf(1.5e60) == close(4e-90)
    assert MG1(0.5, Lomax(2.5, 1.5)).busy_period.sf(3e16) == close(2e-40)
    z = mp.log(10**6)
    beyond = mp.exp(0.5) * mp.ncdf(1 - z) - 10**6 * mp.ncdf(-z)
    # The second term is the density of the residual life, times twice the mean wait.
    spare = 1 - 0.5 * mp.exp(0.5)
    wanted = 0.5 / spare * (beyond + mp.ncdf(-z) * 0.5 * mp.exp(2) / spare)
    assert relative(MG1(0.5, Lognormal(0, 1)).waiting_time.sf(10**6), wanted) < 3e-7


@pytest.mark.parametrize(
    ("rate", "points"), [(0.5, [1e-6, 1, 7000]), (0.9999, [2, 1e9]), (1, [1e12]), (3, [0.5, 300])]
)
def test_the_busy_period_density_is_a_bessel_function(rate, points):
    for t, density in zip(points, MG1(rate, Exponential(1)).busy_period.pdf(points), strict=True):
        assert relative(density, bessel_busy_density(rate, 1, t)) < 1e-9


def test_a_busy_period_that_keeps_ringing():
    """With nearly fixed service the density peaks at each whole number, which a coarse sum misses."""
    n = np.arange(1, 400)
    for t in (150, 150.1):
        wanted = stats.poisson.pmf(n - 1, 0.9 * t) / n @ stats.gamma.pdf(t, 2000 * n, scale=1 / 2000)
        assert MG1(0.9, Gamma(2000, 2000)).busy_period.pdf(t) == close(wanted)


@pytest.mark.parametrize(
    ("rate", "atoms", "points"),
    [
        (0.9, UNIT, [1, 1.99, 2, 140]),
        (0.2, UNIT, [500]),
        (1.5, UNIT, [3, 90]),
        (0.5, [(0.37, 0.5), (1.113, 0.5)], [1.483, 6]),
    ],
)
def test_lattice_busy_periods(rate, atoms, points):
    busy = MG1(rate, Discrete(*zip(*atoms, strict=True))).busy_period
    for t, below, above in zip(points, busy.cdf(points), busy.sf(points), strict=True):
        wanted = borel_busy(rate, atoms, t)
        assert relative(below, wanted) < 1e-9 and relative(above, 1 - wanted) < 1e-9
    with pytest.raises(UnsupportedError, match="no density"):
        busy.pdf(1)


def test_busy_period_quantiles_on_a_lattice_and_beyond_its_mass():
    assert borel_busy(0.9, UNIT, 139) < 0.99 <= borel_busy(0.9, UNIT, 140)
    assert MD1.busy_period.quantile(0.99) == 140
    overloaded = MG1(2, Exponential(1)).busy_period
    assert overloaded.quantile(0.6) == math.inf and overloaded.sf(1e5) == close(0.5)


def test_a_density_is_zero_where_no_busy_period_can_end():
    busy = MG1(0.5, Uniform(1, 1.2)).busy_period
    assert list(busy.pdf([1.1, 1.5, 2, 2.7])) == close([5 * math.exp(-0.55), 0, 0, 0])
    lcfs = MG1(0.9, Deterministic(1), discipline="lcfs").waiting_time
    assert list(lcfs.pdf([0.5, 3])) == close([0.9 * math.exp(-0.45), 0])


TIMES = [0.05, 1, 6]


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("policy", POLICIES)
def test_idle_policies_and_batches_against_their_chains(policy, batch):
    variant = Variant(policy, batch)
    for name in ("waiting_time", "sojourn_time", "busy_period"):
        chain = variant.times(name)
        assert getattr(variant.queue, name).sf(TIMES[1]) == close(chain.sf(TIMES[1]))


@pytest.mark.parametrize(("capacity", "rate"), [(2, 0.7), (6, 2), (40, 0.7), (40, 3)])
def test_a_finite_room_against_its_chain(capacity, rate):
    variant = Variant(capacity=capacity, rate=rate)
    for name in ("waiting_time", "sojourn_time"):
        chain = variant.times(name)
        assert getattr(variant.queue, name).sf([*TIMES, 25]) == close([chain.sf(t) for t in [*TIMES, 25]])


@pytest.mark.parametrize(("rate", "t"), [(0.9, 5000), (1, 10_100), (1.2, 9900)])
def test_a_room_of_ten_thousand(rate, t):
    """One who finds n waits for n exponential services."""
    n = np.arange(10_000)
    found = special.softmax(n * math.log(rate))
    tails = special.logsumexp(np.log(special.gammaincc(n[1:], t) + 1e-320) + n[1:] * math.log(rate))
    wanted = found[1:] @ special.gammaincc(n[1:], t) if rate >= 1 else 0.1 * math.exp(tails)
    assert MG1(rate, Exponential(1), capacity=10_000).waiting_time.sf(t) == close(wanted)


def test_a_room_for_two_with_fixed_service():
    """Only the first arrival during a service is admitted, and it waits for the rest."""
    wait, t = MG1(0.9, Deterministic(1), capacity=2).waiting_time, np.array([0, 0.5, 1 - 2.0**-13, 1])
    assert wait.sf(t) == close(-np.expm1(-0.9 * (1 - t)))


def test_a_large_batch_makes_a_staircase():
    """Before 1, only whoever is first in a batch that finds little work can have started."""
    wait = MG1(0.0001, Deterministic(1), batch=Deterministic(500)).waiting_time
    wanted = [0.95 / 500 * np.exp(0.0001 * (t - np.arange(math.floor(t) + 1))).sum() for t in (250, 250.9)]
    assert wait.cdf([250, 250.9]) == close(wanted)


def test_last_come_first_served_against_its_chain():
    variant = Variant()
    wait = MG1(variant.rate, variant.queue.service, discipline="lcfs").waiting_time
    assert wait.sf(TIMES) == close([last_come_wait(variant).sf(t) for t in TIMES])


def test_the_sawtooth_of_the_last_come_wait():
    """A rest x of a service ends the wait at x + n with x/(x + n) times the chance of n arrivals by then."""

    def density(t):
        return 0.9 * (t % 1) / t * stats.poisson.pmf(np.floor(t), 0.9 * t)

    wait = MG1(0.9, Deterministic(1), discipline="lcfs").waiting_time
    assert wait.pdf([7.5, 300.25]) == close(density(np.array([7.5, 300.25])))
    t, weights = graded_rule([300.25, *range(301, 6000)], depth=0, order=6)
    assert wait.sf(300.25) == close(weights @ density(t))


def test_geometric_batches_of_exponential_work():
    """A batch is one exponential service of half the rate, and a customer's stay is exponential too."""
    queue = MG1(0.25, Exponential(1), batch=FromTransform("exp(-s)/(2 - exp(-s))", "s"))
    assert queue.sojourn_time.sf([1, 2000]) == close(np.exp([-0.25, -500]))


def test_points_beyond_the_range_of_floats():
    wait = MG1(0.5, Exponential(1)).waiting_time
    assert wait.sf([5e-324, 1e308, 10**400]) == close([0.5, 0, 0])


@pytest.mark.parametrize("preemptive", [False, True])
def test_priority_classes_against_their_chain(preemptive):
    classes = TwoClasses(preemptive)
    for k in (0, 1):
        chain = classes.times("sojourn_time", k)
        assert classes.queue[k].sojourn_time.sf(TIMES) == close([chain.sf(t) for t in TIMES], 1e-7)
    low = classes.queue[1].waiting_time
    t, weights = graded_rule([0, 150], depth=5)
    assert weights @ low.sf(t) == close(classes.times("waiting_time", 1).moment(1), 1e-7)


def test_a_few_dozen_measured_times():
    samples = np.random.default_rng(1).uniform(1, 2, 36).tolist()
    queue, atoms = MG1(0.5, Empirical(samples)), [(x, "1/36") for x in samples]
    for t in (samples[0], 2.9):
        assert relative(queue.waiting_time.cdf(t), erlang_wait(0.5, atoms, t)) < 1e-9
        assert relative(queue.waiting_time.pdf(t), erlang_wait(0.5, atoms, t, density=True)) < 1e-9
    assert relative(queue.busy_period.cdf(3.1), borel_busy(0.5, atoms, 3.1)) < 1e-9


def test_very_many_measured_times():
    """Below twice the least sample, Erlang's sum has two terms, and so has that of the busy period."""
    x = np.random.default_rng(2).uniform(1, 2, 100_000)
    queue, spare = MG1(0.5, Empirical(x)), 1 - 0.5 * x.mean()
    y = 0.5 * np.maximum(1.7 - x, 0)
    below = spare * (math.exp(0.85) - np.mean(y * np.exp(y)))
    assert queue.waiting_time.quantile(below) == close(1.7)
    assert queue.sojourn_time.cdf(1.7) == close(spare * np.mean(np.exp(y) * (x <= 1.7)))


def test_a_law_known_only_by_its_transform():
    given = MG1(0.3, FromTransform("exp(-s)*log(1 + s)/s", "s"))
    assert given.service.pdf(3) == close(special.exp1(2))
    assert given.waiting_time.cdf(0.9) == close(0.55 * math.exp(0.27))


def test_tail_asymptotes():
    assert MG1(3, Hyperexponential(["1/2", "1/2"], [3, 7])).waiting_time.tail_asymptote() == close(
        (1, 24 / 35)
    )
    rate, constant = MD1.sojourn_time.tail_asymptote(digits=25)
    assert relative(mp.mpf(constant) * mp.exp(-mp.mpf(rate) * 61), 1 - erlang_wait(0.9, UNIT, 60)) < 1e-22
    for time, why in [
        (MG1(0.3, Lognormal(0, 1)).waiting_time, "heavy"),
        (MG1(0.5, Exponential(1)).busy_period, "further factor"),
        (Gamma(2, 1), "further factor"),
        (Uniform(0, 1), "bounded"),
    ]:
        with pytest.raises(UnsupportedError, match=why):
            time.tail_asymptote()


def test_what_cannot_be_found_is_refused():
    with pytest.raises(UnsupportedError, match="only moments"):
        MG1(0.5, General(moments=[1, 2])).waiting_time.sf(1)
    with pytest.raises(AccuracyError, match="round the times"):
        MG1(0.5, Empirical(np.random.default_rng(3).uniform(0, 2, 20_000))).waiting_time.sf(1, digits=30)


def test_threads_agree_and_leave_the_precision_alone():
    before = flint.ctx.prec
    with ThreadPoolExecutor(3) as pool:
        found = list(
            pool.map(lambda digits: float(MD1.waiting_time.sf(50, digits=digits)), [None, 20, None, 12])
        )
    assert found == close([2.9640999238631825e-5] * 4) and flint.ctx.prec == before
