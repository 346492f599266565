"""Exported functions against the textbook formulas, typed here and evaluated with 150 digits."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from support.exported import exported

mp = mpmath.MPContext()
mp.dps = 150
# The reference stands this far off a removable singularity.
ASIDE = mp.mpf(10) ** -45
TARGETS = ["numpy", "math", "mpmath"]
GAMMA = "MG1(lam, Gamma(k, mu))"
# Each law has mean 1, so the arrival rate is the load.
LAWS = {
    "M/M/1": ({"mu": 1}, lambda s: 1 / (1 + s)),
    "M/D/1": ({"d": 1}, lambda s: mp.exp(-s)),
    GAMMA: ({"k": 2.5, "mu": 2.5}, lambda s: (1 + s / 2.5) ** -2.5),
    "MG1(lam, Uniform(0, b))": ({"b": 2}, lambda s: -mp.expm1(-2 * s) / (2 * s)),
}
LOADS = [1e-9, 0.9, 1 - 1e-9]


def assert_close(value, expected, tolerance=1e-12):
    assert abs(mp.convert(value) - expected) <= tolerance * abs(expected), (value, mp.nstr(expected, 20))


def least_root(f):
    """The secant method from the left, which cannot overshoot on a convex function."""
    a = mp.zero
    b = f(a)
    at_a = b - a
    while abs(b - a) > 1e-90 * abs(b):
        at_b = f(b) - b
        a, b, at_a = b, b - at_b * (b - a) / (at_b - at_a), at_b
    return b


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("model", LAWS)
def test_stationary_transforms(model, target):
    module, (parameters, service) = exported(model, target), LAWS[model]
    for lam in LOADS:
        for z in [0, 0.3, -1, 0.999, 1 - 1e-9, 1 - 2**-53, 1, 0.6 + 0.8j, 1 + 1e-13j]:
            x = mp.convert(z) - ASIDE
            a = service(lam * (1 - x))
            expected = (1 - mp.mpf(lam)) * (1 - x) * a / (a - x)
            assert_close(module.number_in_system_pgf(z, lam=lam, **parameters), expected)
        for s in [0, 1e-25, 1e-8, 1, 1e6, 1e-7j, 2 + 30j]:
            x = mp.convert(s) + ASIDE
            expected = (1 - mp.mpf(lam)) * x / (x - lam + lam * service(x))
            assert_close(module.waiting_time_lst(s, lam=lam, **parameters), expected)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("model", LAWS)
def test_roots_at_any_load(model, target):
    module, (parameters, service) = exported(model, target), LAWS[model]
    for lam in [*LOADS, 1, 1.5]:
        for y in [1e-200, 0.5, -0.9, 1 - 1e-12, 0.3 + 0.9j]:
            expected = least_root(lambda w, lam=lam, y=y: y * service(lam * (1 - w)))
            assert_close(module.busy_root(y, lam=lam, **parameters), expected)
        assert module.busy_root(0, lam=lam, **parameters) == 0
        whole = least_root(lambda w, lam=lam: service(lam * (1 - w))) if lam > 1 else 1
        assert_close(module.busy_root(1, lam=lam, **parameters), whole)
    for s in [1e-14, 3, 1 + 5j]:
        expected = least_root(lambda w, s=s: service(s + 0.9 * (1 - w)))
        assert_close(module.busy_period_lst(s, lam=0.9, **parameters), expected)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("model", LAWS)
def test_excess_transform_on_its_diagonal(model, target):
    module, (parameters, service) = exported(model, target), LAWS[model]

    def root(y):
        return least_root(lambda w: y * service(0.9 * (1 - w)))

    for y in [0.5, 0.5 + 1e-13, 0.75]:
        x, t = y + ASIDE, mp.mpf(0.5)
        expected = 1 + (t * root(x) - x * root(t)) / (x - t)
        assert_close(module.excess_transform(y, 0.5, lam=0.9, **parameters), expected)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(("lam", "initial"), [(0.9, 0), (1.2, 3)])
def test_transient_transform_against_the_chain(target, lam, initial):
    module, t, size = exported("M/D/1", target), 0.5, 200
    arrivals = np.array([math.exp(-lam) * lam**n / math.factorial(n) for n in range(40)])
    state, weighted = np.eye(size)[initial], np.zeros(size)
    for n in range(60):
        weighted += t**n * state
        state = np.convolve(np.r_[state[0] + state[1], state[2:]], arrivals)[:size]
    root = float(module.busy_root(t, lam=lam, d=1))
    for z in [root, root + 1e-9, 1, 0, -0.5, 0.2j]:
        expected = np.polyval(weighted[::-1], z)
        assert_close(module.transient_transform(z, t, initial, lam=lam, d=1), mp.convert(expected))
    assert module.transient_transform(0, 0, lam=lam, d=1) == 1


@pytest.mark.parametrize("target", TARGETS)
def test_reference_values(target):
    gamma, given = exported(GAMMA, target, 5), {"lam": 0.9, "k": 2.5, "mu": 2.5}
    for k, expected in enumerate([63 / 10, 4347 / 50, 449631 / 250, 310041837 / 6250], 1):
        assert_close(getattr(gamma, f"waiting_time_moment_{k}")(**given), expected)
    for k, expected in enumerate([10, 1400, 554400, 365702400, 337696934400], 1):
        assert_close(getattr(gamma, f"busy_period_moment_{k}")(**given), expected)
    pgf = exported("M/D/1", target).number_in_system_pgf
    assert_close(pgf(1 - 2**-40, lam=0.9, d=1), mp.mpf("0.999999999995498001"), 1e-15)


@pytest.mark.parametrize("lam", LOADS)
def test_moments_against_takacs_recursion(lam):
    k, mu, rate = Fraction(0.7), Fraction(0.7), Fraction(lam)
    service = [math.prod((k + j) / mu for j in range(n)) for n in range(7)]
    waits = [Fraction(1)]
    for n in range(1, 6):
        terms = (math.comb(n, i) * service[i + 1] / (i + 1) * waits[n - i] for i in range(1, n + 1))
        waits.append(rate / (1 - rate) * sum(terms))
    value = exported(GAMMA, "numpy", 5).waiting_time_moment_5(lam=lam, k=0.7, mu=0.7)
    assert value == pytest.approx(float(waits[5]), rel=1e-12, abs=0)


def test_a_long_array_across_blocks():
    z = np.linspace(0, 1, 50_001)
    values = exported("M/D/1").number_in_system_pgf(z, lam=0.9, d=1)
    x = 0.9 * (1 - z[:-1])
    np.testing.assert_allclose(values[:-1], 0.1 / (1 - z[:-1] * 0.9 * np.expm1(x) / x), rtol=1e-12)
    assert values[-1] == 1


def test_integer_arrays_broadcast_and_do_not_overflow():
    moment = exported(GAMMA, "numpy", 5).sojourn_time_moment_5
    lam, mu = np.array([[1], [10**6]]), np.array([2 * 10**6, 10**9])
    np.testing.assert_allclose(moment(lam=lam, k=1, mu=mu), 120 / (mu - lam).astype(float) ** 5, rtol=1e-12)
    assert moment(lam=[], k=1, mu=2).shape == (0,)


def test_mpmath_target_follows_and_keeps_the_working_precision():
    with mpmath.workdps(60):
        value = exported("M/M/1", "mpmath").number_in_system_pgf("0.999999999999999999999", lam="0.9", mu=1)
        assert mpmath.mp.dps == 60
    assert isinstance(value, mpmath.mpf)
    assert_close(value, 1 / (1 + 9 * mp.mpf(10) ** -21), 1e-59)


@pytest.mark.parametrize("target", TARGETS)
def test_threads_agree(target):
    def root(y):
        return exported("M/D/1", target).busy_root(y, lam=1, d=1)

    points = [1 - 10.0**-n for n in range(1, 16)]
    expected = [root(y) for y in points]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(root, points)) == expected


@pytest.mark.parametrize(("target", "exp"), [("numpy", np.exp), ("math", np.exp), ("mpmath", mpmath.exp)])
def test_a_general_law_takes_its_transform(target, exp):
    module = exported("M/G/1", target)
    given = {"lam": 0.9, "lst": lambda s: exp(-s)}
    assert_close(module.number_in_system_pgf(1 - 2**-40, m1=1, **given), mp.mpf("0.999999999995498001"))
    for y in [0.5, 1, 0.5j]:
        assert_close(module.busy_root(y, **given), -mp.lambertw(-mp.exp(-0.9) * 0.9 * y) / 0.9)


@pytest.mark.parametrize("target", TARGETS)
def test_a_transform_in_floats_is_used_only_where_it_is_enough(target):
    pgf = exported("M/G/1", target).number_in_system_pgf
    given = {"lam": 0.9, "m1": 1, "lst": lambda s: math.exp(-s)}
    assert_close(pgf(0.5, **given), 0.05 / (1 - mp.exp(0.45) / 2))
    assert pgf(1, **given) == 1
    with pytest.raises(ValueError, match="computed in floats"):
        pgf(1 - 1e-9, **given)
    # These weights miss 1 by a rounding, which would put a false pole beside z = 1.
    with pytest.raises(ValueError, match="computed in floats"):
        pgf(1 - 1e-12, lam=0.5, m1=1, lst=lambda s: (1 / 3) / (1 + s) + (2 / 3) / (1 + s))
