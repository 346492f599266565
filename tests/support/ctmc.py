"""Continuous-time Markov chains, built by exploring their moves and solved as sparse linear systems."""

import math
from collections import Counter

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

DONE = "done"


def explore(starts, moves):
    """The states that `starts` can reach, and the generator among them. `moves` yields (rate, state)."""
    states = list(starts)
    index, entries = {state: i for i, state in enumerate(states)}, []
    for i, state in enumerate(states):
        for rate, target in moves(state):
            entries.append((-rate, i, i))
            if target != DONE:
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                entries.append((rate, i, index[target]))
    rates, rows, columns = zip(*entries, strict=True)
    return states, sparse.csc_array((rates, (rows, columns)), shape=(len(states),) * 2, dtype=float)


def equilibrium(start, moves):
    """The stationary probability of each state. `start` must be recurrent."""
    states, generator = explore([start], moves)
    weights = np.append(1, splu(generator[1:, 1:].T.tocsc()).solve(-generator[[0], 1:].toarray().ravel()))
    return dict(zip(states, weights / weights.sum(), strict=True))


def marginal(probabilities, value):
    """P(value(state) = n) for n = 0, 1, ..."""
    return np.bincount([value(state) for state in probabilities], list(probabilities.values()))


class Absorption:
    """The time to reach DONE from a start drawn from (weight, state) pairs."""

    def __init__(self, weighted_starts, moves):
        weights = Counter()
        for weight, state in weighted_starts:
            weights[state] += weight
        total = sum(weights.values())
        self.at_once = weights.pop(DONE, 0) / total
        states, self.generator = explore(weights, moves)
        self.start = np.array([weights[state] for state in states]) / total

    def moment(self, n):
        solver, vector = splu(-self.generator), np.ones(len(self.start))
        for _ in range(n):
            vector = solver.solve(vector)
        return math.factorial(n) * self.start @ vector

    def lst(self, s):
        shifted = s * sparse.identity(len(self.start), format="csc") - self.generator
        return self.at_once + self.start @ splu(shifted.tocsc()).solve(-self.generator.sum(axis=1))

    def sf(self, t):
        return self.start @ sparse.linalg.expm_multiply(self.generator * t, np.ones(len(self.start)))
