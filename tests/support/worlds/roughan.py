"""The threshold queue with two exponential laws and arrivals at rate 1: by simulation, and by its chains."""

from bisect import bisect
from functools import cache

import numpy as np

from support.chains import departure_matrix, stationary
from support.evaluation import World, along, history
from support.threshold import threshold_chain

THRESHOLD, SECOND, TOP = 3, 3.0, 50


def worlds(name):
    chosen = {
        "martingale": [simulated],
        "renewal_equivalence": [simulated, equilibrium],
        "switching_state": [simulated, absorption],
        "stationary_pgf": [equilibrium],
        "mean_times": [customers],
        "limiting_cases": [extremes],
    }
    return [make() for make in chosen[name]]


def model(first):
    grid = np.linspace(0.001, 1, 1000)
    return {
        "lambda": 1,
        "k": THRESHOLD,
        "rho_a": 1 / first,
        "rho_b": 1 / SECOND,
        "A_star": lambda s: first / (first + s),
        "B_star": lambda s: SECOND / (SECOND + s),
        "alpha": (grid * (first + 1 - grid) / first).max() + 1e-6,
    }


def arrivals(rate):
    return rate / (1 + rate) * (1 + rate) ** -np.arange(TOP + 1.0)


@cache
def simulated(first=0.8, paths=60_000, steps=70):
    """The first law overloads the queue. Arrivals stop near the end, so that every path empties."""
    rng = np.random.default_rng(1996)
    a, b = (rng.geometric(rate / (1 + rate), (paths, steps)).astype(np.int16) - 1 for rate in (first, SECOND))
    a[:, 0] = b[:, 0] = a[:, 45:] = b[:, 45:] = 0
    left, phase = np.zeros_like(a), np.ones_like(a)
    for n in range(1, steps):
        left[:, n] = np.maximum(left[:, n - 1], 1) - 1 + np.where(phase[:, n - 1] == 1, a[:, n], b[:, n])
        phase[:, n] = 1 + ((left[:, n] > THRESHOLD) | ((phase[:, n - 1] == 2) & (left[:, n] > 0)))

    def until(happens, n):
        return np.argmax(happens[:, n + 1 :], axis=1) + 1

    names = {
        "A": along(a),
        "B": along(b),
        "X": along(left),
        "C": along(phase),
        "F": cache(history(left)),
        "nu1": cache(lambda n: until((left == 0) | (phase == 2), n) * (phase[:, n] == 1)),
        "nu2": cache(lambda n: until(left == 0, n)),
    }
    points = {"z": [0.85], "n": [0, 2], "x": [0.6, 1.01], "y": [0.8]}
    return World(model(first) | names, points, tolerance=0.02, far=25, terms=60)


@cache
def customers(first=0.8, count=150_000):
    """One long run in continuous time. Outcomes are its customers."""
    rng = np.random.default_rng(33)
    arrived = np.cumsum(rng.exponential(1, count + 1000)).tolist()
    rows, now, phase = [], 0.0, 1
    for customer, work in enumerate(rng.exponential(1, count).tolist()):
        start = max(now, arrived[customer])
        now = start + work / (first if phase == 1 else SECOND)
        left = bisect(arrived, now) - customer - 1
        phase = 1 if left == 0 else 2 if left > THRESHOLD else phase
        rows.append((start - arrived[customer], now - arrived[customer], left, phase, now))
    wait, stay, left, phases, departed = np.array(rows).T
    ends = np.flatnonzero(left == 0)
    lengths = departed[ends[1:]] - np.take(arrived, ends[:-1] + 1)
    names = {"W": wait, "T": stay, "X_inf": left, "C": lambda n: phases, "X": lambda n: 0}
    names |= {"Y": np.resize(lengths, count), "m": np.diff(ends).mean()}
    return World(model(first) | names, tolerance=0.02)


@cache
def equilibrium(first=0.5):
    """Outcomes pair a time average, from the chain in continuous time, with a departure average."""
    states = [(n, 0) for n in range(TOP + 1)] + [(n, 1) for n in range(1, TOP + 1)]
    index = {state: place for place, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for n, phase in states:
        if n < TOP:
            rates[index[n, phase], index[n + 1, phase]] = 1
        if n > 0:
            after = (n - 1, int(n > 1 and (phase == 1 or n - 1 > THRESHOLD)))
            rates[index[n, phase], index[after]] = SECOND if phase else first
    in_time = np.bincount([n for n, _ in states], stationary(rates))
    at_departures = threshold_chain(arrivals(first), arrivals(SECOND), THRESHOLD).sum(axis=0)
    now, later = (grid.ravel() for grid in np.meshgrid(np.arange(TOP + 1), np.arange(TOP + 1), indexing="ij"))
    names = {"X_inf": now, "X": lambda n: later * (n > 0), "m": 1 / at_departures[0]}
    # At z = 1/2 the first law's pgf crosses the diagonal.
    points = {"z": [0.5, 0.8]}
    return World(model(first) | names, points, np.outer(in_time, at_departures).ravel(), tolerance=1e-4)


@cache
def state_at_switch(first, threshold):
    """The law of the state in which phase 1 ends, by stepping the chain until nothing is left in it."""
    moves = departure_matrix(arrivals(first))
    alive, ended = moves[0].copy(), np.zeros(TOP + 1)
    inside = (np.arange(TOP + 1) >= 1) & (np.arange(TOP + 1) <= threshold)
    for _ in range(400):
        ended += alive * ~inside
        alive = (alive * inside) @ moves
    return ended


def absorption(first=0.8):
    names = {"X": lambda n: np.arange(TOP + 1) * (n > 0), "nu1": lambda n: 1}
    return World(model(first) | names, {"z": [0.3, 0.9]}, state_at_switch(first, THRESHOLD))


def extremes(first=2.0):
    def pgf(threshold, z):
        return np.polynomial.polynomial.polyval(z, state_at_switch(first, threshold))

    world = absorption(first)
    return World(world.names | {"H": pgf, "k0": THRESHOLD}, world.points, world.weights, far=40)
