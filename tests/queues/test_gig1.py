import numpy as np
import pytest
import sympy
from scipy import integrate, optimize, stats
from sympy import Rational

from support.walks import every_path, stationary_wait
from symqueue import (
    GIG1,
    MG1,
    Deterministic,
    Discrete,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    General,
    Hyperexponential,
    Lognormal,
    Lomax,
    PhaseType,
    SymqueueError,
    Uniform,
    Weibull,
)
from symqueue.queues.walks.fourier import SpitzerSum

lam, mu = sympy.symbols("lam mu", positive=True)
TWO_POINT = GIG1(Deterministic(1), Discrete([0, 2], [2 / 3, 1 / 3]))


def stages_found(arrivals, stages, size=260):
    """With Erlang service the work is a number of stages. `arrivals[j]` is the chance that j end in a gap."""
    return stationary_wait({stages - j: chance for j, chance in enumerate(arrivals)}, size)


def test_the_reference_table():
    means = [TWO_POINT.waiting_time_of(n).mean() for n in range(1, 6)]
    assert means == [0, Rational(1, 3), Rational(4, 9), Rational(5, 9), Rational(50, 81)]
    assert GIG1(Erlang(2, 1.6), Erlang(2, 2)).waiting_time.mean() == (47 + sympy.sqrt(161)) / 32
    finch = GIG1(Deterministic(0.5), Exponential(3)).waiting_time
    assert [float(finch.mean()), finch.mean(digits=12)] == pytest.approx([0.238606735] * 2, abs=5e-9)


def test_the_nth_wait_agrees_with_enumeration():
    gaps, services = {1: Rational(1, 4), 3: Rational(3, 4)}, {0: Rational(1, 3), 4: Rational(2, 3)}
    pairs, chances = every_path({(y, x): p * q for y, p in services.items() for x, q in gaps.items()}, 4)
    waits = np.zeros(len(pairs), int)
    for n in range(4):
        waits = np.maximum(waits + pairs[:, n, 0] - pairs[:, n, 1], 0)
    wait = GIG1(*(Discrete(list(law), list(law.values())) for law in (gaps, services))).waiting_time_of(5)
    assert [wait.moment(k) for k in (1, 2, 3)] == [sum(chances * waits**k) for k in (1, 2, 3)]
    assert wait.lst(sympy.log(2)) == sum(chance / 2**w for chance, w in zip(chances, waits, strict=True))


@pytest.mark.parametrize(
    ("gap", "ended"),
    [
        (Erlang(2, 1.6), stats.nbinom(2, 1.6 / 4.6).pmf),
        (Deterministic(0.8), stats.poisson(2.4).pmf),
        (Gamma(0.5, 0.4), stats.nbinom(0.5, 0.4 / 3.4).pmf),
    ],
    ids=["erlang", "deterministic", "gamma"],
)
def test_the_nth_wait_agrees_with_the_chain_of_stages(gap, ended):
    found, counts = np.eye(20)[0], np.arange(20)
    for _ in range(5):
        joined = np.roll(found, 3)
        found = np.array([joined @ ended(counts - left) for left in counts])
        found[0] = 1 - found[1:].sum()
    wait = GIG1(gap, Erlang(3, 3)).waiting_time_of(6)
    assert float(wait.mean()) == pytest.approx(found @ counts / 3, rel=1e-11)
    assert wait.moment(2, digits=12) == pytest.approx(found @ (counts * (counts + 1)) / 9, rel=1e-11)
    assert wait.cdf(0) == pytest.approx(found[0])
    assert float(wait.lst(1)) == pytest.approx(found @ 0.75**counts, rel=1e-11)


def test_the_second_wait_after_rational_arrivals_agrees_with_quadrature():
    wait = GIG1(Erlang(2, 1.5), Deterministic(1)).waiting_time_of(2)

    def mean_of(function):
        gap = stats.gamma(2, scale=1 / 1.5)
        return integrate.quad(lambda x: function(1 - x) * gap.pdf(x), 0, 1)[0] + function(0) * gap.sf(1)

    assert float(wait.moment(2)) == pytest.approx(mean_of(lambda w: w**2))
    assert float(wait.lst(2)) == pytest.approx(mean_of(lambda w: np.exp(-2 * w)))
    assert wait.cdf(0) == pytest.approx(mean_of(lambda w: w == 0))
    second = GIG1(Exponential(lam), Exponential(mu)).waiting_time_of(2).mean()
    assert sympy.cancel(second - lam / (mu * (lam + mu))) == 0


