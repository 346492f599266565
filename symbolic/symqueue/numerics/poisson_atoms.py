"""Mixtures of finitely many Poisson laws, and their relatives with a ratio recursion, in balls.

A result is the first probabilities, with P(X > n) and E[max(X - n - 1, 0)] for the last of them. It
stops short of the length asked for where the rest is below 2**-floor.
"""

import math
import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from symqueue.numerics.sequences import require_affordable

Terms = tuple[list[arb], tuple[arb, arb]]

_CHUNK = 16
# The samples of a cluster differ by at most this share, and their Poisson means by at most _WIDEST.
_SPREAD = 1 / 512
_WIDEST = 1 / 8
# Past about this state, what a cluster of mean 1 adds is below every float.
_FAR_STATE = 280


def first_terms(first: arb, constant: arb, slope: arb, length: int) -> list[arb]:
    """The law with p[n + 1]/p[n] = (constant + slope n)/(n + 1): Poisson, or negative binomial."""
    terms = [first]
    _extend(terms, constant, slope, length)
    return terms


def _extend(terms: list[arb], constant: arb, slope: arb, length: int) -> None:
    term, indices = terms[-1], range(len(terms), length)
    if slope.is_zero():
        terms += [term := term * constant / n for n in indices]
    else:
        offset = constant - slope
        terms += [term := term * (offset / n + slope) for n in indices]


