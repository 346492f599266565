"""M/G/1 with gamma service at load 0.4: by quadrature, by its chain, and by simulation."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special, stats

from support.chains import departure_matrix, first_return
from support.evaluation import World, along, history

RATE, SHAPE = 0.4, 2.0
ARRIVALS = stats.nbinom.pmf(np.arange(80), SHAPE, SHAPE / (SHAPE + RATE))
POINTS = {
    "z": [0.4, 0.9, 1],
    "y": [0.3, 0.8],
    "t": [0.5],
    "w": [0, 0.6],
    "n": [0, 1, 3],
    "k": [0, 1, 2],
    "s": [0.7],
}
MODEL = {"lambda": RATE, "m1": 1, "S_star": lambda s: (SHAPE / (SHAPE + s)) ** SHAPE}


def worlds(name):
    if name == "arrivals_pgf":
        return [one_service(), simulated(start=2)]
    if name == "busy_period_count":
        return [busy_periods(), simulated(start=2)]
    if name == "martingale":
        return [simulated(start=2)]
    return [busy_periods()] if name in ("busy_root", "excess_transform") else [simulated(start=0)]


def one_service():
    """Outcomes are a service time, at the nodes of a Gauss rule, and the Poisson count during it."""
    nodes, weights = special.roots_genlaguerre(30, SHAPE - 1)
    service, count = (grid.ravel() for grid in np.meshgrid(nodes / SHAPE, np.arange(60)))
    chances = np.tile(weights / weights.sum(), 60) * stats.poisson.pmf(count, RATE * service)
    return World(MODEL | {"S": service, "A": lambda n: count}, POINTS, chances, terms=60)


@cache
def busy_periods():
    """Outcomes are the numbers served in the first busy period, with their chances from the chain."""
    chances = first_return(departure_matrix(ARRIVALS), 250)
    pgf, served = Polynomial(chances), np.arange(len(chances))
    root = {"Z": root_by_iteration} | {"Z" + "'" * order: pgf.deriv(order) for order in (1, 2, 3)}
    names = {"nu": lambda n: served, "X": lambda n: 0 * served, "F_star": pgf}
    return World(MODEL | root | names, POINTS, chances, terms=120)


def root_by_iteration(y):
    z = 0
    for _ in range(200):
        z = y * Polynomial(ARRIVALS)(z)
    return z


@cache
def simulated(start, paths=60_000, steps=70):
    """Paths from a start of at most `start`, by reflecting a walk: the recursion is not assumed."""
    rng = np.random.default_rng(1989)
    arrivals = rng.negative_binomial(SHAPE, SHAPE / (SHAPE + RATE), (paths, steps)).astype(np.int16)
    arrivals[:, 0] = rng.integers(0, start + 1, paths)
    arrivals[:, 45:] = 0
    # What is left is the walk of arrivals less departures, lifted by the departures that left no one.
    walk = np.cumsum(arrivals, axis=1) - np.arange(steps)
    left = walk.copy()
    left[:, 1:] += np.maximum(1 - np.minimum.accumulate(walk, axis=1)[:, :-1], 0)
    empty = left == 0
    visits = np.argsort(~empty, axis=1, kind="stable")
    names = {
        "A": along(arrivals),
        "X": along(left),
        "F": cache(history(arrivals)),
        "nu": cache(lambda n: np.argmax(empty[:, n + 1 :], axis=1) + 1),
        "tau": along(visits),
        "f": lambda n: busy_periods().weights[n],
        "F_star": busy_periods().names["F_star"],
    }
    return World(
        MODEL | names, POINTS | {"n": [0, 1, 2], "y": [0.8], "z": [0.8]}, tolerance=0.02, terms=22, far=25
    )
