"""Probabilities, percentiles and the threshold queue, against numeric packages."""

import mpmath
import numpy as np
from most_queue.theory.calc_params import CalcParams
from most_queue.theory.fifo.m_d_n import MDn
from most_queue.theory.fifo.mg1 import MG1Calc
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from timing import Row, relative, side_by_side

from symqueue import MG1, Deterministic, Exponential, Gamma, ThresholdMG1

# States 1, 100 and 1000 at load 0.9, from the Markov chain solved at high precision.
STATES = [1, 100, 1000]
GAMMA = [0.11569857249411736, 4.7856541021393446e-8, 1.927507160368026e-66]
DETERMINISTIC = [0.14596031111569497, 2.1666999733449705e-10, 2.3413908733756739e-91]


def _states(law, peer, expected):
    return side_by_side(
        lambda: MG1(0.9, law()).number_in_system.pmf(range(1001)),
        peer,
        lambda probs: relative([probs[n] for n in STATES], expected),
    )


def gamma_states():
    def peer():
        queue = MG1Calc(CalcParams(p_num=1001))
        queue.set_sources(0.9)
        queue.set_servers([1, 1.4, 2.52])
        return queue.get_p()

    sides = _states(lambda: Gamma(2.5, 2.5), peer, GAMMA)
    yield Row("1,000 state probabilities, gamma service", "most-queue `MG1Calc.get_p`", 10, *sides)


def deterministic_states():
    def peer():
        queue = MDn(1, CalcParams(p_num=1001))
        queue.set_sources(0.9)
        queue.set_servers(1.0)
        return queue.calc_p()

    sides = _states(lambda: Deterministic(1), peer, DETERMINISTIC)
    yield Row("1,000 state probabilities, deterministic service", "most-queue `MDn.calc_p`", 1, *sides)


def percentile():
    def excess(t, method):
        def tail(s):
            return (1 - s / (10 * s - 9 + 9 * (1 + s / 2.5) ** -2.5)) / s

        return mpmath.invertlaplace(tail, t, method=method) - mpmath.mpf("0.01")

    with mpmath.workdps(30):
        expected = mpmath.findroot(lambda t: excess(t, "talbot"), (30, 32))
    sides = side_by_side(
        lambda: MG1(0.9, Gamma(2.5, 2.5)).waiting_time.quantile(0.99),
        lambda: brentq(lambda t: float(excess(t, "dehoog")), 1, 100, rtol=1e-10),
        lambda value: relative([value], [expected]),
    )
    yield Row(
        "99th percentile of the wait, gamma service", "`invertlaplace` (de Hoog) in `brentq`", 10, *sides
    )


def _threshold_mean(visits):
    """Roughan's Theorem 6.1, differentiated at 1, from the factorial moments of both laws of arrivals."""
    (a1, a2), (b1, b2) = (1.25, 3.125), (0.5, 0.25)
    total, weighted = sum(visits), sum(n * visit for n, visit in enumerate(visits, 1))
    slope = -b1 + (b1 - a1) * weighted + (b2 - a2) * total / 2
    return slope / ((b1 - a1) * total - 1) - b2 / (2 * (b1 - 1))


def _visits_by_shooting(k):
    """Each visit is linear in the first, and the last equation has no later visit in it."""
    q = mpmath.mpf(5) / 9

    def shoot(first):
        visits, inflow = [first], 0
        for state in range(k):
            inflow = q * (inflow + (1 - q) * visits[-1])
            visits.append((visits[-1] - (state == 0) - inflow) / (1 - q))
        return visits

    at_0, at_1 = shoot(0)[-1], shoot(1)[-1]
    return shoot(at_0 / (at_0 - at_1))[:-1]


def threshold(k=2000):
    with mpmath.workdps(400):
        expected = _threshold_mean(_visits_by_shooting(k))
    arrivals = 4 / 9 * (5 / 9) ** np.arange(k + 1)
    # Numbers near the bottom of the float range would slow the dense solve for no gain.
    arrivals[arrivals < 1e-100] = 0
    matrix = np.eye(k) - toeplitz(np.r_[arrivals[1::-1], np.zeros(k - 2)], arrivals[1:])
    start = np.eye(1, k)[0]
    sides = side_by_side(
        lambda: ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), k).number_in_system.mean(digits=12),
        lambda: _threshold_mean(np.linalg.solve(matrix.T, start)),
        lambda value: relative([value], [expected]),
    )
    yield Row("threshold queue, k = 2,000, the mean", "a dense NumPy solve of I − P_k", 10, *sides)
