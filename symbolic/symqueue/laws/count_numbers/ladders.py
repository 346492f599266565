"""The least root of the busy-period equation, and the ladder heights that it gives an overloaded queue."""

from functools import reduce

import sympy
from flint import arb

from symqueue.algebra.balls import BallRing, as_rational
from symqueue.laws.count_numbers.tables import BallTables
from symqueue.laws.counts import Arrivals
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision

_MOST_NEWTON_STEPS = 400


def reach_probability(base: sympy.Expr, rate: sympy.Expr, time: Quantity, bits: int) -> arb:
    """The greatest root x in [0, 1] of x = P(an arrival at `base` + x `rate` comes during `time`).

    The right side is concave, so Newton's steps fall to the root from 1. A change of sign encloses it.
    """
    if (closed := time._closed_root(rate, sympy.S.One, base)) is not None:
        with flint_precision(bits + 64):
            return BallRing(bits + 64).element(1 - closed)

    def gap_and_slope(x: arb, precision: int) -> tuple[arb, arb]:
        total = base + rate * as_rational(x)
        tables, count = BallTables(precision, 2 * precision), Arrivals(total, time)
        slope = tables.of(count, 0, 2)[1] * tables.number(rate / total)
        return x.mid() - tables.of(count, 1, 1)[0], 1 - slope

    x, precision = arb(1), min(bits, 64) + 16
    for _ in range(_MOST_NEWTON_STEPS):
        with flint_precision(precision + 16):
            gap, slope = gap_and_slope(x, precision)
            step = gap / slope
            if not step.is_finite():
                precision *= 2
                continue
            x = (x - step).mid()
            if not step.contains(0) and not abs(step) < x * arb((1, -precision // 2)):
                continue
            if precision < bits + 16 or not step.rad() < x * arb((1, -bits - 2)):
                precision = min(2 * precision, max(bits + 16, precision + 32))
                continue
            margin = (x * arb((1, -bits))).mid()
            if gap_and_slope(x - margin, precision)[0] < 0 < gap_and_slope(x + margin, precision)[0]:
                return x + arb(0, 2 * margin)
    return arb(0.5, 0.5)


def bounded_crossings(arrivals: Arrivals, balls: BallTables, length: int) -> tuple[arb, list[arb]] | None:
    """Above load 1: the least root x of a(x) = x, and the coefficients of (x - z)/(a(z) - z).

    None if the load is so near 1 that x = 1 serves as well.
    """
    root = 1 - reach_probability(sympy.S.Zero, arrivals.rate, arrivals.time, balls.bits)
    if not 0 < root < 1 or length * (bits_a_state := -float(root.log()) / 0.693) < balls.bits / 4:
        return None
    size = length + 2 + int(balls.bits / bits_a_state)
    probs = balls.of(arrivals, 0, size)
    size = max(2, balls.arithmetic.significant(probs)[1])
    # The ladder heights are the coefficients of (a(z) - x)/(z - x). None is above the tail beyond it.
    height = unknown = arb(0, balls.of(arrivals, 1, size)[-1].abs_upper())
    heights = [height := prob + root * height for prob in probs[size - 1 : 0 : -1]][::-1]
    stay, kernel = 1 - heights[0], balls.arithmetic.array(heights + [unknown] * (length - len(heights)))
    # The heights sum to 1, so each term is an average of those before it, and they settle.
    settling = 2 * len(heights)
    if 2 * settling < length:
        terms = balls.arithmetic.renewal(stay, kernel, settling).tolist()
        hull = (
            reduce(arb.union, terms[-len(heights) :]) + unknown * length / (stay * (1 - root)) ** 2 * length
        )
        if hull.rel_accuracy_bits() > balls.bits - 32:
            return root, terms + [hull] * (length - settling)
    return root, balls.arithmetic.renewal(stay, kernel, length).tolist()
