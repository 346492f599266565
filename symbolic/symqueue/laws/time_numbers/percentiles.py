"""The least x with P(X <= x) >= p, enclosed between two points on whose sides there is no doubt."""

import math
from fractions import Fraction
from typing import Any

from flint import arb

from symqueue.errors import AccuracyError
from symqueue.laws.time_numbers.distribution import Distribution
from symqueue.numerics.ball_arrays import ball, fraction

_MOST_STEPS = 600
_ROUGH = -12.0
# A probability that agrees with p this far beyond the accuracy asked for is taken to equal it.
_TIE = 60


class Search:
    """A secant search on the logarithm of the nearer tail, kept inside a bracket."""

    def __init__(self, law: Distribution, p: Fraction, relative: float, mass: float = 1.0) -> None:
        self.law, self.relative = law, relative
        self.method, self.target = ("sf", 1 - p) if p > 0.5 and mass == 1 else ("cdf", p)
        self.width = fraction(arb(relative).exp() * 2)
        self._log_target = float(ball(self.target).log())
        self._accuracy = _ROUGH
        self.low, self.high = law.low, law.high
        self._history: list[tuple[Fraction, arb]] = []

    def _excess(self, x: Fraction, accuracy: float) -> arb:
        """Positive beyond the quantile."""
        value = self.law.value(self.method, x, accuracy, self._log_target + accuracy)
        ratio = value / ball(self.target)
        excess = ratio.log() if ratio > 0 else arb("-inf") if ratio < 1 else arb(0, 1)
        return excess if self.method == "cdf" else -excess

    def _is_beyond(self, x: Fraction) -> bool:
        """Whether P(X <= x) >= p, at whatever precision that takes."""
        accuracy = self._accuracy
        while (excess := self._excess(x, accuracy)).contains(0) and accuracy > self.relative - _TIE:
            accuracy = min(accuracy - 2, self.relative) if accuracy > self.relative - 5 else accuracy - 20
        return not excess < 0

    def _visit(self, x: Fraction) -> None:
        excess = self._excess(x, self._accuracy)
        if excess.contains(0) and self._accuracy > self.relative:
            self._accuracy = self.relative
            excess = self._excess(x, self._accuracy)
        if excess.is_finite():
            self._history = [*self._history[-1:], (x, excess.mid())]
            if abs(excess) < 1e-3:
                self._accuracy = self.relative
        if not excess.contains(0):
            self.low, self.high = (self.low, x) if excess > 0 else (x, self.high)
            return
        step = abs(x) * self.width / 3
        for probe in (x - step, x + step):
            if self.low < probe < self.high:
                self.low, self.high = (self.low, probe) if self._is_beyond(probe) else (probe, self.high)

    def run(self) -> Any:
        law = self.law
        if math.isfinite(law.low) and self._is_beyond(law.low):
            return law.low
        x = self._start()
        gaps: list[Any] = [math.inf] * 3
        for step in range(_MOST_STEPS):
            self._visit(x)
            guess = self._secant()
            if self._is_narrow():
                return self._answer(guess)
            gaps.append(abs(guess - x) if guess is not None else math.inf)
            if guess is not None and abs(guess - x) < abs(x) * self.width / 2:
                guess += abs(x) * self.width / 4 * (1 if x == self.low else -1)
            if guess is None or not self.low < guess < self.high or not gaps[-1] < gaps[-3] / 2:
                guess = self._split(step)
            x = fraction(ball(guess))
        raise AccuracyError("the quantile could not be enclosed to the accuracy asked for")

    def _is_narrow(self) -> bool:
        if self.high == math.inf or self.low == -math.inf:
            return False
        size = max(abs(self.low), abs(self.high))
        return self.high - self.low <= size * self.width or size < Fraction(1, 10**330)

    def _answer(self, guess: Fraction | None) -> Fraction:
        if self.low <= 0 <= self.high:
            return Fraction(0)
        unit = self.law.unit
        if unit and unit > 1000 * (self.high - self.low):
            atom = self.high - (self.high - self._origin) % unit
            if atom >= self.low:
                return atom
        return guess if guess is not None and self.low < guess < self.high else self.high

    def _start(self) -> Fraction:
        law, reach = self.law, self.law.scale
        if self.method == "sf" and 0 < law.decay < math.inf:
            reach = max(reach, min(-self._log_target / law.decay, -10 * self._log_target * reach))
        x = self._origin + Fraction(reach)
        return x if self.low < x < self.high else self._split(0)

    @property
    def _origin(self) -> Fraction:
        return self.law.low if math.isfinite(self.law.low) else Fraction(0)

    def _secant(self) -> Fraction | None:
        if not self._history:
            return None
        origin, (x, g) = self._origin, self._history[-1]
        if len(self._history) < 2:
            return origin + (x - origin) * (Fraction(9, 10) if g > 0 else Fraction(11, 10))
        before, f = self._history[0]
        if f == g or not abs(f - g) > abs(g) * 1e-9:
            return None
        share = g / (g - f)
        if min(x, before) <= origin or (self.method == "sf" and self.law.decay > 0):
            return x + fraction(share) * (before - x)
        # Near the lower end and in a heavy tail, a probability goes as a power.
        leap = share * ball((before - origin) / (x - origin)).log()
        return origin + (x - origin) * fraction(leap.min(arb(50)).max(arb(-50)).exp())

    def _split(self, step: int) -> Fraction:
        """The middle of the bracket, by ratio where it is wide, and further out each time if it is open."""
        origin, scale, factor = self._origin, Fraction(self.law.scale), 2 ** min(1 + step * step // 4, 64)
        low, high = self.low - origin, self.high - origin
        if high == math.inf:
            return origin + max(low * factor, scale) if low > -scale else origin + low / 2
        if low == -math.inf:
            return origin + min(high * factor, -scale) if high < scale else origin + high / 2
        if low < 0 < high:
            return origin
        if low == 0 or high == 0:
            return origin + (low + high) / factor
        if not 1 / 4 < high / low < 4:
            return origin + low * fraction(ball(high / low).sqrt())
        return origin + (low + high) / 2