def ratio_terms(first: arb, constant: arb, slope: arb, length: int, bits: int, floor: int) -> Terms | None:
    """The law of `first_terms`, with tails from its later terms. None if those fall too slowly."""
    terms, small, most = [first], arb((1, -floor)), 2 * length + 20 * bits
    while len(terms) < most:
        _extend(terms, constant, slope, len(terms) + max(_CHUNK, len(terms) // 8))
        enough = small if len(terms) < length + 2 else small.max(terms[length + 1] * arb((1, -bits)))
        if not terms[-1] < enough:
            continue
        ratio = slope.max((constant + slope * (len(terms) - 1)) / len(terms))
        rest = terms[-1] * len(terms) / (1 - ratio) ** 2
        if ratio < 1 and rest < enough:
            return _split(terms, length, arb(0, rest.abs_upper()))
    return None


def _split(terms: list[arb], length: int, slack: arb) -> Terms:
    later = terms[length:]
    return terms[:length], (sum(later, slack), sum((term * n for n, term in enumerate(later)), slack))


class Cluster(NamedTuple):
    """Poisson laws whose pgfs sum to `factor` times that of the one with mean `top`."""

    top: arb
    factor: arb_poly
    mass: arb
    mean: arb


def mixture(atoms: Sequence[tuple[arb, arb]], length: int, bits: int, floor: int) -> Terms:
    """The mixture of Poisson laws given as pairs of a mean and a weight."""
    if len(atoms) == 1 and atoms[0][0] < length:
        mean = atoms[0][0]
        return ratio_terms((-mean).exp(), mean, arb(0), length, bits, floor) or _clustered(
            [Cluster(mean, arb_poly([1]), arb(1), mean)], length, floor
        )
    return _clustered(
        (Cluster(x, arb_poly([weight]), weight, x * weight) for x, weight in atoms), length, floor
    )


def _clustered(clusters: Iterable[Cluster], length: int, floor: int) -> Terms:
    """A cluster below `length` is followed to its end. One above it has tails too large to cancel."""
    near, far, mass, mean, slack = arb_poly(), arb_poly(), arb(0), arb(0), arb(0)
    for top, factor, weight, moment in clusters:
        if top < length:
            whole = ratio_terms((-top).exp(), top, arb(0), 8 * (length + floor), floor, floor)
            assert whole is not None
            near += arb_poly(whole[0]) * factor
            slack += whole[1][0] * sum(map(abs, factor.coeffs())) * (1 + factor.length())
            continue
        mass, mean = mass + weight, mean + moment
        if top > 4 * (length + floor):
            slack += weight * arb(0, (1, -floor))
        else:
            far += (arb_poly(first_terms((-top).exp(), top, arb(0), length)) * factor).truncate(length)
    size = min(length, near.length()) if mass.is_zero() else length
    _, (beyond, excess) = _split(near.coeffs(), size, slack)
    above = mass - far(arb(1))
    ends = beyond + above, excess + mean - far.derivative()(arb(1)) - size * above
    total = near + far
    return [total[n] + slack for n in range(size)], ends


class Samples:
    """Many atoms at whole numbers, gathered into clusters that are known by their power sums.

    With d the distance below a cluster's top, a pgf is that of the top times exp(d (1 - z)), which
    is a short series with a bounded remainder.
    """

    def __init__(self, positions: Sequence[int], counts: np.ndarray) -> None:
        self.positions, self.counts = np.array(positions, dtype=object), counts
        self.size = int(counts.sum())
        self._sums: dict[int, tuple[int, np.ndarray, list[list[arb]]]] = {}

    def mixture(self, unit: arb, length: int, bits: int, floor: int) -> Terms:
        """The mixture of the Poisson laws whose means are `unit` times the positions."""
        return _clustered(
            self.clusters(unit, bits, _SPREAD * max(_FAR_STATE, min(length, floor / 4))), length, floor
        )

    def clusters(self, unit: arb, bits: int, reach: float = _SPREAD * _FAR_STATE) -> list[Cluster]:
        """The series for state n behaves as that of exp(n _SPREAD), and n _SPREAD is at most `reach`."""
        largest = float((unit * self.positions[-1]).max(16).log())
        order = _terms_needed(reach + 4 * _WIDEST, bits)
        tops, sums = self._power_sums(math.ceil(largest / math.log(4)), order, bits)
        scales = [unit**i / (arb.fac_ui(i) * self.size) for i in range(order + 1)]
        falling, rest, found = arb_poly([1, -1]), arb_poly([1, 1]) ** order * arb(0, 2), []
        for position, row in zip(tops, sums, strict=True):
            top, moments = unit * position, list(map(operator.mul, row, scales))
            factor = arb_poly(moments[:-1])(falling) + rest * moments[-1]
            found.append(Cluster(top, factor, moments[0], top * moments[0] - moments[1]))
        return found

    def _power_sums(self, scale: int, order: int, bits: int) -> tuple[np.ndarray, list[list[arb]]]:
        """Each cluster's top, and its sums of d**0, ..., d**order, when no mean is above 4**scale.

        The low powers are exact. The high ones weigh so little that floats will do.
        """
        if scale in self._sums and self._sums[scale][0] >= bits and len(self._sums[scale][2][0]) > order:
            return self._sums[scale][1:]
        exact = min(order, _terms_needed(2 * _WIDEST, bits - 40))
        require_affordable(25.0 * len(self.positions) * exact**2)
        shares = (self.positions / (self.positions[-1] or 1)).astype(float)
        negligible = shares.mean() * _SPREAD**2 or 1
        keys = np.floor(np.log(shares + negligible) / _SPREAD + shares * (4.0**scale / _WIDEST))
        starts = np.flatnonzero(np.diff(keys, prepend=-np.inf))
        sizes = np.diff(starts, append=len(keys))
        tops = self.positions[starts + sizes - 1]
        distances, powers, sums = np.repeat(tops, sizes) - self.positions, self.counts.astype(object), []
        for _ in range(exact):
            sums.append(list(map(arb, np.add.reduceat(powers, starts))))
            powers *= distances
        widths = np.maximum(distances[starts], 1)
        ratios = (distances / np.repeat(widths, sizes)).astype(float)
        units = [
            arb(width) ** exact * arb(1, (size + 4 * order) * 2.0**-52)
            for width, size in zip(widths, sizes.tolist(), strict=True)
        ]
        rounded = self.counts * ratios**exact
        for _ in range(exact, order + 1):
            sums.append(list(map(operator.mul, units, np.add.reduceat(rounded, starts).tolist())))
            units, rounded = list(map(operator.mul, units, widths)), rounded * ratios
        self._sums[scale] = bits, tops, list(map(list, zip(*sums, strict=True)))
        return self._sums[scale][1:]


def _terms_needed(x: float, bits: int) -> int:
    """How many terms of the series of exp(x) are above 2**-bits."""
    order = max(2, math.ceil(x))
    while order * math.log(x) - math.lgamma(order + 1) > -bits * math.log(2):
        order += 1
    return order
