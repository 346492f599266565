"""Where a function of time is not smooth, read from its transform at high frequency.

An expansion is a sum of terms w exp(-d s)/s**n, each the transform of w (t - d)**(n - 1)/Gamma(n)
from d on. Inversion takes the terms out of the transform and adds them back exactly, so a term that
is missing costs time but not accuracy.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from symqueue.numerics.ball_arrays import ball

# The delays of one order in ticks, sorted, and their weights.
Row = tuple[Any, Any]
Order = Fraction | int
# Two rows whose product, of the given order, has too many terms to list.
Pair = tuple[Order, Row, Row]
MOST_TICKS = 2**61
_MOST_LATTICE = 2**22


@dataclass
class Budget:
    """The pairs of terms that one product may form, and that all may. Orders above `reached` are cut."""

    each: int
    left: int
    reached: float = math.inf


@dataclass(frozen=True)
class Frame:
    """Delays are counted in ticks of `unit` up to `horizon`; if `blurred`, they are rounded to ticks."""

    unit: Fraction
    horizon: Fraction
    order: Order
    precise: bool
    blurred: bool = False
    budget: Budget = field(default_factory=lambda: Budget(300_000, 3_000_000))

    @property
    def last(self) -> int:
        return math.floor(self.horizon / self.unit)

    def extended(self, delay: Fraction = Fraction(0), order: Order = 0) -> "Frame":
        return replace(self, horizon=self.horizon + delay, order=self.order + order)

    def ticks(self, values: Any) -> Any:
        return np.array(values, dtype=np.int64 if self.last <= MOST_TICKS else object)

    def scalar(self, value: Any) -> Any:
        value = ball(value) if isinstance(value, Fraction | int) else value
        return value if self.precise else float(value)

    def term(self, weight: Any = 1, order: Order = 0, delay: Fraction = Fraction(0)) -> "Expansion":
        if delay > self.horizon:
            return Expansion(self, [])
        weights = np.array([self.scalar(weight)], dtype=object if self.precise else float)
        return Expansion(self, [(order, (self.ticks([round(delay / self.unit)]), weights))])

    def at_origin(self, term: Callable[[int], tuple[Order, arb]]) -> "Expansion":
        """The terms without delay whose rising orders and weights are `term(0)`, `term(1)`, ..."""
        rows: list[tuple[Order, Row]] = []
        while len(rows) < 8 * self.order + 8:
            order, weight = term(len(rows))
            if order > self.order:
                break
            rows += self.term(weight, order).rows.items()
        else:
            self.budget.reached = min(self.budget.reached, float(order))
        return Expansion(self, rows)

    def delays(self, ticks: Any) -> Any:
        if self.precise:
            return np.array([arb(int(tick)) for tick in ticks], dtype=object) * ball(self.unit)
        if ticks.dtype == object:
            return np.array([float(tick * self.unit) for tick in ticks])
        return ticks * float(self.unit)

    def exp(self, values: Any) -> Any:
        return np.array([x.exp() for x in values], dtype=object) if self.precise else np.exp(values)


class Expansion:
    def __init__(self, frame: Frame, rows: Iterable[tuple[Order, Row]], pairs: Iterable[Pair] = ()) -> None:
        grouped = defaultdict(list)
        for order, row in rows:
            if order <= frame.order and len(row[0]):
                grouped[order].append(row)
        self.frame, self.pairs = frame, [pair for pair in pairs if pair[0] <= min(2, frame.order)]
        self.rows: dict[Order, Row] = {
            order: parts[0] if len(parts) == 1 else _merged(*map(np.concatenate, zip(*parts, strict=True)))
            for order, parts in sorted(grouped.items())
        }

    def __add__(self, other: "Expansion") -> "Expansion":
        return total(self.frame, [self, other])

    def scaled(self, factor: Any, order: Order = 0) -> "Expansion":
        """Times factor/s**order."""
        factor = self.frame.scalar(factor)
        rows = ((n + order, (d, w * factor)) for n, (d, w) in self.rows.items())
        return Expansion(self.frame, rows, ((n + order, (d, w * factor), b) for n, (d, w), b in self.pairs))

    def tail(self) -> "Expansion":
        """(1 - this)/s."""
        return (self.frame.term() + self.scaled(-1)).scaled(1, 1)

    def __mul__(self, other: "Expansion") -> "Expansion":
        frame, rows, pairs = self.frame, [], []
        for m, left in self.rows.items():
            for n, right in other.rows.items():
                if m + n > frame.order:
                    break
                if m + n > frame.budget.reached and min(len(left[0]), len(right[0])) > 1:
                    continue
                row = _convolved(frame, left, right)
                if row is None:
                    frame.budget.reached = min(frame.budget.reached, float(m + n))
                    pairs.append((m + n, left, right))
                else:
                    rows.append((m + n, row))
        for first, second in ((self, other), (other, self)):
            single = [(n, row) for n, row in second.rows.items() if len(row[0]) == 1]
            pairs += [
                (m + n, (d + e[0], w * v[0]), b) for m, (d, w), b in first.pairs for n, (e, v) in single
            ]
        return Expansion(frame, rows, pairs)

    def __pow__(self, n: int) -> "Expansion":
        if n < 2:
            return self if n else self.frame.term()
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def powers(self, most: int = 4000) -> Iterable["Expansion"]:
        """The powers from 0 up, until they leave the frame."""
        power = self.frame.term()
        for _ in range(most):
            if not power.rows and not power.pairs:
                return
            yield power
            power = power * self
        self.frame.budget.reached = min(self.frame.budget.reached, float(min(power.rows, default=math.inf)))

    def without_atom(self) -> "Expansion":
        """Less the term with no delay and of order 0."""
        rows = dict(self.rows)
        if 0 in rows and rows[0][0][0] == 0:
            rows[0] = rows[0][0][1:], rows[0][1][1:]
        return Expansion(self.frame, rows.items(), self.pairs)

    def within(self, frame: Frame, low: Fraction = Fraction(0), back: Fraction = Fraction(0)) -> "Expansion":
        """The terms from the delay `low` on, in another frame, after every delay is cut by `back`."""
        step, first, rows = round(back / frame.unit), math.ceil(low / frame.unit), []
        for order, (ticks, weights) in self.rows.items():
            moved = ticks - step
            if frame.blurred:
                moved = np.maximum(moved, 0)
            kept = (moved >= first) & (moved <= frame.last)
            rows.append((order, (frame.ticks(moved[kept]), weights[kept])))
        # One row of a pair takes as much of the cut as it can, and the other takes the rest.
        pairs = [
            (n, (d - min(d[0], step), w), (np.maximum(e - step + min(d[0], step), 0), v))
            for n, (d, w), (e, v) in self.pairs
        ]
        return Expansion(frame, rows, pairs)

    def about(self, rate: arb) -> "Expansion":
        """The weights when powers of 1/(s + rate) take the place of powers of 1/s."""
        rows = []
        for order, (ticks, weights) in self.rows.items():
            factor = arb(1)
            for j in range(math.floor(self.frame.order - order) + 1 if order and rate != 0 else 1):
                rows.append((order + j, (ticks, weights * self.frame.scalar(factor))))
                factor *= rate * ball(order + j) / (j + 1)
        shift = self.frame.scalar(rate)
        later = [(2, (d, w * shift), b) for order, (d, w), b in self.pairs if order == 1]
        return Expansion(self.frame, rows, self.pairs + later)

    def times_power(self, n: int, weight: Callable[[int, Any], Any]) -> "Expansion":
        """The function of time multiplied by t**n, with `weight(k, d)` for each power d**k of a delay."""
        frame, rows = self.frame, []
        for order, (ticks, weights) in self.rows.items():
            delays, factor = frame.delays(ticks), arb(1)
            for j in range(min(n, math.floor(frame.order - order)) + 1 if order else 1):
                rows.append((order + j, (ticks, weights * weight(n - j, delays) * frame.scalar(factor))))
                factor *= ball(order + j) * (n - j) / (j + 1)
        if n or frame.precise:
            return Expansion(frame, rows)
        # With no power of t the weight is an exponential, which splits between the rows of a pair.
        pairs = [
            (m, (d, w * weight(0, frame.delays(d))), (e, v * weight(0, frame.delays(e)) / weight(0, 0.0)))
            for m, (d, w), (e, v) in self.pairs
        ]
        return Expansion(frame, rows, pairs)


def total(frame: Frame, parts: Iterable[Expansion]) -> Expansion:
    listed = list(parts)
    rows = [row for part in listed for row in part.rows.items()]
    return Expansion(frame, rows, [pair for part in listed for pair in part.pairs])


def _merged(ticks: Any, weights: Any) -> Row:
    order = np.argsort(ticks, kind="stable")
    ticks = ticks[order]
    starts = np.flatnonzero(np.concatenate([[True], ticks[1:] != ticks[:-1]]))
    return ticks[starts], np.add.reduceat(weights[order], starts)


def _convolved(frame: Frame, left: Row, right: Row) -> Row | None:
    """None if it would pass the budget."""
    last, budget = frame.last, frame.budget
    if len(left[0]) > len(right[0]):
        left, right = right, left
    count = np.searchsorted(right[0], last - left[0][0], side="right")
    right = right[0][:count], right[1][:count]
    if len(left[0]) == 1 or not count:
        return right[0] + left[0][0], right[1] * left[1][0]
    counts = np.searchsorted(right[0], last - left[0], side="right")
    pairs = int(counts.sum())
    cost = pairs * (10 if frame.precise or left[0].dtype == object else 1)
    if cost > 16 * last and not frame.precise and last <= _MOST_LATTICE and cost > 10_000:
        return _on_lattice(frame, left, right)
    if cost > min(budget.each, budget.left):
        return None
    budget.left -= cost
    i = np.repeat(np.arange(len(counts)), counts)
    j = np.arange(pairs) - np.repeat(np.cumsum(counts) - counts, counts)
    return _merged(left[0][i] + right[0][j], left[1][i] * right[1][j])


def _on_lattice(frame: Frame, left: Row, right: Row) -> Row | None:
    size = 1 << int(left[0][-1] + right[0][-1]).bit_length()
    if size > frame.budget.left:
        return None
    frame.budget.left -= size // 4
    spectra = [np.fft.rfft(np.bincount(ticks, weights, size)) for ticks, weights in (left, right)]
    weights = np.fft.irfft(spectra[0] * spectra[1], size)[: frame.last + 1]
    ticks = np.flatnonzero(abs(weights) > 1e-15 * abs(weights).max())
    return ticks, weights[ticks]