def test_the_nth_wait_of_other_laws_is_numeric():
    # E[(Y - X)^+] is the integral of y**2/4 against the uniform density 2/3.
    wait = GIG1(Uniform(0, 2), Uniform(0, 1.5)).waiting_time_of(2)
    assert float(wait.mean()) == pytest.approx(3 / 16, rel=1e-12)
    with pytest.raises(SymqueueError, match="only its mean"):
        wait.var()
    queue = GIG1(Deterministic(1), Erlang(3, 3.3))
    exact = queue.waiting_time_of(101).mean(digits=15)
    assert float(SpitzerSum(queue._step, 100).ball(9)) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(
    ("gap", "ended"),
    [
        (Deterministic(1.25), stats.poisson(5).pmf),
        (Erlang(3, 2.4), stats.nbinom(3, 2.4 / 6.4).pmf),
        (Gamma(1.5, 1), stats.nbinom(1.5, 1 / 5).pmf),
        (Uniform(0, 3), lambda j: stats.poisson(12).sf(j) / 12),
    ],
    ids=["deterministic", "erlang", "gamma", "uniform"],
)
def test_the_stationary_wait_agrees_with_the_chain_of_stages(gap, ended):
    queue, found = GIG1(gap, Erlang(4, 4)), stages_found(ended(np.arange(200)), 4)
    counts = np.arange(len(found))
    assert float(queue.waiting_time.mean()) == pytest.approx(found @ counts / 4, rel=1e-9)
    assert queue.waiting_time.moment(2, digits=12) == pytest.approx(
        found @ (counts * (counts + 1)) / 16, rel=1e-9
    )
    assert queue.sojourn_time.lst(1, digits=12) == pytest.approx(found @ 0.8 ** (counts + 4), rel=1e-9)
    times = np.array([0, 0.7, 6])
    tail = stats.poisson.cdf(counts - 1, 4 * times[:, None]) @ found
    assert queue.waiting_time.sf(times) == pytest.approx(tail, rel=1e-8)
    little = (found @ counts / 4 + 1) / float(gap.mean())
    assert queue.number_in_system.mean(digits=12) == pytest.approx(little, rel=1e-9)


def test_a_tail_after_arrivals_with_no_closed_transform():
    # With exponential service the tail is sigma*exp(-(1 - sigma)*t), where sigma = A*(1 - sigma).
    gap = stats.weibull_min(0.7, scale=1.12)
    sigma = optimize.brentq(lambda x: gap.expect(lambda t: np.exp((x - 1) * t)) - x, 0.1, 0.95)
    tail = GIG1(Weibull(0.7, 1.12), Exponential(1)).waiting_time.sf([0, 4])
    assert tail == pytest.approx(sigma * np.exp((sigma - 1) * np.array([0, 4])))


def test_erlang_arrivals_to_a_fixed_service_wait_as_in_the_many_server_queue():
    # Every third Poisson arrival joins, so this is the wait of M/D/3, which Crommelin's series gives.
    rate, rounds, extra = 2.4, np.arange(1, 900)[:, None], np.arange(1, 500)
    expected = (stats.poisson.pmf(3 * rounds + extra, rate * rounds) * extra / rounds).sum() / rate
    wait = GIG1(Erlang(3, rate), Deterministic(1)).waiting_time
    assert wait.mean(digits=12) == pytest.approx(expected, rel=1e-11)
    # Nobody waits if fewer than 3 are present, and the Poisson sums give that chance as well.
    no_wait = np.exp(-(stats.poisson.sf(3 * rounds - 1, rate * rounds) / rounds).sum())
    assert wait.cdf([0, 1e-7]) == pytest.approx([no_wait] * 2, rel=1e-6)
    times = np.linspace(0, 16, 129)
    assert integrate.simpson(wait.sf(times), x=times) == pytest.approx(expected, rel=1e-4)


def test_a_lattice_wait_agrees_with_its_chain():
    step = {-3: 0.4, -1: 0.25, 2: 0.25, 4: 0.1}
    queue = GIG1(Deterministic(1.5), Discrete([(value + 3) / 2 for value in step], list(step.values())))
    chances, values = stationary_wait(step, 500), np.arange(500) / 2
    assert queue.waiting_time.moment(2, digits=12) == pytest.approx(chances @ values**2, rel=1e-9)
    assert queue.waiting_time.sf([0, 3.2]) == pytest.approx([chances[values > t].sum() for t in (0, 3.2)])
    assert float(SpitzerSum(queue._step, None)) == pytest.approx(chances @ values, rel=1e-9)


