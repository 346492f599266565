"""Poisson laws mixed over a mean exp(shift + V), where V has a smooth, log-concave density.

Each integrand is then log-concave in V and analytic in a strip, so the trapezoid rule on a window
about its peak converges geometrically. Halving the step at least squares the relative error, so
the square of the change from the doubled step is taken as the error, and added to each ball.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Protocol

from flint import arb, arb_poly

from symqueue.numerics.poisson_atoms import Terms
from symqueue.numerics.precision import flint_precision
from symqueue.numerics.sequences import require_affordable

_GUARD_BITS = 32


class Shape(Protocol):
    """The law of V. `width` is about its standard deviation."""

    width: float

    def density(self, v: arb) -> arb: ...
    def log_density(self, v: float) -> float:
        """Up to a constant."""

    def growth(self, v: float, y: float) -> float:
        """The logarithm of how much larger an integral that peaks at v is along Im V = y."""


class LogNormal:
    def __init__(self, sigma: arb) -> None:
        self.sigma, self.width = sigma, float(sigma)
        self._scale = 1 / (sigma * (2 * arb.pi()).sqrt())

    def density(self, v: arb) -> arb:
        standard = v / self.sigma
        return (-standard * standard / 2).exp() * self._scale

    def log_density(self, v: float) -> float:
        return -((v / self.width) ** 2) / 2

    def growth(self, v: float, y: float) -> float:
        return (y / self.width) ** 2 / 2


class LogWeibull:
    def __init__(self, shape: arb) -> None:
        self.shape, self.width = shape, 1 / float(shape)

    def density(self, v: arb) -> arb:
        power = v * self.shape
        return (power - power.exp()).exp() * self.shape

    def log_density(self, v: float) -> float:
        return v / self.width - _exp(v / self.width)

    def growth(self, v: float, y: float) -> float:
        turn = y / self.width
        return -(2 + _exp(v / self.width)) * math.log(math.cos(turn)) if turn < 1.5 else math.inf


def mixture(shape: Shape, shift: arb, length: int, bits: int, floor: int) -> Terms:
    """The first probabilities and their tails, as in `poisson_atoms`."""
    rule, tiny = _Rule(shape, shift, bits), arb((1, -floor))
    probs: list[arb] = []
    with flint_precision(bits + _GUARD_BITS):
        while True:
            first = len(probs)
            probs += rule.probabilities(first, min(length, first + 2 + min(first, 8 * math.isqrt(first))))
            if len(probs) == length or (probs[-1] < tiny and probs[-1] < probs[-2]):
                ends = rule.tails(len(probs) - 1)
                if len(probs) == length or (ends[0] < tiny and ends[1] < tiny):
                    return probs, ends


class _Rule:
    def __init__(self, shape: Shape, shift: arb, bits: int) -> None:
        self.shape, self.shift, self.offset, self.bits = shape, shift, float(shift), bits
        self.depth = (bits + 12) * math.log(2)
        self.cut_off = arb((1, -bits))

    def probabilities(self, first: int, stop: int) -> list[arb]:
        """On an even grid in V the sums for successive states are one polynomial at successive powers."""
        low, high = (self._window(partial(self._log_poisson, n)) for n in (first, stop - 1))
        step, nodes = self._grid(low[0], high[2], self._step(max(stop, _exp(self.offset + high[1])), high[1]))
        weights = []
        for v in nodes:
            log_mean = self.shift + v
            weights.append(self.shape.density(v) * (log_mean * first - log_mean.exp()).exp())
        even, odd = arb_poly(weights[::2]), arb_poly(weights[1::2])
        least, ratio = (self.shift + nodes[0]).exp(), step.exp()
        scale, power, probs = step / arb.fac_ui(first), arb(1), []
        for n in range(first + 1, stop + 1):
            square = power * power
            probs.append(self._estimate(even(square), odd(square) * power) * scale)
            scale, power = scale * least / n, power * ratio
        return probs

    def tails(self, n: int) -> tuple[arb, arb]:
        def level(v: float) -> float:
            return self._log_poisson(n + 1, min(v, math.log(n + 1) - self.offset))

        low = self._window(level)
        high = self._window(lambda v: level(v) + v)
        step, nodes = self._grid(low[0], high[2], self._step(n + 2, high[1]))
        sums = [[arb(0), arb(0)], [arb(0), arb(0)]]
        for i, v in enumerate(nodes):
            weight = self.shape.density(v) * step
            for order, tail in enumerate(self._poisson_tails(self.shift + v, n)):
                sums[order][i % 2] += weight * tail
        return self._estimate(*sums[0]), self._estimate(*sums[1])

    def _poisson_tails(self, log_mean: arb, n: int) -> tuple[arb, arb]:
        """P(X > n) and E[max(X - n - 1, 0)], by summing away from the mean."""
        mean = log_mean.exp()
        term = at_level = (log_mean * (n + 1) - mean - arb(n + 2).lgamma()).exp()
        upward, small = mean < n + 1, self.cut_off / (256 * (n + 2) ** 2)
        total, weighted, k, enough = arb(0), arb(0), 0, small * (term * mean.min(1) if upward else 1)
        while k < 2 or not term < enough:
            k += 1
            term = term * mean / (n + 1 + k) if upward else term * (n + 2 - k) / mean
            total, weighted = total + term, weighted + term * k
        rest = arb(0, (enough * (n + 2) ** 2 * 4).abs_upper())
        if upward:
            return at_level + total + rest, weighted + rest
        return 1 - total + rest, mean - (n + 1) + weighted + rest

    def _estimate(self, even: arb, odd: arb) -> arb:
        total = even + odd
        change = (even - odd).mid()
        return total + arb(0, (change * change / total + total * self.cut_off).abs_upper())

    def _log_poisson(self, n: int, v: float) -> float:
        return n * v - _exp(self.offset + v)

    def _window(self, log_factor: Callable[[float], float]) -> tuple[float, float, float]:
        """Where the integrand first matters, peaks, and last matters."""

        def height(v: float) -> float:
            return log_factor(v) + self.shape.log_density(v)

        unit = min(self.shape.width, 1) / 1024
        start = min(0.0, -self.offset)
        side = 1 if height(start + unit) > height(start) else -1
        peak = _edge(lambda v: height(v + side * unit) > height(v), start, side * unit)
        least = height(peak) - self.depth
        low, high = (_edge(lambda v: height(v) > least, peak, sign * unit) for sign in (-1, 1))
        return low, peak, high

    def _step(self, mean: float, peak: float) -> float:
        """Half the step that gives half the bits by the best strip, for Poisson laws near `mean`."""
        widest = min(1.45, self.shape.width * math.sqrt(self.depth))
        return max(
            math.pi * y / (self.depth / 2 + self.shape.growth(peak, y) - (mean + 1) * math.log(math.cos(y)))
            for y in (widest * 0.75**k for k in range(40))
        )

    def _grid(self, low: float, high: float, step: float) -> tuple[arb, list[arb]]:
        count = math.ceil((high - low) / step) + 2
        require_affordable(count * 20 * self.bits**1.5)
        first, exact = arb(low), arb(step)
        return exact, [first + exact * i for i in range(count)]


def _edge(holds: Callable[[float], bool], start: float, unit: float) -> float:
    """A point just past where `holds` ends, going from `start` in the direction of `unit`."""
    near, far = 0.0, unit
    while holds(start + far):
        near, far = far, 2 * far
    while abs(far - near) > abs(unit):
        middle = (near + far) / 2
        near, far = (middle, far) if holds(start + middle) else (near, middle)
    return start + far


def _exp(x: float) -> float:
    return math.exp(min(x, 700))
