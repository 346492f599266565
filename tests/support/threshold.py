"""The threshold queue as a chain on (number, phase), solved directly."""

import numpy as np

from support.chains import stationary


def threshold_chain(first, second, threshold):
    """The stationary probabilities by number, of phase 1 and of phase 2, from the arrival probabilities."""
    top = len(first) - 1
    states = [(n, 0) for n in range(threshold + 1)] + [(n, 1) for n in range(1, top + 1)]
    index = {state: i for i, state in enumerate(states)}
    matrix = np.zeros((len(states), len(states)))
    for n, phase in states:
        for count, prob in enumerate(second if phase else first):
            left = min(max(n - 1, 0) + count, top)
            matrix[index[n, phase], index[left, int(left > 0 and (phase == 1 or left > threshold))]] += prob
    probabilities = np.zeros((2, top + 1))
    for (n, phase), prob in zip(states, stationary(matrix), strict=True):
        probabilities[phase, n] = prob
    return probabilities
