"""Walks on the integers: every short path, the absorbing chain, and long paths by simulation."""

import numpy as np
from scipy import optimize

from support.evaluation import World, along, history
from support.walks import every_path, exit_law, stationary_wait

SKEWED = {-2: 0.5, 1: 0.375, 3: 0.125}
UNIT = {-1: 0.75, 1: 0.25}


def worlds(name):
    if name == "lindley":
        return [queue({0: 0.5, 2: 0.5}, {1: 0.75, 3: 0.25}), queue({1: 1.0}, {1: 1.0}), without_drift()]
    if name == "spitzer":
        return [short_walk(SKEWED), short_walk(UNIT)]
    if name == "recurrence":
        fair, coin = {-2: 0.25, -1: 0.25, 1: 0.375, 3: 0.125}, {-1: 0.5, 1: 0.5}
        return [martingale_walk(fair), stopped(fair), stopped(coin)]
    return [between_barriers(SKEWED), between_barriers(UNIT)]


def sums_of(steps):
    return np.cumsum(np.column_stack([0 * steps[:, 0], steps]), axis=1)


def first_passage(sums):
    return lambda c: np.where((sums[:, 1:] >= c).any(axis=1), (sums[:, 1:] >= c).argmax(axis=1) + 1, np.inf)


def queue(service, gap, customers=5):
    """The waits come from the times of arrival and departure, and not from Lindley's recursion."""
    pairs, weights = every_path(
        {(y, x): p * q for y, p in service.items() for x, q in gap.items()}, customers
    )
    services, gaps = pairs[..., 0], pairs[..., 1]
    arrival, start = sums_of(gaps), sums_of(gaps)
    for n in range(customers):
        start[:, n + 1] = np.maximum(arrival[:, n + 1], start[:, n] + services[:, n])
    sums = sums_of(services - gaps)
    names = {
        "Y": lambda n: services[:, n - 1],
        "X": lambda n: gaps[:, n - 2],
        "W": lambda n: (start - arrival)[:, n - 1],
        "L": along(np.minimum.accumulate(sums, axis=1)),
        "M": along(np.maximum.accumulate(sums, axis=1)),
        "T": first_passage(sums),
    }
    return World(names, {"n": [1, 2, 4], "c": [0.5, 1, 2]}, weights)


def without_drift():
    steps = np.random.default_rng(29).choice(np.array([-1, 1], np.int16), (500, 4000))
    steps = np.vstack([steps, -steps])
    names = {"U": lambda n: steps[:, n - 1], "T": first_passage(sums_of(steps))}
    return World(names, {"n": [1], "c": [1]}, np.ones(len(steps)), tolerance=0.03, far=2000)


def short_walk(step):
    steps, weights = every_path(step, 5)
    sums = sums_of(steps)
    names = {
        "U": lambda n: steps[:, n - 1],
        "S": along(sums),
        "M": along(np.maximum.accumulate(sums, axis=1)),
    }
    return World(names, {"n": [1, 2, 5]}, weights)


def martingale_walk(step):
    steps, weights = every_path(step, 3)
    sums = 2 + sums_of(steps)
    names = {"i": 2, "M": 3, "X": lambda n: steps[:, n - 1], "S": along(sums), "F": history(sums)}
    return World(names, {"n": [0, 2]}, weights)


def stopped(step, start=2, level=6):
    ends, chances = exit_law(step, level + 1 - start, -1 - start)
    far_ends, far_chances = exit_law(step, 400, -1 - start)
    names = {"i": start, "M": max(map(abs, step)), "stop": lambda j: start + ends}
    return World(names | {"h": far_chances[far_ends < 0].sum()}, {"j": [level], "k": [level]}, chances)


def between_barriers(step):
    """Outcomes are three steps, and beside them a value of the maximum."""
    theta = optimize.brentq(
        lambda x: sum(p * np.exp(x * v) for v, p in step.items()) - 1, 1e-3, 5, xtol=1e-16
    )
    steps, weights = every_path(step, 3)
    maximum = stationary_wait(step, 400)
    steps = np.repeat(steps, len(maximum), axis=0)
    sums = sums_of(steps)

    def on_leaving(a, b, at_top):
        ends, chances = exit_law(step, a, -b)
        chances = chances * ((ends > 0) == at_top)
        return chances.sum(), chances @ np.exp(theta * ends) / chances.sum()

    names = {
        "theta": theta,
        "p": step[1],
        "X": lambda n: steps[:, n - 1],
        "S": along(sums),
        "F": history(sums),
        "top": np.tile(np.arange(len(maximum)), len(weights)),
        "up": lambda a, b: on_leaving(a, b, True)[0],
        "A": lambda a, b: on_leaving(a, b, True)[1],
        "B": lambda a, b: on_leaving(a, b, False)[1],
    }
    points = {"n": [0, 2], "a": [1, 4], "b": [3], "k": [1, 4], "l": [3]}
    return World(names, points, np.outer(weights, maximum).ravel(), far=300)
