"""Walks on the integers: every short path, the absorbing chain, and long paths by simulation."""

import numpy as np
from scipy import optimize, stats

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
    if name in ("wiener_hopf", "erlang_queue"):
        return [two_stages(), lattice_queue()] if name == "wiener_hopf" else [two_stages()]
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


def two_stages(rate=1.0, speed=2.0):
    """E2/E2/1 by the chain of the stages that an arrival finds. `W` is their mean length."""
    ended = stats.nbinom.pmf(np.arange(150), 2, rate / (rate + speed))
    found, stages = stationary_wait({2 - j: chance for j, chance in enumerate(ended)}, 150), np.arange(150)

    def transform(s):
        return found @ (speed / (speed + s)) ** stages

    roots = np.roots(np.polysub(np.poly([rate, rate, -speed, -speed]), [(rate * speed) ** 2]))
    left = -roots[roots.real < -1e-9].real
    names = {"a1": 2 / rate, "b1": 2 / speed, "lambda": rate, "w": transform, "wait": transform, "K": 2}
    poles = {"b": lambda s: (speed / (speed + s)) ** 2, "mu": _Rate(speed), "eta": lambda k: left[k - 1]}
    return World(names | poles | {"W": stages / speed}, {"s": [0.3]}, found, tolerance=1e-6, near=1e-8)


class _Rate(float):
    """A number for `mu`, and the same number for each `mu[k]`."""

    def __call__(self, k):
        return float(self)


def lattice_queue(service=(0, 3), gap=(1, 3)):
    steps = np.subtract.outer(service, gap).ravel()
    waits = stationary_wait(dict.fromkeys(steps.tolist(), 0.25), 300)
    names = {
        "W": np.repeat(np.arange(300), 4),
        "U": np.tile(steps, 300),
        "w": lambda s: waits @ np.exp(-s * np.arange(300)),
        "a": lambda s: np.exp(-s * np.array(gap)).mean(),
        "b": lambda s: np.exp(-s * np.array(service)).mean(),
        "a1": np.mean(gap),
        "b1": np.mean(service),
        "va": np.var(gap),
        "vb": np.var(service),
    }
    return World(names, {"s": [0.3, 0.7j]}, np.repeat(waits, 4) / 4)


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
        "X": lambda n: steps[:, n - 1],
        "S": along(sums),
        "F": history(sums),
        "top": np.tile(np.arange(len(maximum)), len(weights)),
        "up": lambda a, b: on_leaving(a, b, True)[0],
        "A": lambda a, b: on_leaving(a, b, True)[1],
        "B": lambda a, b: on_leaving(a, b, False)[1],
    }
    points = {"n": [0, 2], "a": [1, 4], "b": [3], "k": [1, 4], "l": [3], "r": [3]}
    return World(names, points, np.outer(weights, maximum).ravel(), far=300)
