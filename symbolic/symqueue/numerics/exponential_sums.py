"""The sum of w exp(-s x) over a few terms or a million, at many points s."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import ROUNDING, Floats, Line, Precise

# Terms of the Taylor series about the middle of a bin, across which a phase turns by at most 0.8.
_TERMS = 17
_MOST_PRECISE_TERMS = 4_000_000
_MOST_FLOAT_TERMS = 200_000_000
_NEGLIGIBLE = 750
_TAPS = 30
_FURTHEST = 2**22


class ExponentialSum:
    """`places` are sorted floats from 0 up. `exactly` gives places and weights as balls."""

    def __init__(
        self, places: Any, weights: Any, exactly: Callable[[], Any], most: float = _MOST_PRECISE_TERMS
    ):
        self._most = most
        self.places, self.weights, self._exactly = places, weights, exactly
        self._lines: dict[float, Floats] = {}
        self._bins: dict[int, tuple[Any, Any]] = {}

    def __call__(self, s: Any) -> Any:
        if s.precise:
            return self._precisely(s)
        if s.line is not None and len(self.places) > 24:
            return self._along(s.line, s)
        if len(self.places) * len(s) < 100_000 or len(self.places) < 8 * _TERMS:
            return self._directly(s, len(self.places))
        reach = np.ceil(np.log2(np.maximum(abs(s.values) * self.places[-1], 16)) / 2)
        strips = np.rint(s.values.real / self._spacing)
        high = (reach > 3) & (abs(s.values.imag) > 4 * abs(s.values.real)) & np.isfinite(reach)
        total = s.constant(math.nan)
        for strip in np.unique(strips[high]).tolist():
            chosen = high & (strips == strip)
            if (
                chosen.sum() * len(self.places) < 300_000
                or abs(s.values[chosen]).max() > _FURTHEST * self._spacing
            ):
                total = total.replaced(chosen, self._directly(s[chosen], len(self.places)))
            else:
                total = total.replaced(chosen, self._interpolated(s[chosen], strip))
        for level in np.unique(reach[np.isfinite(reach) & ~high]):
            chosen = (reach == level) & ~high
            total = total.replaced(chosen, self._binned(s[chosen], int(level)))
        return total

    @cached_property
    def _spacing(self) -> float:
        """Four times as close as the sampling theorem asks."""
        return math.pi / (2 * float(self.places[-1]))

    def _interpolated(self, s: Floats, strip: float) -> Floats:
        """From evenly spaced samples on a nearby line, by the sinc series with a Gaussian window."""
        period, flipped = 4 * Fraction(self.places[-1]), s.values.imag < 0
        real = strip * self._spacing
        u = (np.where(flipped, s.values.conj(), s.values) - real) / (1j * self._spacing)
        nearest = np.rint(u.real).astype(np.int64)
        if strip not in self._lines or len(self._lines[strip]) <= nearest.max() + _TAPS:
            line = Line(real, period, 0, 1 << int(nearest.max() + _TAPS).bit_length())
            self._lines[strip] = self._along(line, Floats.along(line))
        samples, offsets = self._lines[strip], u - nearest
        offsets[offsets == 0] = 1e-100
        total, wave = np.zeros(len(s), complex), np.sin(np.pi * offsets) / np.pi
        for j in range(-_TAPS, _TAPS + 1):
            v, sample = offsets - j, samples.values[abs(nearest + j)]
            window = np.exp(v * (v * (-0.375 * np.pi / _TAPS) - 0.25j * np.pi))
            total += np.where(nearest + j < 0, sample.conj(), sample) * window * (wave / v) * (-1) ** j
        slope = abs(self.weights * self.places) @ np.exp(-real * self.places)
        return Floats(np.where(flipped, total.conj(), total), 4 * samples.errors[nearest] + s.errors * slope)

    def _precisely(self, s: Precise) -> Precise:
        if len(self.places) * len(s) > self._most:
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
        return min(1.0, 8 * float(np.linalg.norm(self.weights) / (abs(self.weights).sum() or 1)))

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
