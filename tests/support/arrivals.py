"""Poisson arrivals during a service by direct integration, and the textbook recursion at high precision."""

from itertools import pairwise

import mpmath

mp = mpmath.MPContext()
mp.dps = 30


def by_quadrature(density, cuts, rate, n):
    """P(n arrivals at `rate` during a time with this density), which is smooth between the `cuts`."""

    def integrand(t):
        return density(t) * mp.exp(-rate * t) * (rate * t) ** n / mp.factorial(n)

    rough = mp.fsum(integrand((a + b) / 2) for a, b in pairwise(cuts) if b < mp.inf)
    return rough * mp.quad(lambda t: integrand(t) / rough, cuts)


def balance_recursion(arrivals, load):
    """The stationary law from the balance equations. They subtract, so the caller supplies the digits."""
    probs = [1 - load]
    for n in range(len(arrivals) - 1):
        inflow = probs[0] * arrivals[n] + sum(probs[i] * arrivals[n + 1 - i] for i in range(1, n + 1))
        probs.append((probs[n] - inflow) / arrivals[0])
    return probs
