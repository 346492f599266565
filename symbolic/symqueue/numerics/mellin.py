"""The Laplace transform of a law from its moments of complex order, by the Mellin-Barnes integral.

With M(p) = E[X**p], E[exp(-s X)] is the integral of Gamma(z) M(-z) s**-z/(2 pi i) up a line Re z > 0.
Moving the line left past the poles of Gamma takes out terms of the Taylor series. The line is put
where the integrand is least, so what is left is small, and needs few digits however many the sum has.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import Floats, Precise, log_size
from symqueue.numerics.precision import flint_precision

_MOST_TERMS = 200_000
_LINES = np.unique(np.concatenate([np.arange(12), np.rint(12 * 1.12 ** np.arange(50))])) + 0.5


class Mellin:
    """`moment(p)` is E[X**p] for -`lowest` < Re p < `highest`."""

    def __init__(self, moment: Callable[[acb], acb], lowest: float, highest: float) -> None:
        self._moment = moment
        poles = np.array([-highest, *range(-min(math.ceil(min(highest, 1e4)) - 1, 4000), 1), lowest])
        self._poles = poles[np.isfinite(poles)]
        near_edges = [(-highest + 1 - math.ceil(highest)) / 2] if highest < 1e3 else []
        near_edges += [max(lowest / 2, lowest - 0.5)] if math.isfinite(lowest) else []
        lines = np.array([*-_LINES, *_LINES, *near_edges])
        lines = lines[(lines > -highest) & (lines < lowest)]
        gaps = abs(lines[:, None] - self._poles).min(axis=1)
        kept = gaps >= min(0.2, gaps.max())
        self._lines, self._gaps = lines[kept], np.minimum(gaps[kept], 1)
        with flint_precision(64):
            self._sizes = np.array([log_size(self._integrand(acb(line))) for line in self._lines.tolist()])
        self._tables: dict[Any, Any] = {}
        self._series: dict[Any, Any] = {}

    def _integrand(self, z: acb) -> acb:
        return z.gamma() * self._moment(-z)

    def remainders(self, s: Any, angle: float) -> list[Any]:
        """For k = 0, 1, 2, the transform less k Taylor terms, over (-s)**k. Needs |arg s| <= `angle`."""
        logs = s.log()
        groups = np.floor(logs.rough().real / 1.5)
        found = [s.constant(math.nan)] * 3
        # Neighbouring sizes that choose one line share a table.
        choices: dict[tuple[int, int], list[float]] = {}
        for group in np.unique(groups[np.isfinite(groups)]).tolist():
            choices.setdefault(self._choice(1.5 * group + 0.75, s.depth(), s.precise), []).append(group)
        for (index, depth), members in choices.items():
            chosen = np.isin(groups, members)
            parts = self._on_line(s[chosen], logs[chosen], index, depth, angle)
            found = [whole.replaced(chosen, part) for whole, part in zip(found, parts, strict=True)]
        return found

    def _choice(self, log_s: float, depth: float, precise: bool) -> tuple[int, int]:
        """A line, and how far below its integrand the error of the integral must lie."""
        sizes = self._sizes - self._lines * log_s - np.log(self._gaps)
        scale = sizes[self._lines > -3].min()
        # Taylor terms that rise before they fall would cancel.
        sizes[np.maximum.accumulate(np.where(self._lines < -3, sizes, -np.inf)[::-1])[::-1] > scale + 2] = np.inf
        # Lines are tried from the right, and no more terms are taken out than the precision can show.
        useful = np.flatnonzero((sizes < scale - depth - 3) & (self._lines < 0))
        if len(useful):
            return int(useful[np.argmax(self._lines[useful])]), 0
        index = int(np.argmin(sizes))
        needed = depth + 3 - max(0.0, scale - sizes[index] - 3) if precise else 40
        return index, 20 * math.ceil(max(needed, 1) / 20)

    def _on_line(self, s: Any, logs: Any, index: int, depth: int, angle: float) -> list[Any]:
        line = float(self._lines[index])
        if depth:
            with flint_precision(math.ceil(1.45 * depth) + 64):
                integral = self._integral(logs, index, depth, angle)
        else:
            integral = s.constant(0).widened(self._sizes[index] + 3)
        taken = max(0, math.ceil(-line))
        terms = self._taylor(type(s), max(taken, 2))
        found = []
        for k in range(3):
            rest = integral * (logs * -(line + k)).exp() * (-1) ** k
            if k < taken:
                rest = rest + (-s).polynomial(terms[k:taken])
            for n in range(taken, k):
                rest = rest - (-1 / s) ** (k - n) * terms.item(n)
            found.append(rest)
        return found

    def _taylor(self, arithmetic: Any, count: int) -> Any:
        key = arithmetic.depth()
        if key not in self._series or len(self._series[key]) < count:
            self._series[key] = arithmetic.of([self._moment(acb(n)) / arb.fac_ui(n) for n in range(count)])
        return self._series[key]

    def _integral(self, logs: Any, index: int, depth: int, angle: float) -> Any:
        """The trapezoid sum without its factor s**-line, as two polynomials in a power of s."""
        arithmetic = type(logs)
        step, upward, downward, size = self._table(arithmetic, index, depth, angle)
        below = logs.rough().imag < 0
        if below.any():
            logs = logs.replaced(below, _conjugate(logs[below]))
        turn = logs * complex(0, -step)
        total = (turn - arb(angle) * step).exp().polynomial(upward) + (-turn).exp().polynomial(downward)
        if below.any():
            total = total.replaced(below, _conjugate(total[below]))
        return total.widened(size - depth)

    def _table(self, arithmetic: Any, index: int, depth: int, angle: float) -> tuple[float, Any, Any, float]:
        key = arithmetic.precise, index, depth, angle
        if key not in self._tables:
            line, gap = float(self._lines[index]), float(self._gaps[index])
            step = math.floor(2**24 * 2 * math.pi * gap / (depth + 4)) / 2**24
            with flint_precision(math.ceil(1.45 * depth) + 40):
                upward, downward, top, count = [], [], -math.inf, 0
                while count < 8 or log_size(upward[-1]) > top - depth - 4:
                    if count > _MOST_TERMS:
                        raise AccuracyError(
                            "the transform of the law converges too slowly; ask for fewer digits"
                        )
                    value = self._integrand(acb(line, count * step)) * step / (2 * arb.pi())
                    upward.append(value * (arb(angle) * count * step).exp())
                    top = max(top, log_size(upward[-1]))
                    if count == len(downward) and log_size(value) > top - depth - 4:
                        downward.append(value.conjugate() if count else acb(0))
                    count += 1
                self._tables[key] = step, arithmetic.of(upward), arithmetic.of(downward), top - math.log(step)
        return self._tables[key]


def _conjugate(z: Any) -> Any:
    return Precise.each(z, acb.conjugate) if z.precise else Floats(z.values.conj(), z.errors)
