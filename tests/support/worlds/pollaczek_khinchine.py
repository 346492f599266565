"""M/E2/1 at load 0.4 by its chains, and M/M/1 where a result is about that queue or about a family."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from support.chains import departure_matrix, stationary
from support.evaluation import World
from support.worlds import baccelli_makowski as erlang

MODEL = {"lambda": erlang.RATE, "m1": 1, "m2": 1.5, "g_hat": erlang.MODEL["S_star"]}
POINTS = {"z": [0.3, 0.9], "s": [0.2], "j": [0, 1, 4], "n": [1, 2, 3], "k": [1, 2]}
STATES = np.arange(len(erlang.ARRIVALS))


def worlds(name):
    chosen = {
        "balance_equations": [one_service, paths, equilibrium],
        "mm1": [exponential],
        "waiting_time": [waits],
        "heavy_traffic": [small_argument, heavy_load],
    }
    return [make() for make in chosen.get(name, [equilibrium])]


def chance(j):
    return erlang.ARRIVALS[j] if j < len(STATES) else 0


def one_service():
    world = erlang.one_service()
    return World(MODEL | {"S": world.names["S"], "p": chance}, POINTS, world.weights, terms=60)


def paths():
    names = erlang.simulated(start=2).names
    return World(MODEL | {"left": names["X"], "Y": lambda n: names["A"](n + 1)}, POINTS)


@cache
def equilibrium():
    chances = stationary(departure_matrix(erlang.ARRIVALS))
    names = {"X_inf": STATES, "Q": np.maximum(STATES - 1, 0), "p": chance, "pi": lambda j: chances[j]}
    for order in range(4):
        names["pi_hat" + "'" * order] = Polynomial(chances).deriv(order)
    names["a_hat'''"] = Polynomial(erlang.ARRIVALS).deriv(3)
    return World(MODEL | names, POINTS, chances, tolerance=1e-7, terms=70, near=1e-9)


def exponential():
    chances = stationary(departure_matrix(2 / 3 * 3.0**-STATES))
    return World({"lambda": 0.5, "m1": 1, "mu": 1, "pi": lambda j: chances[j]}, POINTS)


def waits():
    """An arrival waits for the exponential stages that it finds, each of mean 1/2."""
    rates = erlang.RATE * np.eye(len(STATES), k=2) + 2 * np.eye(len(STATES), k=-1)
    stages = stationary(rates)
    # The stage in service is the first or the second with equal chance.
    nodes, weights = special.roots_laguerre(30)
    names = {
        "pi_hat": equilibrium().names["pi_hat"],
        "w_hat": lambda s: stages @ (2 / (2 + s)) ** STATES,
        "t_hat": lambda s: stages @ (2 / (2 + s)) ** (STATES + 2),
        "w": lambda k: stages @ special.poch(STATES, k) / 2**k,
        "m": lambda k: special.poch(2, k) / 2**k,
        "R": nodes / 2,
    }
    return World(MODEL | names, POINTS, weights * (1 + nodes) / 2)


def small_argument():
    return World(MODEL, {"s": [1e-4]}, tolerance=1e-3)


def heavy_load():
    """With exponential service the stationary number is geometric. Outcomes are its quantiles."""
    levels = (np.arange(20_000) + 0.5) / 20_000

    def phi(epsilon, t):
        n = np.arange(2000)
        return np.sum(epsilon * (1 - epsilon) ** n * np.exp(1j * epsilon * t * n))

    names = {"lambda": 0.5, "m1": 1, "m2": 2, "g_hat": lambda s: 1 / (1 + s), "phi": phi}
    names["Q"] = lambda epsilon: np.floor(np.log(levels) / np.log1p(-epsilon))
    return World(names, {"t": [-1, 2], "epsilon": [0.1, 0.5], "x": [0.5, 2]}, tolerance=1e-3)
