"""Reference values, printed forms, and refusals of MG1."""

import mpmath
import pytest
import sympy
from sympy import Rational, oo

from symqueue import MG1, Deterministic, Discrete, Exponential, Gamma, General, SymqueueError, Uniform

lam, mu, d, m1, m2, m3 = sympy.symbols("lam mu d m1 m2 m3", positive=True)
y, z, s, t = sympy.symbols("y z s t")
GENERAL = MG1("lam", General())
GAMMA = MG1(0.9, Gamma(2.5, 2.5))
MD1 = MG1(0.9, Deterministic(1))
MM1 = MG1(1, Exponential(2))


def test_reference_moments():
    waits = [Rational(63, 10), Rational(4347, 50), Rational(449631, 250), Rational(310041837, 6250)]
    assert [GAMMA.waiting_time.moment(n) for n in range(1, 5)] == waits
    assert [GAMMA.busy_period.moment(n) for n in range(1, 6)] == [10, 1400, 554400, 365702400, 337696934400]
    known = MG1(2, General(moments=[0.2, 0.1, 0.05]))
    assert float(known.number_in_system.var()) == pytest.approx(1.30666667, abs=5e-9)
    assert float(known.busy_period.var()) == pytest.approx(0.35185185, abs=5e-9)


@pytest.mark.parametrize(
    ("queue", "n", "expected"),
    [
        (GAMMA, 1, 0.11569857249411736),
        (GAMMA, 100, 4.7856541021393446e-8),
        (GAMMA, 1000, 1.927507160368026e-66),
        (MD1, 1, 0.14596031111569497),
        (MD1, 100, 2.1666999733449705e-10),
        (MD1, 1000, 2.3413908733756739e-91),
    ],
)
def test_reference_probabilities(queue, n, expected):
    assert queue.number_in_system.probability(n, digits=15) == pytest.approx(expected, rel=1e-14, abs=0)


def test_exact_probabilities_reduce_their_radicals():
    exact = GAMMA.number_in_system.probability(100)
    assert len(exact.args) == 2
    assert float(exact.evalf(20, maxn=1000)) == pytest.approx(4.7856541021393446e-8, rel=1e-14)


def test_reference_pgf_next_to_one():
    value = MD1.number_in_system.pgf(1 - Rational(1, 2**40), digits=18)
    assert mpmath.nstr(value, 18) == "0.999999999995498001"


def test_reference_transients():
    assert float(MD1.number_after_departure(10).mean()) == pytest.approx(2.24077016638872, rel=1e-13)
    assert float(MD1.number_after_departure(50, initial=5).mean()) == pytest.approx(
        4.21395684592106, rel=1e-13
    )
    assert MD1.number_after_departure(1000).mean(digits=15) == pytest.approx(4.9493428142616, rel=1e-13)
    overloaded = MG1(1.2, Deterministic(1)).number_after_departure(100)
    assert overloaded.mean(digits=15) == pytest.approx(23.1411967492373, rel=1e-13)


def test_answers_have_the_printed_form():
    idle = 1 - lam * m1
    assert GENERAL.number_in_system.mean() == lam * m1 + lam**2 * m2 / idle / 2
    assert GENERAL.waiting_time.var() == lam**2 * m2**2 / idle**2 / 4 + lam * m3 / idle / 3
    assert GENERAL.busy_period.moment(3) == m3 / idle**4 + 3 * lam * m2**2 / idle**5
    assert GENERAL.heavy_traffic_limit.mean() == m2 / m1**2 / 2
    assert MG1("lam", Exponential("mu")).number_in_system.pgf(z) == (mu - lam) / (mu - lam * z)
    assert MG1("lam", Exponential("mu")).busy_period.var() == (lam + mu) / (mu - lam) ** 3
    assert MG1("lam", Deterministic("d")).waiting_time.mean() == lam * d**2 / (1 - lam * d) / 2


def test_general_moment_of_high_order_obeys_takacs():
    moments = {sympy.Symbol(f"m{n}", positive=True): Rational(n**3 + 1, 7) for n in range(1, 22)}
    service, waits = [1, *moments.values()], [1]
    for n in range(1, 21):
        terms = (sympy.binomial(n, k) * service[k + 1] / (k + 1) * waits[n - k] for k in range(1, n + 1))
        waits.append(2 / (1 - 2 * service[1]) * sum(terms))
    assert GENERAL.waiting_time.moment(20).xreplace({lam: 2, **moments}) == waits[20]


