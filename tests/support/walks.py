"""Walks on the integers by enumeration and by their chains. A step maps each value to its chance."""

import math
from itertools import product

import numpy as np


def every_path(step, length):
    """All sequences of steps, and their chances."""
    paths = list(product(step, repeat=length))
    return np.array(paths), np.array([math.prod(step[value] for value in path) for path in paths])


def exit_law(step, upper, lower):
    """The places where the walk from 0 first leaves (lower, upper), and their chances."""
    states = np.arange(lower + 1 + min(step), upper + max(step))
    inside = (states > lower) & (states < upper)
    moves = sum(float(chance) * np.eye(len(states), k=value) for value, chance in step.items())
    visits = np.linalg.solve(np.eye(inside.sum()) - moves[inside][:, inside].T, states[inside] == 0)
    return states[~inside], visits @ moves[inside][:, ~inside]


def stationary_wait(step, size):
    """The stationary law of max(W + step, 0), on a chain cut off at `size` states."""
    moves = np.zeros((size, size))
    for value, chance in step.items():
        np.add.at(moves, (np.arange(size), np.clip(np.arange(size) + value, 0, size - 1)), float(chance))
    system = moves.T - np.eye(size)
    system[0] = 1
    return np.linalg.solve(system, np.eye(size)[0])
