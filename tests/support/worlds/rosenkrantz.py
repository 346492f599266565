"""The work process of an M/G/1 queue by simulation, and the M/D/1 busy period by the Borel law."""

from functools import cache

import numpy as np
from scipy import optimize, stats

from support.evaluation import World


def worlds(name):
    if name == "martingale":
        return [simulated()]
    return (
        [borel(point=5e-4, tolerance=1e-3)]
        if name == "busy_period_moments"
        else [simulated(), borel(0.7, 1e-9)]
    )


@cache
def simulated(rate=0.4, paths=60_000, customers=30):
    """Services take 1/2 or 3/2, so that histories fall into a few classes."""
    rng = np.random.default_rng(1983)
    service = rng.choice([0.5, 1.5], (paths, customers))
    arrival = np.cumsum(rng.exponential(1 / rate, (paths, customers)), axis=1)
    arrival -= arrival[:, :1]
    departure = np.empty_like(arrival)
    for n in range(customers):
        departure[:, n] = np.maximum(departure[:, n - 1] if n else 0, arrival[:, n]) + service[:, n]
    ends = np.column_stack([departure[:, :-1] < arrival[:, 1:], np.ones(paths, bool)])
    length = departure[np.arange(paths), ends.argmax(axis=1)]

    def arrived(t):
        return arrival <= np.reshape(t, (-1, 1))

    def z(t):
        return (service * arrived(t)).sum(axis=1) - t

    names = {
        "b": rate,
        "mu": 1,
        "psi": lambda alpha: (np.exp(-alpha / 2) + np.exp(-3 * alpha / 2)) / 2,
        "S": service[:, 0],
        "d": length,
        "z": z,
        "eta": lambda t: np.maximum((departure * arrived(t)).max(axis=1) - t, 0),
        "F": lambda t: z(t) + 1000 * np.minimum(length, t + 1e-3),
    }
    return World(names, {"alpha": [0.8], "t": [0, 1.2], "u": [0.9]}, tolerance=0.02, terms=30)


def borel(point, tolerance, rate=0.2):
    served = np.arange(1, 120)
    chances = stats.poisson.pmf(served - 1, rate * served) / served

    def least_root(s):
        return optimize.brentq(lambda w: w - np.exp(-s - rate + rate * w), 0, 1, xtol=1e-17)

    names = {
        "b": rate,
        "mu": 1,
        "mu2": 1,
        "mu3": 1,
        "psi": lambda alpha: np.exp(-alpha),
        "d": served,
        "phi": lambda s: chances @ np.exp(-s * served),
        "T": least_root,
        "inverse": lambda s: optimize.brentq(lambda a: rate * np.expm1(-a) + a - s, 0, 9, xtol=1e-20),
    }
    return World(names, {"alpha": [point], "s": [point]}, chances, tolerance)
