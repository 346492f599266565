"""Classical sums for the times of M/G/1, at a precision that leaves their cancellation harmless."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import mpmath
import numpy as np

mp = mpmath.MPContext()
mp.dps = 300


def exact(x):
    x = Fraction(str(x))
    return mp.mpf(x.numerator) / x.denominator


def sums_of(atoms, t):
    """For n = 0, 1, ..., the values up to t of a sum of n draws from `atoms`, with their probabilities."""
    level, t = {Fraction(0): mp.one}, Fraction(str(t))
    atoms = [(Fraction(str(x)), exact(p)) for x, p in atoms]
    while level:
        yield level
        following = Counter()
        for total, weight in level.items():
            for x, p in atoms:
                if total + x <= t:
                    following[total + x] += weight * p
        level = following


def erlang_wait(rate, atoms, t, density=False):
    """Erlang's sum for P(W <= t), or its derivative from the right, with service taking the given values."""
    rate, total = exact(rate), mp.zero
    for n, level in enumerate(sums_of(atoms, t)):
        for x, weight in level.items():
            y = rate * (exact(t) - exact(x))
            power = rate * (y**n + (n * y ** (n - 1) if n else 0)) if density else y**n
            total += weight * (-1) ** n * mp.exp(y) * power / mp.factorial(n)
    return (1 - rate * sum(exact(x) * exact(p) for x, p in atoms)) * total


def borel_busy(rate, atoms, t):
    """P(B <= t) by Takács's sum, which is Borel's law for a single value."""
    rate = exact(rate)
    return mp.fsum(
        weight * mp.exp(-rate * exact(x)) * (rate * exact(x)) ** (n - 1) / mp.factorial(n)
        for n, level in enumerate(sums_of(atoms, t))
        for x, weight in level.items()
        if n
    )


def bessel_busy_density(rate, service_rate, t):
    with mp.workdps(50):
        a, b, t = exact(rate), exact(service_rate), exact(t)
        return mp.sqrt(b / a) * mp.exp(-(a + b) * t) * mp.besseli(1, 2 * t * mp.sqrt(a * b)) / t


def graded_rule(breaks, depth=24, order=12):
    """Gauss-Legendre nodes and weights on panels that shrink towards each of the `breaks`."""
    shares = np.concatenate([[0], 0.5 * 3.0 ** np.arange(-depth, 1)])
    halves = [(a + (b - a) * shares, b - (b - a) * shares) for a, b in pairwise(breaks)]
    edges = np.unique(halves)
    x, w = np.polynomial.legendre.leggauss(order)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (x + 1) / 2).ravel(), (widths * w / 2).ravel()


def relative(got, wanted):
    return abs(mp.mpf(got) / wanted - 1) if wanted else abs(got)
