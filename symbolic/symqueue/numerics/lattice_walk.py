"""A walk on 0, 1, 2, ... that moves from i to i - 1 + A, many steps at a time, by adding only.

In a block of b steps the states from b up never feel the boundary, so they move by one convolution.
The b states below have their rows tabulated, from those of a block half as long. So n steps cost
about 4 sqrt(n) convolutions.
"""

from collections.abc import Callable
from dataclasses import dataclass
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
    """Without the states from `reach` up, and without negligible ends."""
    kept = max(0, reach - spread.start)
    probs = spread.probs[:kept]
    low, high = arithmetic.significant(probs)
    lost = spread.lost + probs[:low].sum() + probs[high:].sum()
    return Spread(spread.start + low, probs[low:high], spread.beyond + spread.probs[kept:].sum(), lost)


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
    zero, one = arithmetic.zero, arithmetic.filled(1) + 1
    nothing = Spread(0, one[:0], zero, zero)
    blocks = [_Block(arithmetic, jumps(1), [nothing if absorbed else jumps(1)], [one])]
    longest = 1 << max(0, (steps // 2).bit_length() // 2 - 1)
    width = len(jumps(1).probs)
    require_affordable(2 * longest * arithmetic.cost(width, width))
    while (half := blocks[-1]).size < longest:
        rows, visits, size = [], [], half.size
        for state in range(2 * size):
            if state < size:
                midway, before = half.rows[state], half.row_visits[state]
            else:
                midway, before = half.apply(Spread(state, one, zero, zero), length + steps)
            row, after = half.apply(midway, length + steps)
            rows.append(row if absorbed else row.unit())
            visits.append(np.concatenate((before, after)))
        blocks.append(_Block(arithmetic, jumps(2 * size), rows, visits))
    law, seen, left = start, [one[:0]], steps
    for block in reversed(blocks):
        while left >= block.size:
            left -= block.size
            work = arithmetic.cost(len(law.probs), len(block.jumps.probs))
            require_affordable(work * left / block.size / 2)
            law, visited = block.apply(law, length + left)
            seen.append(visited)
    return law, np.concatenate(seen)
