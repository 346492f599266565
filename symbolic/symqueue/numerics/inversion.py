"""Laplace inversion to a relative accuracy, by a filtered Fourier series on a line near the saddle point.

The error has three parts, each measured: rounding (carried by the arithmetic), aliasing (bounded from
the real axis), and truncation (the change when the number of terms is halved).
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from flint import acb, arb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import Floats, Line, Precise, ball, log_size
from symqueue.numerics.contour import Profile
from symqueue.numerics.kink_terms import KinkTerms, growth_rate
from symqueue.numerics.kinks import Expansion
from symqueue.numerics.precision import flint_precision

_FLOAT_DEPTH = 34
_GUARD = 32
_MOST_DEPTH = 2500
_MOST_FLOAT_TERMS = 2**21
_MOST_PRECISE_TERMS = 2**16
# Room in the bound on aliases for a function that is narrow beside its mean.
_ALIAS_MARGIN = 10


class Transform(Protocol):
    """The Laplace transform of a function that is 0 before time 0 and never negative."""

    abscissa: float
    # If not None, the function is constant between multiples of this.
    span: Fraction | None
    # Whether kinks are taken out before the first sum, since many small ones can pass for none.
    is_rough: bool

    def __call__(self, s: Any) -> Any: ...

    def on_line(self, s: Any, real: float) -> Any:
        """The same up to a constant; on a lattice, the span times the sum of h(t) exp(-s t) over it."""

    def least(self, t: Fraction) -> float:
        """A guess from below at log h(t), or minus infinity. It only saves attempts."""

    def resonances(self) -> Sequence[float]:
        """Frequencies at which the function may keep ringing, unseen at lower ones."""

    def kinks(self, horizon: Fraction, order: int, precise: bool, effort: int) -> Expansion | None: ...


class Estimate(NamedTuple):
    """A value, and the logarithms of its errors."""

    value: arb
    rounding: float
    truncation: float
    alias: float

    @property
    def error(self) -> float:
        return float(np.logaddexp.reduce([self.rounding, self.truncation, self.alias]))

    def goal(self, relative: float, floor: float) -> float:
        size = log_size(self.value)
        return max(floor, size + relative) if not math.isnan(size) else floor

    def enclosure(self) -> arb:
        return self.value.mid() + arb(0, 1) * arb(max(self.error, -1e300)).exp()


class Inversion:
    """Values of the function with a given transform. Nearby times share their samples of it."""

    def __init__(self, transform: Transform) -> None:
        self.transform = transform
        self._windows: list[_Window] = []

    def value(self, t: Fraction, relative: float, floor: float) -> arb:
        """h(t), with the logarithm of its error below `floor` or below log h(t) + `relative`."""
        if self.transform.span is not None:
            t -= t % self.transform.span
        for window in [w for w in reversed(self._windows) if w.low <= t <= w.high][:2]:
            found = window.refined(t, relative, floor)
            if found.error <= found.goal(relative, floor) or _is_infinite(found.value):
                return found.value if _is_infinite(found.value) else found.enclosure()
        return self._afresh(t, relative, floor)

    def _afresh(self, t: Fraction, relative: float, floor: float) -> arb:
        profile = Profile(self.transform, self.transform.abscissa, float(t))
        height = float(profile.heights(float(t)).min())
        if height + 2 * _ALIAS_MARGIN < floor:
            return arb(0, 1) * arb(floor).exp()
        depth, guard = (_FLOAT_DEPTH, 0) if relative > -28 else (8 - relative, _GUARD)
        allowance = 3.5
        while depth <= _MOST_DEPTH and guard <= 2**13:
            window = _Window(self.transform, profile, t, depth, guard, depth / 3 if guard else allowance)
            found = window.refined(t, relative, floor)
            goal = found.goal(relative, floor)
            if found.error <= goal or _is_infinite(found.value):
                self._windows = [*self._windows[-7:], window]
                return found.value if _is_infinite(found.value) else found.enclosure()
            if window.is_exhausted and found.truncation > max(found.rounding + 2, found.alias):
                break
            if not guard and allowance > 1 and found.error < goal + 2.5:
                allowance = 1
                continue
            if guard and not found.rounding < height - depth:
                guard *= 3
                continue
            resolved = found.error < log_size(found.value) - 1
            guess = height - self.transform.least(t) - relative + 5
            blind = min(guess, 2.5 * depth) if depth < guess < math.inf else 2 * depth
            needed = height - goal + 5 if resolved else min(blind, height - floor + 5)
            depth, guard = max(needed, depth + 5), guard or _GUARD
        raise AccuracyError(
            "a value of the distribution could not be found to the accuracy asked for; "
            "try fewer digits or a point away from where the law jumps or bends, or round measured times"
        )


class _Window:
    """Samples of a transform on one line, good for times from `low` to `high`. Floats if `guard` is 0."""

    def __init__(
        self, transform: Transform, profile: Profile, t: Fraction, depth: float, guard: int, allowance: float
    ) -> None:
        self.transform, self.profile = transform, profile
        self.real, self.period = profile.choose(depth + _ALIAS_MARGIN + 2, allowance)
        if transform.span is not None:
            self.period = 2 * transform.span * math.ceil(self.period / (2 * transform.span))
        # A wide window needs more terms, which at a high precision are dear.
        share = Fraction(5, 9) if depth < 120 else Fraction(9, 10)
        self.low, self.high = max(t * share, t - self.period / 8), min(t * 4 / 3, t + self.period / 8)
        self.arithmetic: Any = Precise if guard else Floats
        self.sharpness = math.ceil(depth + allowance + 2)
        self.bits = math.ceil(self.sharpness / math.log(2)) + guard + 24
        self.is_exhausted = False
        self._most = _MOST_PRECISE_TERMS if guard else _MOST_FLOAT_TERMS
        self._base = 32 * math.ceil(self.sharpness * max(4, float(self.period / self.low)) / (8 * math.pi))
        self._kinks: KinkTerms | None = None
        self._effort = 0
        self._samples: Any = None
        self._subtracted: Any = None
        self._bands: dict[int, Callable[[Fraction], acb]] = {}
        turns = (round(w * self.period / (2 * math.pi)) for w in transform.resonances())
        self._ringing = [k for k in turns if k < min(self._cycle / 2 + 1, 1e13)]
        with flint_precision(self.bits):
            if transform.is_rough:
                self._take_out_kinks()
            self._extend(max([self._base, *(2 * k for k in self._ringing if k <= self._base)]))

    @property
    def _cycle(self) -> float:
        """On a lattice, the number of samples after which they repeat."""
        return math.inf if self.transform.span is None else int(self.period / self.transform.span)

    def refined(self, t: Fraction, relative: float, floor: float) -> Estimate:
        """The estimate at t, with more terms for as long as they help."""
        history: list[float] = []
        with flint_precision(self.bits):
            while True:
                found = self._estimate(t)
                enough = max(found.goal(relative, floor) - 0.7, found.rounding + 0.7, found.alias)
                if not found.truncation > enough or math.isnan(found.rounding) or _is_infinite(found.value):
                    return found
                size = len(self._samples)
                history.append(found.truncation - enough)
                if self._effort < (1 if size < self._most / 128 else 2) and self._take_out_kinks():
                    self._extend(size)
                    history.clear()
                elif 2 * size <= self._most and not self._is_hopeless(history):
                    self._extend(2 * size)
                else:
                    self.is_exhausted = True
                    return found

    def _is_hopeless(self, history: list[float]) -> bool:
        """With jumps too many to take out, the error falls only as the root of the number of terms."""
        if (
            self._kinks is None
            or self._kinks.frame.budget.reached > 1
            or self._effort < 2
            or len(history) < 3
        ):
            return False
        doublings = math.log2(self._most / len(self._samples))
        return history[-3] - history[-1] < 1.2 and min(history) > 0.7 * doublings + 1

    def _take_out_kinks(self) -> bool:
        self._effort += 1
        if self.transform.span is not None or (self._kinks and self._kinks.frame.budget.reached == math.inf):
            return False
        reach = min(self.high / 4, self.period / 8)
        order = min(self.sharpness // 4, 60) if self.arithmetic.precise else 7
        found = self.transform.kinks(self.high + reach, order, self.arithmetic.precise, self._effort)
        if found is None:
            return False
        near = found.within(found.frame, max(self.low - reach, self.low / 2))
        if not near.rows and not near.pairs:
            return False
        decay = max(growth_rate(near, self.real), 2 * (self.sharpness + _ALIAS_MARGIN) / float(self.period))
        rate = max(0.0, decay - self.real)
        self._kinks = KinkTerms(near.about(arb(rate)), rate)
        self._subtracted, self._bands = None, {}
        return True

    def _points(self, start: int, stop: int) -> Any:
        return self.arithmetic.along(Line(self.real, self.period, start, stop))

    def _sample(self, s: Any) -> Any:
        return self.transform.on_line(s, self.real)

    def _extend(self, size: int) -> None:
        size = int(min(size, self._cycle // 2 + 1 if self.transform.span else size))
        if self._samples is None or len(self._samples) < size:
            more = self._sample(self._points(0 if self._samples is None else len(self._samples), size))
            self._samples = more if self._samples is None else self._samples.joined(more)
        terms = self._samples
        if self._kinks:
            done = 0 if self._subtracted is None else len(self._subtracted)
            more = self._kinks.transform(self._points(done, size))
            self._subtracted = self._subtracted.joined(more) if done else more
            terms = terms - self._subtracted
        terms = terms.replaced([0], terms[:1] * 0.5)
        self._change: Callable[[Fraction], acb] | None = None
        if size > self._cycle / 2:
            self._sum = terms.replaced([size - 1], terms[size - 1 :] * 0.5).fourier()
            return
        full, half = (self._filter(n) for n in (size, size // 2))
        self._sum = (terms * full).fourier()
        self._change = (terms * (full - half.joined(full[size // 2 :].constant(0)))).middle().fourier()

    def _filter(self, size: int) -> Any:
        if not self.arithmetic.precise:
            return Floats.of(_float_filter(size, self.sharpness))
        scale = 2 * arb(self.sharpness).sqrt() / size
        bell = [(-(((k - (size - 1) / 2) * scale) ** 2)).exp() for k in range(size)]
        above = np.cumsum(np.array(bell, dtype=object))[::-1]
        return (Precise.of(above) / above[0]).middle()

    def _band(self, centre: int) -> Callable[[Fraction], acb]:
        """The part of the sum near a frequency that it does not reach."""
        if centre not in self._bands:
            s = self._points(centre - self._base + 1, centre + self._base)
            terms = self._sample(s) - self._kinks.transform(s) if self._kinks else self._sample(s)
            side = self._filter(self._base)
            self._bands[centre] = (terms * side[:0:-1].joined(side)).middle().fourier()
        return self._bands[centre]

    def _estimate(self, t: Fraction) -> Estimate:
        scale, turns = 2 * (arb(self.real) * ball(t)).exp() / ball(self.period), t / self.period
        value, size = self._sum(turns).real * scale, len(self._samples)
        if self._kinks:
            rough = self._kinks.value(t)
            value = rough if _is_infinite(rough) else value + rough
        truncation = -math.inf
        if self._change is not None:
            # The modulus of the one-sided sum cannot vanish by chance, and does not shrink at a jump.
            parts = [self._change, *(self._band(k) for k in self._ringing if 2 * k > size)]
            truncation = log_size(sum(abs(part(turns).mid()) for part in parts) * scale)
        alias = self.profile.log_alias(float(t), self.real, float(self.period)) + _ALIAS_MARGIN
        return Estimate(value, log_size(value.rad()), truncation, alias)


@lru_cache(maxsize=8)
def _float_filter(size: int, sharpness: int) -> Any:
    """Falls from 1 to 0 as the tail of a normal law does, and is flat at both ends to exp(-sharpness)."""
    bell = np.exp(-4 * sharpness * ((np.arange(size) - (size - 1) / 2) / size) ** 2)
    below = np.cumsum(bell.astype(np.longdouble))
    return (below[::-1] / below[-1]).astype(float)


def _is_infinite(value: arb) -> bool:
    return bool(value.mid() == arb("inf"))
