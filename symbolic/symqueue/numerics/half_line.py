"""Integrals over (0, oo) of functions that may oscillate, decay like a power, or be singular at 0.

The range is cut into octaves, and each octave into Gauss-Legendre panels. A smooth cut-off removes
the oscillating part of the tail; what it leaves is a sum of powers, which Wynn's algorithm removes.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

from flint import arb

from symqueue.errors import AccuracyError

_OCTAVES = 150


class HalfLine:
    """Integrates `function` of a list, to within `tolerance`, in at most `budget` evaluations.

    `scale` is where the function does most of its changing.
    """

    def __init__(
        self, function: Callable[[list[arb]], list[arb]], scale: arb, tolerance: arb, digits: int, budget: int
    ) -> None:
        self.function, self.scale, self.tolerance, self.budget = function, scale, tolerance, budget
        order = 20 + digits
        self.rule = [arb.legendre_p_root(order, k, weight=True) for k in range(order)]
        self.last_modes = [
            [w * x.legendre_p(n) * (n + 0.5) for x, w in self.rule] for n in (order - 1, order - 2)
        ]
        self.steepness = 2 * math.sqrt((digits + 4) * math.log(10))

    def integral(self, lowest: float, highest: float) -> arb:
        """A ball whose radius is the estimated error.

        Extrapolation would step over a feature ahead, so all must lie between `lowest` and `highest`.
        """
        below, above = (
            math.ceil(math.log2(ratio)) for ratio in (float(self.scale) / lowest, highest / float(self.scale))
        )
        return self._limit(self._towards_zero(), max(4, below + 4)) + self._limit(
            self._towards_infinity(), max(5, above + 2)
        )

    def _towards_zero(self) -> Iterator[arb]:
        total = arb(0)
        for octave in count():
            end = self.scale / 2**octave
            total += sum(value for _, value in self._panels(end / 2, end, 1)[0])
            yield total

    def _towards_infinity(self) -> Iterator[arb]:
        total, panels, previous = arb(0), 2, None
        for octave in count():
            start = self.scale * 2**octave
            samples, used = self._panels(start, 2 * start, panels)
            panels = max(2, used * 3 // 4)
            cut = total + sum(v * (self.steepness * (t / start - 1.5)).erfc() / 2 for t, v in samples)
            total += sum(value for _, value in samples)
            if previous is not None:
                yield 2 * cut - previous  # Removes a tail like 1/t**2.
            previous = cut

    def _panels(self, start: arb, end: arb, parts: int) -> tuple[list[tuple[arb, arb]], int]:
        """The nodes with their weighted values, and how many panels they took."""
        width = (end - start) / parts
        waiting, samples, used = [(start + k * width, width) for k in range(parts)], [], 0
        while waiting:
            left, width = waiting.pop()
            if (budget := self.budget - len(self.rule)) < 0:
                raise AccuracyError("the integral converges too slowly")
            self.budget = budget
            nodes = [(left + width * (x + 1) / 2).mid() for x, _ in self.rule]
            values = self.function(nodes)
            if not all(value.rad() * width < self.tolerance / 100 for value in values):
                raise AccuracyError("the integrand could not be evaluated")
            values = [value.mid() for value in values]
            size = max(abs(value).mid() for value in values)
            rest: arb = sum(
                abs(sum(m * v for m, v in zip(mode, values, strict=True))) for mode in self.last_modes
            )
            # The rule is exact to twice the degree of the last modes.
            if (
                size == 0
                or rest**1.75 / size**0.75 * width < self.tolerance * width / end / 20
                or rest.contains(0)
            ):
                samples += [
                    (t, v * w * width / 2) for t, v, (_, w) in zip(nodes, values, self.rule, strict=True)
                ]
                used += 1
            else:
                waiting += [(left, width / 2), (left + width / 2, width / 2)]
        return samples, used

    def _limit(self, sums: Iterator[arb], least: int) -> arb:
        """The limit, once the last three values in one even column of Wynn's table agree."""
        diagonals: list[list[arb]] = []
        for index, value in zip(range(_OCTAVES), sums, strict=False):
            diagonal = [value.mid()]
            for k, earlier in enumerate(diagonals[-1][:10] if diagonals else ()):
                gap = (diagonal[k] - earlier).mid()
                if gap == 0:
                    break
                diagonal.append(((diagonals[-1][k - 1] if k else 0) + 1 / gap).mid())
            diagonals.append(diagonal)
            for column in range(0, min(map(len, diagonals[-3:])), 2) if index >= least else ():
                first, second, third = (each[column] for each in diagonals[-3:])
                error = abs(third - second) + abs(second - first)
                if error < self.tolerance / 8:
                    return third + arb(0, 1) * (error + self.tolerance / 4)
        raise AccuracyError("the integral converges too slowly")
