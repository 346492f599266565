"""Where to put the line of inversion, and how closely to sample it.

The trapezoid rule with step 2 pi/T on the line Re s = c gives the sum of h(t + jT) exp(-cjT) over
all whole j. Chernoff's bound, h(x) <~ exp(c'x) H(c') for every real c', limits the terms with j != 0.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import Floats, Precise
from symqueue.numerics.precision import flint_precision

_STEPS = 1.5 ** np.arange(-5, 16)
_FAR_STEPS = _STEPS[-1] * 4.0 ** np.arange(1, 26)


class Profile:
    """The logarithm of a transform on the real axis, around the saddle point for the time `t`."""

    def __init__(self, transform: Callable[[Any], Any], abscissa: float, t: float) -> None:
        self._transform, self._abscissa, self.t = transform, abscissa, t
        if self._survey(Floats):
            return
        for bits in (128, 512, 4096):
            with flint_precision(bits):
                if self._survey(Precise):
                    return
        if not np.isfinite(self.logs).any():
            raise AccuracyError("the transform could not be evaluated on the real axis")

    def _survey(self, arithmetic: Any) -> bool:
        """Whether this arithmetic finds the saddle point."""
        self.places, self.logs = np.empty(0), np.empty(0)
        self._add(arithmetic, self._spread(_STEPS))
        for attempt in range(14):
            heights = self.heights(self.t)
            best = int(np.argmin(heights))
            if not np.isfinite(heights[best]):
                return False
            at_end = best == len(heights) - 1 or (best == 0 and self._abscissa < self.places[0] - 1 / self.t)
            if at_end and attempt == 0:
                self._add(arithmetic, self._spread(_FAR_STEPS))
                continue
            around = slice(max(best - 1, 0), best + 2)
            low, high = self.places[around][[0, -1]]
            if np.isinf(heights[around]).any() and (attempt > 1 or (high - low) * self.t < 1):
                return False
            if heights[around].max() < heights[best] + 2.5 or (high - low) * self.t < 1 or at_end:
                return True
            self._add(arithmetic, np.linspace(low, high, 18)[1:-1])
        return True

    def _spread(self, steps: Any) -> Any:
        steps = steps / self.t
        from_edge = self._abscissa + steps if math.isfinite(self._abscissa) else steps
        return np.concatenate([from_edge, steps, -steps])

    def _add(self, arithmetic: Any, places: Any) -> None:
        inside = (places - self._abscissa) * self.t > _STEPS[0] / 2
        places = np.setdiff1d(places[inside & (abs(places) * self.t > _STEPS[0] / 2)], self.places)
        if not len(places):
            return
        # Places that nearly coincide would pass for a flat minimum.
        places = places[np.diff(places, prepend=-np.inf) > np.minimum(0.1 * abs(places), 0.03 / self.t)]
        values = self._transform(arithmetic.of(places))
        logs = values.log_sizes()
        logs[~(values.log_errors() < logs - 3)] = np.inf
        order = np.argsort(np.concatenate([self.places, places]))
        self.places = np.concatenate([self.places, places])[order]
        self.logs = np.concatenate([self.logs, logs])[order]

    def heights(self, t: float) -> Any:
        """At each place, the logarithm of the size of the terms that sum to h(t)."""
        return self.places * t + self.logs - math.log(t)

    def choose(self, depth: float, allowance: float) -> tuple[float, Fraction]:
        """A line and a period whose aliases lie `depth` below the saddle, with terms `allowance` above."""
        heights = self.heights(self.t)
        above = heights - heights.min()
        lines = self.places[above <= allowance]
        gaps = lines[:, None] - self.places
        needs = (above + depth) / abs(gaps)
        later = np.where(gaps > 0, needs, np.inf).min(axis=1)
        earlier = np.where(gaps < 0, needs, np.inf).min(axis=1)
        periods = np.maximum(later, np.where(earlier < self.t / 2, earlier, 4 * self.t))
        periods = np.where(periods < self.t / 2, periods, np.maximum(periods, 4 * self.t))
        best = int(np.argmin(periods))
        if not math.isfinite(periods[best]):
            raise AccuracyError("no line was found on which to invert the transform")
        mantissa, exponent = math.frexp(periods[best])
        return float(lines[best]), math.ceil(mantissa * 64) * Fraction(2) ** (exponent - 6)

    def log_alias(self, t: float, line: float, period: float) -> float:
        bounds = self.heights(t) - abs(self.places - line) * period
        later = bounds[self.places < line].min(initial=np.inf)
        return float(later if period > t else max(later, bounds[self.places > line].min(initial=np.inf)))
