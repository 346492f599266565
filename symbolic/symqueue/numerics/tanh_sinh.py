"""Integrals of functions that are never negative, to a relative accuracy however small they are."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

from flint import arb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import ball, fraction, log_size

_LEVELS = 11
_FURTHEST = 9.5


def positive_integral(
    function: Callable[[Fraction, float], arb],
    pieces: Sequence[tuple[Any, Any]],
    scale: float,
    relative: float,
    floor: float,
) -> arb:
    """The double exponential rule, with its step halved until the sum settles.

    `function(x, negligible)` may err by exp(negligible). It is smooth inside each of the `pieces`, and
    changes over no less than `scale`, except at their ends. `relative` and `floor` are logarithms of errors.
    """
    total, previous = arb(0), None
    for level in range(1, _LEVELS):
        step = 2.0**-level
        total /= 2
        for low, high in pieces:
            for side in (1, -1):
                falling, last = 0, math.inf
                for u, x, weight in _nodes(low, high, scale, step, side, level == 1):
                    enough = max(floor, log_size(total) + relative, -1e5) - 8
                    term = function(x, enough - log_size(weight)) * weight
                    total += term * step
                    size = log_size(term.abs_upper())
                    falling, last = (
                        falling + 1 if size < enough + 2 and (size <= last or term.contains(0)) else 0,
                        size,
                    )
                    if falling > 1 and abs(u) >= 2.5:
                        break
                    if abs(u) > _FURTHEST or not total.is_finite():
                        raise AccuracyError("an integral converges too slowly at the end of its range")
        if previous is not None and level > 2:
            change = abs(total.mid() - previous.mid())
            if log_size(change + total.rad()) <= max(floor, log_size(total) + relative):
                return total + arb(0, 1) * change
        previous = total
    raise AccuracyError("an integral did not settle to the accuracy asked for; try fewer digits")


def _nodes(
    low: Any, high: Any, scale: float, step: float, side: int, is_first: bool
) -> Iterator[tuple[float, Fraction, arb]]:
    """The nodes that this step adds on one side of the middle, each measured exactly from its end."""
    for k in count(0 if is_first and side > 0 else 1, 1 if is_first else 2):
        u = side * k * step
        sinh, cosh = arb(u).sinh_cosh()
        if math.isinf(low) or math.isinf(high):
            gap = (sinh * 1.5).exp() * scale
            yield u, high - fraction(gap) if math.isinf(low) else low + fraction(gap), gap * cosh * 1.5
        else:
            share = 1 / (1 + (abs(sinh) * 3).exp())
            gap = share * ball(high - low)
            yield u, high - fraction(gap) if side > 0 else low + fraction(gap), gap * (1 - share) * cosh * 3
