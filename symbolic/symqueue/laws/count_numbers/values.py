"""pmf, cdf and sf: in floats where their error allows, and otherwise in balls of rising precision."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import arb

from symqueue.algebra.balls import FLOAT_DIGITS, as_float
from symqueue.errors import AccuracyError, LimitError
from symqueue.laws.count_numbers.far_tail import FAR, far_tail
from symqueue.laws.count_numbers.support import support
from symqueue.laws.count_numbers.tables import (
    FLOAT_FLOOR,
    BallTables,
    FloatTables,
    Imprecise,
    Tables,
)
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision
from symqueue.numerics.sequences import Array

Points = Sequence[int | Fraction]

MAX_STATE = 10_000_000
MAX_PRECISE_STATE = 1_000_000
# Up to here a table is simply made. Beyond, first see whether the tail has already left the floats.
_NEAR = 1 << 16
_USUAL_DEPTH = 30
_BEYOND_REASON = 10**25
_MOST_BITS = 1 << 17
_EXACT_ZEROS = 200
_UNDERFLOW = arb((1, -1076))


def pmf(count: Quantity, points: Points, digits: int | None) -> Any:
    whole = points if _all_whole(points) else [int(x) if x == int(x) else -1 for x in points]
    return _values(count, "pmf", whole, digits)


def cdf(count: Quantity, points: Points, digits: int | None) -> Any:
    return _values(count, "cdf", _floors(points), digits)


def sf(count: Quantity, points: Points, digits: int | None) -> Any:
    return _values(count, "sf", _floors(points), digits)


def _floors(points: Points) -> Points:
    return points if _all_whole(points) else list(map(math.floor, points))


def _all_whole(points: Points) -> bool:
    return isinstance(points, range) or set(map(type, points)) == {int}


def table(tables: Tables, count: Quantity, method: str, length: int) -> Array:
    terms = tables.of(count, int(method == "sf"), length)
    return np.cumsum(terms) if method == "cdf" else terms


def float_error(states: Any) -> Any:
    """The relative error that a float from `float_table` stays within."""
    return 1e-15 * np.maximum(states, 1000)


class FloatTabulator:
    """Float tables of one count. The balls that feed them get more bits until they are tight.

    A walk is many times quicker if it need not follow values below 2**-depth.
    """

    def __init__(self, count: Quantity, depth: int = FLOAT_FLOOR) -> None:
        self.count, self.floor = count, depth + 90
        self.tables = FloatTables(BallTables(80, FLOAT_FLOOR), self.floor)

    def covers(self, least: float) -> bool:
        """Whether what was dropped is too little to matter to a value of this size."""
        return self.tables.lost <= 1e-15 * least

    def __call__(self, method: str, length: int) -> Array:
        require_within(length - 1, MAX_STATE)
        while True:
            balls = self.tables.balls
            try:
                with flint_precision(balls.bits):
                    return np.minimum(table(self.tables, self.count, method, length), 1)
            except Imprecise:
                if balls.bits > 4 * FLOAT_FLOOR:
                    raise _unreachable(self.count) from None
                self.tables = FloatTables(
                    BallTables(2 * balls.bits + 64, balls.floor + balls.bits), self.floor
                )


def require_within(state: int, limit: int) -> None:
    if state > limit:
        raise LimitError(
            f"states are limited to {MAX_STATE:,}, and with digits= to {MAX_PRECISE_STATE:,}; "
            "only a tail that has become geometric can be followed beyond"
        )


def _values(count: Quantity, method: str, states: Sequence[Any], digits: int | None) -> Any:
    if isinstance(states, range):
        require_within(len(states) - 1, MAX_STATE)
    least, top = sorted((states[0], states[-1])) if isinstance(states, range) else (min(states), max(states))
    if (
        FAR < top < _BEYOND_REASON
        and len(states) < _NEAR
        and (tail := far_tail(count, digits or FLOAT_DIGITS, top))
    ):
        near = [n for n in states if n <= FAR]
        found = dict(zip(near, _values(count, method, near, digits) if near else [], strict=True))
        return [found[n] if n <= FAR else sympy.sympify(tail.value(method, n)) for n in states]
    if digits is not None:
        return _precise(count, method, states, digits)
    if top < FAR:
        values = _floats(shallow := FloatTabulator(count, _USUAL_DEPTH), method, states, least, top)
        if shallow.covers(values.min()):
            return values
    return _floats(FloatTabulator(count), method, states, least, top)


def _floats(tabulate: FloatTabulator, method: str, states: Sequence[Any], least: int, top: int) -> Array:
    top = max(top, 0)
    last = top if top < _NEAR else _last_that_matters(tabulate, top)
    terms = tabulate(method, last + 1)
    if last < top or least < 0:
        outside = (terms[-1] if method == "cdf" else 0, int(method == "sf"))
        return np.append(terms, outside)[[max(-1, min(n, last + 1)) for n in states]]
    if isinstance(states, range):
        return terms[states.start :: states.step][: len(states)]
    return terms[np.fromiter(states, int, len(states))]


def _last_that_matters(tabulate: FloatTabulator, top: int) -> int:
    """`top`, or an earlier state beyond which every probability underflows."""
    low, high = support(tabulate.count)
    if high < top:
        return int(high)
    length = int(low) + _NEAR // 16
    while 4 * length < top:
        tail = tabulate("sf", length)
        if tail[-1] == 0:  # In shallow floats this gives zeros, which they do not cover.
            return length - 1
        # A tail that falls no faster from here on is still above the least float at this state.
        fall = math.log(tail[length // 2] / tail[-1]) / (length / 2)
        if length > _NEAR // 8 and high == math.inf and tail[-1] < 1 and fall * MAX_STATE < 700:
            break
        length = min(4 * length, MAX_STATE) if length < MAX_STATE else top
    return top


def _precise(count: Quantity, method: str, states: Sequence[int], digits: int) -> list[Any]:
    wanted = math.ceil((max(digits, FLOAT_DIGITS + 1) + 2) * math.log2(10))
    low, high = support(count)
    found: dict[int, Any] = {}
    for n in states:
        if n < low or n >= high + (method == "pmf"):
            found[n] = int(method == ("sf" if n < low else "cdf"))
    open_states, bits = sorted(set(states) - set(found)), wanted + 40
    if open_states and open_states[-1] >= _NEAR and digits <= (300 if method == "cdf" else FLOAT_DIGITS):
        last = _last_that_matters(FloatTabulator(count), open_states[-1])
        found |= {n: int(method == "cdf") for n in open_states if n > last}
    floor = bits + 64 + _depth(count, method, [n for n in open_states if n not in found])
    while open_states := [n for n in open_states if n not in found]:
        require_within(open_states[-1], MAX_PRECISE_STATE)
        if floor > _MOST_BITS:
            raise _unreachable(count)
        with flint_precision(bits):
            terms = table(BallTables(bits, floor), count, method, open_states[-1] + 1)
            for n in open_states:
                if terms[n].is_zero() or (digits <= FLOAT_DIGITS and abs(terms[n]) < _UNDERFLOW):
                    found[n] = 0
                elif terms[n].is_finite() and terms[n].rel_accuracy_bits() >= wanted:
                    found[n] = as_float(terms[n], wanted)
                elif method == "pmf" and n <= _EXACT_ZEROS and _may_be_zero(terms[n], floor):
                    found |= {n: 0} if count.probability(n) == 0 else {}
            failed = [terms[n] for n in open_states if n not in found]
            if all(term.rad() < arb((1, 48 - floor)) for term in failed):
                floor *= 3
            else:
                bits, floor = 2 * bits, floor + bits
    return [found[n] for n in states]


def _depth(count: Quantity, method: str, states: list[int]) -> int:
    """How many bits below 1 the least of the values lies, as far as floats can tell."""
    if not states:
        return 0
    require_within(states[-1], MAX_PRECISE_STATE)
    least = _values(count, method, states, None).min()
    return -math.frexp(least)[1] if least else FLOAT_FLOOR


def _may_be_zero(term: arb, floor: int) -> bool:
    return floor > FLOAT_FLOOR and term.contains(0) and (term.mid().is_zero() or floor > 4 * FLOAT_FLOOR)


def _unreachable(count: Quantity) -> AccuracyError:
    return AccuracyError(
        f"the probabilities of {count._description} could not be computed to the promised accuracy; "
        "ask for lower states or fewer digits, or use probability(n) for the exact form"
    )