def test_numeric_moment_of_high_order():
    """The M/M/1 sojourn time is exponential."""
    queue = MG1(1, Exponential(3))
    assert queue.sojourn_time.moment(1000) == sympy.factorial(1000) / 2**1000
    ratio = sympy.Float(queue.sojourn_time.moment(1000, digits=40), 50) * 2**1000 / sympy.factorial(1000)
    assert abs(ratio - 1) < 1e-40
    with pytest.raises(SymqueueError, match="too large for a float"):
        queue.sojourn_time.moment(1000, digits=15)


def test_closed_roots_solve_their_equations():
    for queue in (MM1, MD1):
        root = queue.busy_root(y).subs(y, Rational(1, 3))
        assert abs((root - queue.arrivals_pgf(root) / 3).evalf(30, chop=True)) < 1e-30
        busy = queue.busy_period.lst(2)
        assert (
            abs((busy - queue.service.lst(2 + queue.arrival_rate * (1 - busy))).evalf(30, chop=True)) < 1e-30
        )
    assert MD1.busy_root(y).has(sympy.LambertW)


def test_general_root_expands_as_lagrange_says():
    a = GENERAL.arrivals_pgf(z)
    expansion = sympy.series(GENERAL.busy_root(y), y, 0, 4).removeO()
    for n in (1, 2, 3):
        lagrange = sympy.diff(a**n, z, n - 1).subs(z, 0) / sympy.factorial(n)
        assert sympy.expand(expansion.coeff(y, n) - lagrange) == 0


def test_transforms_are_infinite_beyond_their_singularity():
    assert MM1.number_in_system.pgf(1.5) == 2
    assert MM1.waiting_time.lst(-0.5) == Rational(3, 2)
    assert [MM1.number_in_system.pgf(x) for x in (2, 2.5, 3, 10)] == [oo] * 4
    assert [MM1.waiting_time.lst(x) for x in (-1, -1.5, -5)] == [oo] * 3
    assert [queue.busy_period.lst(x) for queue in (MM1, MD1, GAMMA) for x in (-1, -100)] == [oo] * 6
    with pytest.raises(SymqueueError, match="diverges"):
        MM1.number_in_system.pgf(-3)


@pytest.mark.parametrize("rate", [1, 1.25])
def test_unstable_queue(rate):
    queue = MG1(rate, Deterministic(1))
    for quantity in (queue.number_in_system, queue.number_in_queue, queue.waiting_time, queue.sojourn_time):
        with pytest.raises(SymqueueError, match=f"its load is {rate}"):
            quantity.mean()
        with pytest.raises(SymqueueError, match="unstable"):
            quantity.lst(1)
    assert queue.busy_period.mean() == queue.served_in_busy_period.var() == oo


def test_strings_name_the_models_own_symbols():
    plain = sympy.Symbol("lam")
    queue = MG1(plain, Exponential("mu"))
    assert queue.number_in_system.pgf("1 - s/lam").free_symbols >= {plain, mu}
    assert lam not in queue.number_in_system.pgf("1 - s/lam").free_symbols
    assert sympy.Lt(plain / mu, 1) in queue.waiting_time.conditions


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MG1(0, General()), "arrival_rate must be positive"),
        (lambda: MG1(1, 2), "service must be a law"),
        (lambda: MG1(1, Uniform(-1, 2)), "cannot be negative"),
        (lambda: MG1(1, Discrete([-1, 2], [0.5, 0.5])), "cannot be negative"),
        (lambda: MG1(sympy.Symbol("mu"), Exponential("mu")), "both named mu"),
        (lambda: MM1.waiting_time.pgf(z), "not a count"),
        (lambda: MM1.waiting_time.moment(-1), "whole number"),
        (lambda: MM1.waiting_time.moment(1.5), "whole number"),
        (lambda: MM1.waiting_time.moment(100_000), "limited to"),
        (lambda: MM1.waiting_time.mean(digits=0), "digits"),
        (lambda: GENERAL.waiting_time.mean(digits=5), "needs numbers for lam, m1, m2"),
        (lambda: MG1(1, General(moments=[0.5, 1])).waiting_time.var(), "needs moment 3"),
        (lambda: MG1(1, General(moments=[0.5, 1])).waiting_time.lst(1, digits=5), "no numeric value"),
        (lambda: MM1.transient_transform(0.5, 1), "below 1"),
        (lambda: GENERAL.number_after_departure(1000).mean(), "60 with symbols"),
        (lambda: MM1.number_after_departure(-1), "whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SymqueueError, match=message):
        call()
