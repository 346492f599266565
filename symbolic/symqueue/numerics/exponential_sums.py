"""The sum of w exp(-s x) over a few terms or a million, at many points s."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, arb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import ROUNDING, Floats, Line, Precise

# Terms of the Taylor series about the middle of a bin, across which a phase turns by at most 0.8.
_TERMS = 17
_MOST_PRECISE_TERMS = 4_000_000
_MOST_FLOAT_TERMS = 200_000_000
_NEGLIGIBLE = 750


class ExponentialSum:
    """`places` are sorted floats from 0 up. `exactly` gives places and weights as balls."""

    def __init__(self, places: Any, weights: Any, exactly: Callable[[], tuple[Sequence[arb], Sequence[arb]]]):
        self.places, self.weights, self._exactly = places, weights, exactly
        self._bins: dict[int, tuple[Any, Any]] = {}

    def __call__(self, s: Any) -> Any:
        if s.precise:
            return self._precisely(s)
        if s.line is not None and len(self.places) > 24:
            return self._along(s.line, s)
        if len(self.places) * len(s) < 100_000 or len(self.places) < 8 * _TERMS:
            return self._directly(s, len(self.places))
        reach = np.ceil(np.log2(np.maximum(abs(s.values) * self.places[-1], 16)) / 2)
        total = s.constant(math.nan)
        for level in np.unique(reach[np.isfinite(reach)]):
            total = total.replaced(reach == level, self._binned(s[reach == level], int(level)))
        return total

    def _precisely(self, s: Precise) -> Precise:
        if len(self.places) * len(s) > _MOST_PRECISE_TERMS:
            raise AccuracyError(
                f"floats do not give this value accurately, and {len(self.places):,} distinct times are too "
                "many for higher precision; round the times, or ask for fewer digits"
            )
        pairs = [(-place, weight) for place, weight in zip(*self._exactly(), strict=True)]
        return s.each(lambda z: sum([(z * place).exp() * weight for place, weight in pairs], acb(0)))

    def _directly(self, s: Floats, count: int) -> Floats:
        places, weights = self.places[:count], self.weights[:count]
        rows = _rows(len(s), count)
        values, sizes, slopes = [], [], []
        for i in range(0, len(s), rows):
            waves = np.exp(np.multiply.outer(-s.values[i : i + rows], places))
            values.append(waves @ weights)
            heights = abs(waves)
            sizes.append(heights @ abs(weights))
            slopes.append(heights @ abs(weights * places))
        size, slope = np.concatenate(sizes), np.concatenate(slopes)
        return Floats(np.concatenate(values), self._errors(s, size, slope))

    def _errors(self, s: Floats, size: Any, slope: Any) -> Any:
        return 3 * ROUNDING * size + (s.errors + ROUNDING * abs(s.values)) * slope * self._coherence + 1e-305

    @cached_property
    def _coherence(self) -> float:
        """Rounding errors in many phases are independent, and add as their squares do."""
        return min(1.0, 30 * float(np.linalg.norm(self.weights) / (abs(self.weights).sum() or 1)))

    def _binned(self, s: Floats, level: int) -> Floats:
        """Each bin stands for its terms by their moments about its middle."""
        least = s.values.real.min()
        cut = _NEGLIGIBLE / least if least > 0 else math.inf
        if 4**level * 8 > len(self.places):
            alive = s.values.real * self.places[-1] > -_NEGLIGIBLE
            count = max(1, int(np.searchsorted(self.places, cut)))
            return (
                s.constant(math.nan).replaced(alive, self._directly(s[alive], count))
                if alive.any()
                else s * math.nan
            )
        width = self.places[-1] / 4**level
        if level not in self._bins:
            index = np.rint(self.places / width)
            starts = np.flatnonzero(np.diff(index, prepend=-1))
            moments = list(_moments(self.weights, (self.places - index * width) / width, starts))
            self._bins[level] = index[starts] * width, np.array(moments).T
        middles, table = self._bins[level]
        count = max(1, int(np.searchsorted(middles, cut)))
        rows, values, sizes, slopes = _rows(len(s), count), [], [], []
        for i in range(0, len(s), rows):
            z = s.values[i : i + rows]
            waves = np.exp(np.multiply.outer(-z, middles[:count]))
            values.append(np.sum((waves @ table[:count]) * np.vander(-z * width, _TERMS, True), axis=1))
            sizes.append(abs(waves) @ abs(table[:count, 0]))
            slopes.append(abs(waves) @ abs(table[:count, 0] * middles[:count]))
        return Floats(np.concatenate(values), self._errors(s, np.concatenate(sizes), np.concatenate(slopes)))

    def _along(self, line: Line, s: Floats) -> Floats:
        """On evenly spaced points the sum over bins is a fast Fourier transform."""
        weights = self.weights * np.exp(-line.real * self.places)
        size, slope = abs(weights).sum(), abs(weights) @ self.places
        turns = self.places / float(line.period)
        centre = 0 if line.start <= len(s) else (line.start + line.stop) // 2
        if centre:
            weights = weights * np.exp(-2j * np.pi * (turns * centre % 1))
        steps = np.arange(line.start, line.stop) - centre
        bins = 1 << math.ceil(math.log2(4 * max(abs(steps).max(), 1)))
        index = np.rint(turns * bins)
        starts = np.flatnonzero(np.diff(index, prepend=-1))
        slots = (index[starts] % bins).astype(np.int64)
        total, factor = np.zeros(len(s), complex), np.ones(len(s), complex)
        for moments in _moments(weights, turns * bins - index, starts):
            table = np.bincount(slots, moments.real, bins)
            if centre:
                total += factor * np.fft.fft(table + 1j * np.bincount(slots, moments.imag, bins))[steps]
            else:
                total += factor * np.fft.rfft(table)[steps]
            factor *= steps * (-2j * np.pi / bins)
        return Floats(total, self._errors(s, size, slope))


def _moments(weights: Any, offsets: Any, starts: Any) -> Any:
    """For each n, the sums of weight * offset**n/n! over the runs that begin at `starts`."""
    terms = weights.copy()
    for n in range(_TERMS):
        yield np.add.reduceat(terms, starts) / math.factorial(n)
        terms *= offsets


def _rows(points: int, terms: int) -> int:
    if points * terms > _MOST_FLOAT_TERMS:
        raise AccuracyError(
            "this value needs the transform of very many distinct times at too many points; round the times"
        )
    return max(1, 500_000 // terms)
