"""A walk on 0, 1, 2, ... that moves from i to i - 1 + A, many steps at a time, by adding only.

In a block of b steps the states from b up never feel the boundary, so they move by one convolution.
The b states below have their rows tabulated, from those of a block half as long. So n steps cost
about 4 sqrt(n) convolutions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symqueue.numerics.sequences import Array, Floats, require_affordable


@dataclass(frozen=True)
class Spread:
    """`probs` from the state `start` on. `beyond` is too high to matter; `lost` was negligible, anywhere."""

    start: int
    probs: Array
    beyond: Any
    lost: Any

    @property
    def stop(self) -> int:
        return self.start + len(self.probs)

    @property
    def mass(self) -> Any:
        return self.probs.sum() + self.beyond

    def unit(self) -> "Spread":
        """With its mass put back to 1. What floats round away here would be lost again in every block."""
        if self.probs.dtype == object:
            return self
        mass = self.mass
        return Spread(self.start, self.probs / mass, self.beyond / mass, self.lost)


def cut(arithmetic: Floats, spread: Spread, reach: int) -> Spread:
    """Without the states from `reach` up, and without negligible ends, such as any below state 0."""
    kept = max(0, reach - spread.start)
    probs = spread.probs[:kept]
    low, high = arithmetic.significant(probs)
    low = min(high, max(low, -spread.start))
    lost = spread.lost + probs[:low].sum() + probs[high:].sum()
    start = max(0, spread.start + low)
    return Spread(start, probs[low:high], spread.beyond + spread.probs[kept:].sum(), lost)


def added(arithmetic: Floats, left: Spread, right: Spread) -> Spread:
    """The law of a sum, where `right` has mass 1."""
    empty = not (len(left.probs) and len(right.probs))
    probs = left.probs[:0] if empty else arithmetic.convolve(left.probs, right.probs)
    beyond = left.beyond + left.probs.sum() * right.beyond
    return Spread(left.start + right.start, probs, beyond, left.lost + right.lost)


class _Block:
    """`len(rows)` steps. From a low state i the walk ends as rows[i], and is at 0 before step m with
    probability visits[i][m]. From any other state it gains `jumps`, less one a step."""

    def __init__(self, arithmetic: Floats, jumps: Spread, rows: list[Spread], visits: list[Array]) -> None:
        self.arithmetic, self.jumps, self.size = arithmetic, jumps, len(rows)
        self.rows, self.row_visits = rows, visits
        self.first = min((row.start for row in rows if len(row.probs)), default=0)
        gaps = (arithmetic.filled(max(0, row.start - self.first)) for row in rows)
        self.matrix = arithmetic.matrix(
            [
                np.concatenate(([row.beyond, row.lost], seen, gap, row.probs))
                for row, seen, gap in zip(rows, visits, gaps, strict=True)
            ]
        )

    def apply(self, law: Spread, reach: int) -> tuple[Spread, Array]:
        arithmetic, size = self.arithmetic, self.size
        low = max(0, size - law.start)
        high = Spread(law.start + low - size, law.probs[low:], law.beyond, law.lost)
        moved = added(arithmetic, high, self.jumps)
        if not low or not len(law.probs):
            return cut(arithmetic, moved, reach), arithmetic.filled(size)
        weights = arithmetic.padded(np.concatenate((arithmetic.filled(law.start), law.probs[:low])), size)
        mixed = arithmetic.combination(weights, self.matrix)
        rest = np.concatenate((arithmetic.filled(self.first), mixed[size + 2 :]))
        probs = arithmetic.padded(rest, max(len(rest), moved.stop))
        probs[moved.start : moved.stop] += moved.probs
        total = Spread(0, probs, moved.beyond + mixed[0], moved.lost + mixed[1])
        return cut(arithmetic, total, reach), mixed[2 : size + 2]


def walk(
    arithmetic: Floats,
    start: Spread,
    jumps: Callable[[int], Spread],
    steps: int,
    length: int,
    *,
    absorbed: bool,
) -> tuple[Spread, Array]:
    """The first `length` states after `steps` steps, and the mass at 0 before each step.

    `jumps(b)` is the law of the sum of b copies of A, for b a power of 2, up to `length + steps`.
    From 0 the walk moves to A, or if `absorbed` it ends there.
    """
    horizon = _Horizon(jumps(1), arithmetic.floor)
    blocks = _blocks(arithmetic, jumps, steps, length + horizon(steps), absorbed)
    law, seen, left, spent = start, [arithmetic.filled(0)], steps, 0.0
    while left:
        if len(law.probs) and law.start < horizon(left):
            block = blocks[min(len(blocks), left.bit_length()) - 1]
            work = arithmetic.cost(len(law.probs), len(block.jumps.probs))
            left, spent = left - block.size, spent + work
            require_affordable(spent + work * min(left / block.size / 2, 32))
            law, visited = block.apply(law, length + horizon(left))
        else:
            # The boundary is out of reach, so the steps that remain go in powers of 2.
            size = left & -left
            left, visited = left - size, arithmetic.filled(size)
            if len(law.probs):
                law = added(arithmetic, replace(law, start=law.start - size), jumps(size))
                law = cut(arithmetic, law, length + horizon(left))
        law = law if absorbed else law.unit()
        seen.append(visited)
    return replace(law, lost=law.lost + arithmetic.tiny * 2 * steps), np.concatenate(seen)


class _Horizon:
    """A depth by which the walk falls within so many steps with a chance below 2**-floor.

    For w < 1, w**X grows by at most the factor a(w)/w a step, and Doob's inequality bounds its maximum.
    """

    def __init__(self, jump: Spread, floor: int) -> None:
        self.slopes = 2.0 ** np.arange(-10, 4.5, 0.5)
        probs = np.array(jump.probs, float)
        pgf = np.exp(-np.outer(self.slopes, np.arange(jump.start, jump.stop))) @ probs
        pgf += float(jump.beyond) * np.exp(-self.slopes * jump.stop) + float(jump.lost) + 1e-300
        self.growth, self.depth = np.maximum(np.log(pgf) + self.slopes + 1e-9, 0), floor * math.log(2)

    def __call__(self, steps: int) -> int:
        return min(steps, math.ceil(((self.depth + steps * self.growth) / self.slopes).min()))


def _blocks(
    arithmetic: Floats, jumps: Callable[[int], Spread], steps: int, reach: int, absorbed: bool
) -> list[_Block]:
    """Blocks of 1, 2, 4, ... steps, up to about half the square root of `steps`."""
    zero, one = arithmetic.zero, arithmetic.filled(1) + 1
    first_row = Spread(0, one[:0], zero, zero) if absorbed else cut(arithmetic, jumps(1), reach)
    blocks = [_Block(arithmetic, cut(arithmetic, jumps(1), reach + 1), [first_row], [one])]
    longest = 1 << max(0, steps.bit_length() // 2 - 2)
    while (half := blocks[-1]).size < longest:
        rows, visits, size, width = [], [], half.size, len(half.jumps.probs)
        require_affordable(longest * arithmetic.cost(width, width))
        for state in range(2 * size):
            if state < size:
                midway, before = half.rows[state], half.row_visits[state]
            else:
                midway, before = half.apply(Spread(state, one, zero, zero), reach)
            row, after = half.apply(midway, reach)
            rows.append(row if absorbed else row.unit())
            visits.append(np.concatenate((before, after)))
        blocks.append(_Block(arithmetic, cut(arithmetic, jumps(2 * size), reach + 2 * size), rows, visits))
    return blocks
