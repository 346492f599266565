"""The formulas of MG1 against its Markov chain."""

import numpy as np
import pytest

from support.chains import SERVICES, STATES, departure_matrix, first_return, stationary, stepped
from symqueue import MG1

N = np.arange(STATES, dtype=float)
every_law = pytest.mark.parametrize("name", SERVICES)


def queue_and_matrix(name, rate):
    law, arrivals = SERVICES[name]
    return MG1(rate, law), departure_matrix(arrivals(rate, STATES))


def close(value, expected):
    return float(value) == pytest.approx(expected, rel=1e-11, abs=0)


@every_law
def test_stationary_counts(name):
    queue, matrix = queue_and_matrix(name, 0.7)
    pi = stationary(matrix)
    for quantity, values in [(queue.number_in_system, N), (queue.number_in_queue, np.maximum(N - 1, 0))]:
        centred = values - pi @ values
        assert close(quantity.moment(4), pi @ values**4)
        assert close(quantity.var(), pi @ centred**2)
        assert close(quantity.std(digits=15), (pi @ centred**2) ** 0.5)
        assert close(quantity.cumulant(3), pi @ centred**3)
        assert close(quantity.factorial_moment(2), pi @ (values * (values - 1)))
        assert close(quantity.lst(0.3), pi @ np.exp(-0.3 * values))
        for z in (0, 0.5, 1, 1.05):
            assert close(quantity.pgf(z), pi @ z**values)
        for n in (0, 3):
            assert close(quantity.probability(n), pi[values == n].sum())
        assert close(quantity.probability(60, digits=15), pi[values == 60].sum())


@every_law
def test_times_through_the_arrivals_during_them(name):
    """A departure leaves those who came during its sojourn; likewise for the wait and the queue."""
    queue, matrix = queue_and_matrix(name, 0.7)
    pi = stationary(matrix)
    for time, counts in [(queue.sojourn_time, N), (queue.waiting_time, np.maximum(N - 1, 0))]:
        assert close(time.moment(3), pi @ (counts * (counts - 1) * (counts - 2)) / 0.7**3)
        assert close(time.lst(0.35), pi @ 0.5**counts)


@every_law
@pytest.mark.parametrize("rate", [0.7, 1, 1.3])
@pytest.mark.parametrize("initial", [0, 3])
def test_transients_at_any_load(name, rate, initial):
    queue, matrix = queue_and_matrix(name, rate)
    rows = stepped(matrix, initial, 40)
    after = queue.number_after_departure(5, initial=initial)
    assert close(after.moment(2, digits=15), rows[5] @ N**2)
    assert close(after.probability(2, digits=15), rows[5, 2])
    assert close(after.pgf(0.4, digits=15), rows[5] @ 0.4**N)
    assert close(queue.transient_transform(0.6, 0.4, initial), 0.4 ** np.arange(41) @ rows @ 0.6**N)


@pytest.mark.parametrize("name", ["exponential", "deterministic", "gamma"])
def test_transient_transform_at_its_removable_singularity(name):
    queue, matrix = queue_and_matrix(name, 0.7)
    root = queue.busy_root(0.4)
    expected = 0.4 ** np.arange(41) @ stepped(matrix, 2, 40) @ float(root) ** N
    assert close(queue.transient_transform(root, 0.4, 2), expected)


@every_law
@pytest.mark.parametrize("rate", [0.4, 1.3])
def test_renewal_functions(name, rate):
    queue, matrix = queue_and_matrix(name, rate)
    returns, steps = first_return(matrix, 80), np.arange(81)
    assert close(queue.busy_root(0.6), returns @ 0.6**steps)
    assert close(queue.served_in_busy_period.probability(4), returns[4])
    assert close(queue.renewal_kernel(0.6), stepped(matrix, 0, 80)[:, 0] @ 0.6**steps)
    for y in (0.3, 0.5):
        excess = [1] + [returns[n + 1 :] @ y ** steps[1 : 81 - n] for n in range(1, 80)]
        assert close(queue.excess_transform(y, 0.5), excess @ 0.5 ** steps[:80])


@every_law
def test_moments_of_the_number_served(name):
    queue, matrix = queue_and_matrix(name, 0.3)
    returns = first_return(matrix[:120, :120], 400)
    assert close(queue.served_in_busy_period.moment(3), returns @ np.arange(401.0) ** 3)


def test_root_at_one_is_the_chance_that_an_overloaded_queue_empties():
    queue, matrix = queue_and_matrix("gamma", 2)
    emptying = first_return(matrix, 400).sum()
    assert close(queue.busy_root(1), emptying)
    assert close(queue.busy_period.lst(0), emptying)
    assert close(queue.busy_period.cdf(np.inf), emptying)
    assert close(queue.served_in_busy_period.sf(np.inf), 1 - emptying)
