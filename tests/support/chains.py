"""The M/G/1 departure chain, stepped or solved as a matrix, with no generating function."""

import numpy as np
from scipy import integrate, stats

from symqueue import Deterministic, Discrete, Erlang, Exponential, Gamma, Hyperexponential, Uniform

STATES = 400


def _poisson(mean, states):
    return stats.poisson.pmf(np.arange(states), mean)


def _during_gamma(rate, shape, service_rate, states):
    return stats.nbinom.pmf(np.arange(states), shape, service_rate / (service_rate + rate))


def _during_uniform(rate, low, high, states):
    total = integrate.quad_vec(lambda x: _poisson(rate * x, states), low, high, epsabs=1e-16)[0]
    return total / (high - low)


# Each law, with the probabilities of j Poisson arrivals during it, from SciPy alone.
SERVICES = {
    "exponential": (Exponential(1), lambda r, n: _during_gamma(r, 1, 1, n)),
    "deterministic": (Deterministic(1), lambda r, n: _poisson(r, n)),
    "erlang": (Erlang(3, 3), lambda r, n: _during_gamma(r, 3, 3, n)),
    "gamma": (Gamma(2.5, 2.5), lambda r, n: _during_gamma(r, 2.5, 2.5, n)),
    "uniform": (Uniform(0.5, 1.5), lambda r, n: _during_uniform(r, 0.5, 1.5, n)),
    "hyperexponential": (
        Hyperexponential([0.25, 0.75], [0.5, 1.5]),
        lambda r, n: 0.25 * _during_gamma(r, 1, 0.5, n) + 0.75 * _during_gamma(r, 1, 1.5, n),
    ),
    "discrete": (
        Discrete([0, 0.5, 3], [0.125, 0.65, 0.225]),
        lambda r, n: 0.125 * _poisson(0, n) + 0.65 * _poisson(r / 2, n) + 0.225 * _poisson(3 * r, n),
    ),
}


def departure_matrix(arrivals):
    """Transitions of X' = max(X - 1, 0) + A, with the last state absorbing the overflow."""
    states = len(arrivals)
    matrix = np.zeros((states, states))
    for state in range(states):
        low = max(state - 1, 0)
        matrix[state, low:] = arrivals[: states - low]
    matrix[:, -1] += np.maximum(1 - matrix.sum(axis=1), 0) * (np.arange(states) > states // 2)
    return matrix


def stationary(matrix):
    """By the state reduction of Grassmann, Taksar and Heyman, which never subtracts."""
    reduced = np.array(matrix, dtype=float)
    for n in range(len(reduced) - 1, 0, -1):
        reduced[:n, n] /= reduced[n, :n].sum()
        targets = np.flatnonzero(reduced[n, :n])
        reduced[:n, targets] += np.outer(reduced[:n, n], reduced[n, targets])
    weights = np.ones(len(reduced))
    for n in range(1, len(reduced)):
        weights[n] = weights[:n] @ reduced[:n, n]
    return weights / weights.sum()


def stepped(matrix, initial, steps):
    """The distributions after 0, 1, ..., steps transitions."""
    rows = [np.eye(len(matrix))[initial]]
    for _ in range(steps):
        rows.append(rows[-1] @ matrix)
    return np.array(rows)


def first_return(matrix, steps):
    """P(the chain first returns to 0 at step n), for n = 0, ..., steps."""
    alive, returns = np.eye(len(matrix))[0], [0.0]
    for _ in range(steps):
        alive = alive @ matrix
        returns.append(alive[0])
        alive[0] = 0
    return np.array(returns)
