"""The terms of an expansion as functions that decay, with their transform and their values."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from symqueue.numerics.ball_arrays import ROUNDING, ball, log_size
from symqueue.numerics.exponential_sums import ExponentialSum
from symqueue.numerics.kinks import Expansion, Frame, Row


class KinkTerms:
    """The sum of w exp(-d s)/(s + rate)**n, with the weights, delays and orders of `expansion`."""

    def __init__(self, expansion: Expansion, rate: Any) -> None:
        self.frame, self.rate, self.rows = expansion.frame, rate, expansion.rows
        self.pairs = [] if self.frame.precise else [pair for pair in expansion.pairs if pair[0] in (1, 2)]
        if not self.frame.precise:
            finite = {n: (d[np.isfinite(w)], w[np.isfinite(w)]) for n, (d, w) in self.rows.items()}
            self.rows = {n: row for n, row in finite.items() if len(row[0])}

    def transform(self, s: Any) -> Any:
        total, inverse = s.constant(0), 1 / (s + self.rate)
        powers: dict[Any, Any] = {}
        for order, row in self.rows.items():
            if order - 1 in powers:
                powers[order] = powers[order - 1] * inverse
            else:
                powers[order] = inverse ** (int(order) if order % 1 == 0 else ball(order))
            total = total + powers[order] * self._delayed(row, s)
        for order, left, right in self.pairs:
            total = total + inverse ** int(order) * self._delayed(left, s) * self._delayed(right, s)
        return total

    def _delayed(self, row: Row, s: Any) -> Any:
        ticks, weights = row
        delays = self.frame.delays(ticks)
        if not s.precise or len(ticks) > 200:
            return ExponentialSum(delays, weights, lambda: (delays, weights))(s)
        total = s.constant(0)
        for tick, delay, weight in zip(ticks, delays, weights, strict=True):
            total = total + s.remembered((self, tick), lambda d=delay: (s * -d).exp()) * weight.mid()
        return total

    def value(self, t: Fraction) -> arb:
        """The limit from the right, less any atom."""
        total = arb(0)
        for order, (ticks, weights) in self.rows.items():
            if order > 0:
                elapsed = _elapsed(self.frame, ticks, t)
                total += self._row_value(order, elapsed, weights[: len(elapsed)])
        return sum((self._pair_value(*pair, t) for pair in self.pairs), total)

    def _pair_value(self, order: Any, left: Row, right: Row, t: Fraction) -> arb:
        """Running sums over one row serve every term of the other."""
        elapsed, delays = _elapsed(self.frame, left[0], t), self.frame.delays(right[0])
        counts = np.searchsorted(right[0], _reached(self.frame, t) - left[0][: len(elapsed)], side="right")
        middle = delays[-1] / 2
        grown = (right[1] * np.exp(self.rate * (delays - middle))).astype(np.longdouble)
        sums = np.append(0, np.cumsum(grown))[counts]
        if order == 2:
            sums = elapsed * sums - np.append(0, np.cumsum(grown * delays))[counts]
        terms = left[1][: len(elapsed)] * sums * np.exp(self.rate * (middle - elapsed))
        error = float(ROUNDING * abs(terms).sum() * (50 + self.rate * (middle + float(t))))
        return arb(float(terms.sum()), error) if math.isfinite(error) else arb("nan")

    def _row_value(self, order: Any, elapsed: Any, weights: Any) -> arb:
        if len(elapsed) and elapsed[-1] == 0 and order < 1:
            return arb("inf")
        power, scale = ball(order - 1), ball(order).rgamma()
        if self.frame.precise:
            pairs = zip(elapsed, weights, strict=True)
            terms = (w * (int(order == 1) if y == 0 else y**power * (-self.rate * y).exp()) for y, w in pairs)
            return scale * sum(terms, arb(0))
        terms = weights * elapsed ** float(power) * np.exp(-self.rate * elapsed)
        error = ROUNDING * abs(terms) @ (4 + float(order) + self.rate * elapsed)
        return scale * arb(float(terms.sum()), float(error)) if math.isfinite(error) else arb("nan")


def _reached(frame: Frame, t: Fraction) -> int:
    """The last tick that counts as passed at t."""
    whole = t // frame.unit
    return min(whole + (whole >> 50 if frame.blurred else 0), frame.last)


def _elapsed(frame: Frame, ticks: Any, t: Fraction) -> Any:
    """t - d for the delays d up to t."""
    whole, part = divmod(t / frame.unit, 1)
    passed = ticks[: np.searchsorted(ticks, _reached(frame, t), side="right")]
    elapsed = frame.delays(whole - passed) + frame.scalar(part * frame.unit)
    return np.maximum(elapsed, 0) if frame.blurred else elapsed


def growth_rate(expansion: Expansion, tilt: float) -> float:
    """The frequency above which the terms of each order are smaller than those before."""
    sizes = {}
    for order, (ticks, weights) in expansion.rows.items():
        logs = np.array([log_size(w) for w in weights]) if expansion.frame.precise else np.log(abs(weights))
        logs = logs - tilt * expansion.frame.delays(ticks).astype(float)
        if np.isfinite(logs).any():
            sizes[float(order)] = logs[np.isfinite(logs)].max()
    if not sizes:
        return 0.0
    # The first order may be there by chance alone, so the leading ones are judged together.
    leading = [n for n in sizes if n < min(sizes) + 2]
    later = [n for n in sizes if n not in leading] or [n for n in sizes if n >= min(sizes) + 1]
    rates = [min((sizes[n] - sizes[m]) / (n - m) for m in leading if m < n) for n in later]
    return math.exp(min(max(rates), 700)) if rates else 0.0