@pytest.mark.parametrize(
    "queue",
    [
        GIG1(Hyperexponential([0.5, 0.5], [0.5, 2]), Gamma(2.5, 3)),
        GIG1(Uniform(0.5, 2), PhaseType([1, 0, 0], [[-4, 4, 0], [0, -4, 4], [1, 0, -4]])),
        GIG1(Erlang(2, 2), Lomax(3.5, 1)),
        GIG1(Lognormal(0, 0.5), Exponential(1.25)),
        # Load near 1, light load, and scales far apart: extrapolation must not step over a feature.
        GIG1(Deterministic(1), Erlang(3, 3.0003)),
        GIG1(Deterministic(1), Erlang(2, 20)),
        GIG1(Gamma(1.5, 1), Hyperexponential([0.5, 0.499999, 1e-6], [1e5, 1, 1e-4])),
    ],
    ids=repr,
)
def test_the_roots_and_spitzers_series_agree(queue):
    series = SpitzerSum(queue._step, None).ball(8)
    assert abs(series - queue.waiting_time.mean(digits=15)).mid() < series.rad() < 1e-8 * series


def test_the_mean_by_spitzers_series_agrees_with_a_fine_lattice():
    def on_grid(cells):
        # Rounding both times to the middle of a cell errs by the square of its width.
        chances = np.convolve(np.full(cells, 1 / cells), np.full(2 * cells, 1 / (2 * cells)))
        step = dict(zip(range(1 - 2 * cells, cells), chances, strict=True))
        return stationary_wait(step, 12 * cells) @ np.arange(12 * cells) / cells

    wait = GIG1(Uniform(0, 2), Uniform(0, 1)).waiting_time
    assert wait.mean(digits=8) == pytest.approx((4 * on_grid(40) - on_grid(20)) / 3, rel=1e-6)


def test_measured_times_on_both_sides():
    gaps, services = [1, 2.5, 3, 0.5], [0.25, 1, 2.5]
    steps, counts = np.unique(np.subtract.outer(services, gaps) * 4, return_counts=True)
    expected = (
        stationary_wait(dict(zip(steps.astype(int), counts / 12, strict=True)), 400) @ np.arange(400) / 4
    )
    assert GIG1(Empirical(gaps), Empirical(services)).waiting_time.mean(digits=9) == pytest.approx(expected)
    off_grid = GIG1(Empirical(np.array(gaps) + 1e-9), Empirical(services))
    assert off_grid.waiting_time.mean(digits=4) == pytest.approx(expected, rel=1e-4)


def test_poisson_arrivals_give_the_plain_queue():
    queue, plain = GIG1(Exponential(lam), General()), MG1(lam, General())
    assert queue.waiting_time.moment(2) == plain.waiting_time.moment(2)
    assert queue.number_in_system.var() == plain.number_in_system.var()
    assert sympy.cancel(queue.kingman_approximation() - plain.waiting_time.mean()) == 0


def test_symbolic_roots_agree_with_the_table():
    mean = GIG1(Erlang(2, lam), Erlang(2, mu)).waiting_time.mean()
    assert float(mean.subs({lam: Rational(8, 5), mu: 2})) == pytest.approx((47 + 161**0.5) / 32)


def test_stability():
    assert GIG1(Deterministic(1), Deterministic(1)).waiting_time.mean() == 0
    assert GIG1(Deterministic(1), Deterministic(1)).sojourn_time.mean() == 1
    assert GIG1(Deterministic(1), Deterministic(1.5)).waiting_time_of(5).mean() == 2
    assert GIG1(Deterministic(1), Lomax(1.5, 0.25)).waiting_time.mean() is sympy.oo
    for service in (Deterministic(1.5), Exponential(1), Discrete([0, 2], [0.5, 0.5])):
        with pytest.raises(SymqueueError, match="unstable: its load is 1"):
            GIG1(Deterministic(1), service).waiting_time.mean()


@pytest.mark.parametrize(
    ("ask", "complaint"),
    [
        (lambda: TWO_POINT.waiting_time_of(0), "from 1 up"),
        (lambda: TWO_POINT.busy_period, "it gives number_in_system"),
        (lambda: TWO_POINT.number_in_system.var(), "only its mean"),
        (lambda: GIG1(Deterministic(0), Exponential(1)), "must be positive"),
        (lambda: GIG1(Uniform(-1, 3), Exponential(1)), "cannot be negative"),
        (lambda: GIG1(General(), General()), "name them apart"),
        (lambda: GIG1(General("a"), General("b")).waiting_time.mean(), "in numbers"),
        (lambda: GIG1(Uniform(0, 2), Uniform(0, 1)).waiting_time.mean(digits=99), "ask for fewer"),
    ],
)
def test_refusals(ask, complaint):
    with pytest.raises(SymqueueError, match=complaint):
        ask()
