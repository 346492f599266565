"""Exported functions on a million points, against sympy.lambdify of the same expressions."""

import mpmath
import numpy as np
import sympy
from timing import Row, relative, side_by_side

from symqueue.emit.python import module_source
from symqueue.queues.model_text import read_model

POINTS = 1_000_000
# The points at which errors are measured: throughout, and the last few.
SAMPLE = [*range(0, POINTS, 20_000), -1000, -10, -2, -1]
# Each law has mean 1: its parameters, its moments and its transform.
LAWS = {
    "gamma": (
        "Gamma(k, mu)",
        {"k": 2.5, "mu": 2.5},
        lambda n: mpmath.rf(2.5, n) / 2.5**n,
        lambda s: (1 + s / 2.5) ** -2.5,
    ),
    "deterministic": ("Deterministic(d)", {"d": 1.0}, lambda n: 1, lambda s: mpmath.exp(-s)),
}


def _export(law):
    queue, functions = read_model(f"MG1(lam, {law})"), {}
    exec(module_source(queue), functions)
    return queue, functions


def _lambdified(expr, **options):
    return sympy.lambdify(sorted(expr.free_symbols, key=str), expr, **options)


def _waits(rate, moment):
    waits = [1]
    for n in range(1, 5):
        terms = (mpmath.binomial(n, k) * moment(k + 1) / (k + 1) * waits[n - k] for k in range(1, n + 1))
        waits.append(rate / (1 - rate) * sum(terms))
    return waits[1:]


def _moments(name, law, parameters, moment, _):
    queue, functions = _export(law)
    given = {"lam": np.linspace(0.01, 0.99, POINTS), **parameters}
    ours = [functions[f"waiting_time_moment_{n}"] for n in range(1, 5)]
    peers = [_lambdified(queue.waiting_time.moment(n), cse=True) for n in range(1, 5)]
    with mpmath.workdps(40):
        expected = [_waits(mpmath.mpf(given["lam"][i]), moment) for i in SAMPLE]

    def error(answers):
        return max(
            relative([x[i] for x in answers], right) for i, right in zip(SAMPLE, expected, strict=True)
        )

    sides = side_by_side(lambda: [f(**given) for f in ours], lambda: [f(**given) for f in peers], error)
    return Row(f"waiting moments 1 to 4, {name}, a million loads", "`sympy.lambdify(cse=True)`", 1, *sides)


def _pgf(name, law, parameters, _, transform):
    queue, functions = _export(law)
    given = {"z": np.linspace(0, 1, POINTS), "lam": 0.9, **parameters}
    peer = np.errstate(all="ignore")(_lambdified(queue.number_in_system.pgf(sympy.Symbol("z"))))

    def exact(z):
        a = transform(0.9 * (1 - z))
        return 1 if z == 1 else (1 - mpmath.mpf(0.9)) * (1 - z) * a / (a - z)

    with mpmath.workdps(40):
        expected = [exact(mpmath.mpf(given["z"][i])) for i in SAMPLE]
    sides = side_by_side(
        lambda: functions["number_in_system_pgf"](**given),
        lambda: peer(**given),
        lambda values: relative(values[SAMPLE], expected),
    )
    return Row(f"pgf, {name}, a million points up to z = 1", "plain `sympy.lambdify`", 0.5, *sides)


def exported_moments():
    return (_moments(name, *law) for name, law in LAWS.items())


def exported_pgf():
    return (_pgf(name, *law) for name, law in LAWS.items())
