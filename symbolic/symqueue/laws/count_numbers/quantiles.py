"""Quantiles of a count. Floats find the state, and balls or exact sums settle a near tie."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy
from flint import arb, fmpq

from symqueue.algebra.balls import FLOAT_DIGITS, evaluate
from symqueue.algebra.ring import ExactRing, exactly
from symqueue.errors import AccuracyError
from symqueue.laws.count_numbers.far_tail import FAR, far_tail
from symqueue.laws.count_numbers.support import support
from symqueue.laws.count_numbers.tables import BallTables
from symqueue.laws.count_numbers.values import (
    MAX_PRECISE_STATE,
    MAX_STATE,
    FloatTabulator,
    float_error,
    require_within,
    table,
)
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision

_LEAST_FLOAT = 1e-300
_TIE_BITS = (128, 512, 2048)
_FIRST_LENGTH = 128
# From here the fall of a tail says how far a quantile is.
_SETTLED_LENGTH = 1 << 16


def quantile(count: Quantity, probabilities: Sequence[int | Fraction], digits: int | None) -> list[float]:
    depth = max((_depth(min(p, 1 - p)) for p in probabilities if 0 < p < 1), default=0)
    tabulate, found = FloatTabulator(count, depth), {}
    low, high = support(count)
    mass = count._transform_at(sympy.S.One) if high == math.inf else 1
    # The farthest first, so that the others find its table.
    for p in sorted(set(probabilities), reverse=True):
        if p in (0, 1):
            found[p] = high if p else low
        elif mass != 1 and not evaluate(mass - sympy.Rational(p), 5).is_positive:
            found[p] = math.inf
        else:
            found[p] = _least_state(tabulate, Fraction(p), int(low), high)
    return [found[p] for p in probabilities]


def _depth(level: int | Fraction) -> int:
    return level.denominator.bit_length() - level.numerator.bit_length()


def _least_state(tabulate: FloatTabulator, p: Fraction, low: int, high: float) -> int:
    """Compare in the smaller tail, which is the one that is known to relative accuracy."""
    method, level, sign = ("sf", 1 - p, -1) if 2 * p > 1 else ("cdf", p, 1)
    target, length = max(float(level), _LEAST_FLOAT), low + _FIRST_LENGTH
    tried_far = False
    while True:
        terms = tabulate(method, length)
        margin, error = (
            sign * (terms - target),
            target * float_error(np.arange(length)) + 2 * tabulate.tables.lost,
        )
        if (margin > error).any():
            break
        needed = _needed_length(terms, target, method)
        if needed > FAR and not tried_far and length > _FIRST_LENGTH + low:
            tried_far, tail = True, far_tail(tabulate.count, FLOAT_DIGITS, needed)
            if tail and (state := tail.quantile(p)) is not None:
                return state
        if length > _SETTLED_LENGTH and (terms[-1] if method == "sf" else 1 - terms[-1]) < 0.999:
            require_within(needed // 2, MAX_STATE)
        longer = min(max(int(1.1 * needed), 2 * length), 16 * length) if needed else 4 * length
        length = int(min(longer, high + 1, MAX_STATE + 1 if length <= MAX_STATE else math.inf))
    first, last = int(np.argmax(margin >= -error)), int(np.argmax(margin > error))
    if level < _LEAST_FLOAT:
        first, last = (
            (low, last) if method == "cdf" else (first, _far_beyond(tabulate.count, level, last, high))
        )
    return first if first == last else _settled(tabulate.count, method, level, first, last)


def _needed_length(terms: np.ndarray, target: float, method: str) -> int:
    """A length that reaches `target` if the tail goes on falling as it does now; 0 if it is not falling."""
    length = len(terms)
    middle, end = (value if method == "sf" else 1 - value for value in terms[[length // 2, -1]])
    goal = target if method == "sf" else 1 - target
    if not middle > end * (1 + 1e-14) > 0:
        return 0
    return int(length + length / 2 * math.log(end / goal) / math.log(middle / end))


def _far_beyond(count: Quantity, level: Fraction, state: int, high: float) -> int:
    """A state whose tail is below a `level` that no float reaches."""
    while state < high and not _margins(count, "sf", level, state, _TIE_BITS[0])[-1] > 0:
        state = 2 * state + 1
    return int(min(state, high))


def _margins(count: Quantity, method: str, level: Fraction, last: int, bits: int) -> np.ndarray:
    """By how much the cdf of each state up to `last` passes the probability."""
    require_within(last, MAX_PRECISE_STATE)
    with flint_precision(bits):
        terms = table(BallTables(bits, bits + _depth(level) + 64), count, method, last + 1)
        gaps = terms - arb(fmpq(level.numerator, level.denominator))
        return gaps if method == "cdf" else -gaps


def _settled(count: Quantity, method: str, level: Fraction, first: int, last: int) -> int:
    """The quantile, which lies from `first` to `last`."""
    for bits in _TIE_BITS:
        margins = _margins(count, method, level, last, bits)
        last = next((n for n in range(first, last) if margins[n] >= 0), last)
        first = next((n + 1 for n in reversed(range(first, last)) if margins[n] < 0), first)
        if first == last or (bits > _TIE_BITS[0] and _is_tie(count, method, level, first)):
            return first
    raise AccuracyError(
        f"the cdf of {count._description} at {first} is within 1e-600 of the probability, and could not be "
        "shown to equal it; move the probability slightly"
    )


def _is_tie(count: Quantity, method: str, level: Fraction, state: int) -> bool:
    p = level if method == "cdf" else 1 - level

    def equal(ring: ExactRing) -> bool:
        probs = count._series_at(ring, sympy.S.Zero, state + 1)
        return ring.is_zero(sum(probs, -fmpq(p.numerator, p.denominator)))

    return exactly(equal)
