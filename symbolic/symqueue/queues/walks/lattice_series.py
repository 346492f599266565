"""Spitzer's whole series for two discrete laws, by the fast Fourier transform."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq
from scipy.special import logsumexp

from symqueue.laws.empirical import Empirical
from symqueue.laws.law import Law
from symqueue.queues.walks.step import Step, atoms_of

_LARGEST_GRID = 1 << 23

# For each part of a step, its values in cells of a grid, and their chances.
Grids = list[tuple[Any, Any]]


def is_discrete(law: Law) -> bool:
    return isinstance(law, Empirical) or atoms_of(law) is not None


def discrete_series(step: Step, digits: int) -> arb | None:
    """The sum, with its estimated error, or None if that stays above `digits`."""
    tables = [_table(law) for law in (step.up, step.down)]
    top = max(abs(values).max() for values, _ in tables)
    span = _span(step)
    if span and top < span * 2**15:
        found = _on_grid([(np.rint(x / float(span)).astype(int), p) for x, p in tables], digits)
        return found and found * fmpq(span.numerator, span.denominator)
    # Sharing each value between its neighbours on a grid keeps the mean, and errs less on a finer grid.
    previous = None
    for cells in (2**power for power in range(9, 19)):
        found = _on_grid([_shared(x * cells / top, p) for x, p in tables], digits + 1)
        if found is None:
            return None
        found *= arb(float(top)) / cells
        if previous is not None and (error := 2 * abs(found - previous)) < found / 10**digits:
            return found + arb(0, 1) * error
        previous = found
    return None


def _table(law: Law) -> tuple[Any, Any]:
    if isinstance(law, Empirical):
        return law._values, law._counts / law._size
    atoms = atoms_of(law) or {}
    return np.array([float(value) for value in atoms]), np.array([float(prob) for prob in atoms.values()])


def _span(step: Step) -> Fraction | None:
    """The greatest number of which all values are whole multiples."""
    units = []
    for law in (step.up, step.down):
        if isinstance(law, Empirical):
            tops, below = law._lattice
            units.append(Fraction(math.gcd(*tops), below))
        elif all(value.is_Rational for value in atoms_of(law) or ()):
            units += [Fraction(value.p, value.q) for value in atoms_of(law) or ()]
        else:
            return None
    return Fraction(math.gcd(*(u.numerator for u in units)), math.lcm(*(u.denominator for u in units)))


def _shared(places: Any, chances: Any) -> tuple[Any, Any]:
    below = np.floor(places).astype(int)
    share = places - below
    table = np.bincount(np.append(below, below + 1), np.append(chances * (1 - share), chances * share))
    return np.flatnonzero(table), table[table > 0]


def _on_grid(grids: Grids, digits: int) -> arb | None:
    """The terms of -log(1 - E[z**U]) are the sums of P(S_k = j)/k. Its zeros miss a circle just outside 1."""
    sides = [(sign * values, chances) for sign, (values, chances) in zip((1, -1), grids, strict=True)]
    width = sum(int(np.ptp(values)) for values, _ in sides)
    # Half of a tilt that is below the adjustment coefficient keeps the circle clear of it too.
    tilt = 60 / max(int(abs(values).max()) for values, _ in sides)
    while sum(logsumexp(2 * tilt * values, b=chances) for values, chances in sides) >= 0 and tilt > 1e-9:
        tilt *= 0.8
    size, previous = 1 << max(8, (4 * width).bit_length(), int(30 / tilt).bit_length()), None
    while size <= _LARGEST_GRID:
        tables = (np.bincount(v % size, chances * np.exp(tilt * v), size) for v, chances in sides)
        visits = np.fft.irfft(-np.log1p(-math.prod(map(np.fft.rfft, tables))))
        weights = np.arange(size // 2) * np.exp(-tilt * np.arange(size // 2))
        mean = float(weights @ visits[: size // 2])
        rounding = 2e-15 * (abs(mean) + np.linalg.norm(weights) * np.linalg.norm(visits) / math.sqrt(size))
        if previous is not None and (error := abs(mean - previous) + rounding) < mean / 10**digits:
            return arb(mean, float(error))
        if rounding > abs(mean) / 10**digits and previous is not None:
            break
        size, previous = 2 * size, mean
    return None
