"""Tables of a count's probabilities and tails, in balls or in floats.

A table of order 0 holds P(X = n). One of order k + 1 holds the sum of the order k terms beyond n, so
order 1 is P(X > n) and order 2 is E[max(X - n - 1, 0)]. The rules that give the tables of a
composition from those of its parts only add, and serve both arithmetics.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Any, TypeVar

import numpy as np
import sympy
from flint import arb

from symqueue.algebra.balls import BallRing
from symqueue.errors import AccuracyError
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision
from symqueue.numerics.sequences import Array, Balls, Floats, ShallowFloats, suffix_sums

Rule = TypeVar("Rule", bound=Callable[..., Any])

# Below 2**-FLOAT_FLOOR, even a sum of many terms is 0 as a float.
FLOAT_FLOOR = Floats.floor
# This many terms of a renewal sequence come from balls, which divides the error of the rest by as much.
_SEED = 24
# How tight a ball must be to pass for a float.
_TIGHT = 2.0**-50
_LEAST_DIVISOR = 1e-8
_MOST_EXTRA_BITS = 1 << 16


class Imprecise(Exception):
    """A ball came out too wide, so the work must be done again with more bits."""


@dataclass
class Head:
    """The first probabilities of a count, and the last terms of its tables of order 1 and 2.

    If it is shorter than was asked for, all that follows is negligible.
    """

    probs: list[arb]
    ends: tuple[arb, arb]


@singledispatch
def rewrite(count: Quantity) -> Quantity:
    """The same law, one step nearer to those that have a rule."""
    return count._structure()


@singledispatch
def head(count: Quantity, balls: "BallTables", length: int) -> Head:
    """The start of a count that is not made of others."""
    return head_by_subtraction(
        lambda ring, size: count._series_at(ring, sympy.S.Zero, size), count._mean, balls, length
    )


@singledispatch
def rule(count: Quantity, tables: "Tables", order: int, length: int) -> Array:
    """`length` terms of one table of `count`."""
    return tables.from_head(count, order, length)


def in_balls(function: Rule) -> Rule:
    """Marks a rule that subtracts or may overflow, and so must not run in floats."""
    function.needs_balls = True  # type: ignore[attr-defined]
    return function


def head_by_subtraction(
    probabilities: Callable[[BallRing, int], list[arb]],
    mean: sympy.Expr,
    balls: "BallTables",
    length: int,
    extra: int = 40,
) -> Head:
    """A head from `probabilities` alone. The precision rises until it covers all that cancels."""
    size = min(length, 1024)
    while extra < max(_MOST_EXTRA_BITS, 2 * balls.floor) and extra * size < 1 << 32:
        with flint_precision(balls.bits + extra):
            ring = BallRing(balls.bits + extra)
            probs = probabilities(ring, size)
            beyond = 1 - sum(probs)
            excess = ring.dot(probs, range(size)) + size * beyond
            ends = beyond, (arb("inf") if mean.is_infinite else ring.element(mean) - excess)
        lacking = max(map(balls.lacking_bits, [*probs, *ends[: 1 if mean.is_infinite else 2]]))
        if lacking > 0:
            extra += min(lacking + 32, 3 * extra + 256)
        elif size == length or (ends[0] < balls.arithmetic.tiny and not ends[1] > balls.arithmetic.tiny):
            return Head([+prob for prob in probs], (+ends[0], +ends[1]))
        else:
            size = min(length, 4 * size)
    raise AccuracyError(
        f"the probabilities of {size:,} arrivals cancel beyond any precision that was tried; "
        "ask for lower states, or write the law with the named laws"
    )


class Tables:
    arithmetic: Floats
    balls: "BallTables"
    # The arithmetic of walks, and the absolute error of floats that comes from what it drops.
    walking: Floats
    lost = 0.0

    def __init__(self) -> None:
        self._tables: dict[tuple[int, int], Array] = {}
        self.memo: dict[object, Any] = {}

    def of(self, count: Quantity, order: int, length: int) -> Array:
        count = self.balls.resolved(count)
        known = self._tables.get((id(count), order))
        if known is None or len(known) < length:
            known = self._tables[id(count), order] = self._compute(count, order, length)
        return known[:length]

    def _compute(self, count: Quantity, order: int, length: int) -> Array:
        return rule(count, self, order, length)

    def number(self, value: sympy.Expr | arb) -> Any:
        """An exact expression or a ball, in this arithmetic."""
        raise NotImplementedError

    def taken(self, balls: Any) -> Array:
        """Balls, in this arithmetic."""
        raise NotImplementedError

    def renewal(self, parts: Callable[["Tables", int], tuple[Any, Array]], length: int) -> Array:
        """1/(stay - kernel[1] z - kernel[2] z**2 - ...), where `parts` gives stay and kernel."""
        raise NotImplementedError

    def quotient(self, count: Quantity, order: int, length: int, divisor: arb) -> Array:
        """A table over `divisor`. A small one would magnify what underflows, so balls divide by it."""
        if divisor < _LEAST_DIVISOR:
            return self.taken(self.balls.of(count, order, length) / divisor)
        return self.of(count, order, length) / self.number(divisor)

    def from_head(self, count: Quantity, order: int, length: int) -> Array:
        start = self.balls.head(count, length)
        if (id(start), 0) not in self.memo:
            self.memo[id(start), 0] = start, self.taken(start.probs)
        terms = self.memo[id(start), 0][1]
        for end in start.ends[:order]:
            terms = suffix_sums(terms, self.number(end))
        if len(terms) >= length:
            return terms[:length]
        rest = self.number(arb(0, start.ends[max(order - 1, 0)].abs_upper()))
        return np.concatenate((terms, self.arithmetic.filled(length - len(terms), rest)))


class BallTables(Tables):
    """Rigorous tables, whose inputs have errors of about 2**-bits of their size plus 2**-floor.

    FLINT must be held at `bits` or more while they are used.
    """

    arithmetic: Balls

    def __init__(self, bits: int, floor: int, forms: dict[int, tuple[Quantity, Quantity]] | None = None):
        super().__init__()
        self.bits, self.floor, self.balls = bits, floor, self
        self.arithmetic, self.ring = Balls(floor), BallRing(bits)
        self.ring.memo[BallTables], self.walking = self, self.arithmetic
        self._forms = {} if forms is None else forms
        self._heads: dict[object, tuple[int, Head]] = {}

    @classmethod
    def of_ring(cls, ring: BallRing) -> "BallTables":
        """The tables that serve a computation in `ring`, which will raise its precision if need be."""
        if cls not in ring.memo:
            ring.memo[cls] = cls(ring.bits, ring.bits + 64)
        return ring.memo[cls]

    def resolved(self, count: Quantity) -> Quantity:
        if id(count) not in self._forms:
            form = rewrite(count)
            self._forms[id(count)] = count, (form if form is count else self.resolved(form))
        return self._forms[id(count)][1]

    def needed_by(self, count: Quantity) -> bool:
        return hasattr(rule.dispatch(type(self.resolved(count))), "needs_balls")

    def head(self, count: Quantity, length: int) -> Head:
        key = getattr(count, "_identity", id(count))
        asked, found = self._heads.get(key, (0, None))
        if found is None or (asked < length and len(found.probs) >= asked):
            # Rules ask for a few terms more than they were asked for.
            found = head(count, self, length + 4)
            self._heads[key] = length + 4, found
        return found

    def lacking_bits(self, value: arb) -> int:
        """How many more bits `value` needs, to be as good as an input."""
        lacking = self.bits - value.rel_accuracy_bits()
        if lacking <= 0 or not value.is_finite():
            return min(lacking, _MOST_EXTRA_BITS)
        mantissa, exponent = value.rad().man_exp()
        above_floor = int(mantissa.bit_length() + exponent) + self.floor + 2
        return above_floor if value.contains(0) else min(lacking, above_floor)

    def number(self, value: sympy.Expr | arb) -> arb:
        if isinstance(value, arb):
            return value
        if value not in self.memo:
            self.memo[value] = self.ring.element(value)
        return self.memo[value]

    def taken(self, balls: Any) -> Array:
        return self.arithmetic.array(balls)

    def renewal(self, parts: Callable[[Tables, int], tuple[Any, Array]], length: int) -> Array:
        return self.arithmetic.renewal(*parts(self, length), length)


class FloatTables(Tables):
    """Tables in doubles, from inputs that `balls` gives correctly rounded."""

    def __init__(self, balls: BallTables, floor: int = FLOAT_FLOOR) -> None:
        super().__init__()
        self.arithmetic, self.balls = Floats(), balls
        self.walking = ShallowFloats(floor) if floor < 1000 else self.arithmetic

    def _compute(self, count: Quantity, order: int, length: int) -> Array:
        if self.balls.needed_by(count):
            return self.taken(self.balls.of(count, order, length))
        return rule(count, self, order, length)

    def number(self, value: sympy.Expr | arb) -> float:
        ball = self.balls.number(value)
        rounded = float(ball)
        if not float(ball.rad()) <= _TIGHT * abs(rounded):
            raise Imprecise
        return rounded

    def taken(self, balls: Any) -> Array:
        values = np.fromiter(map(float, balls), float, len(balls))
        if min(map(arb.rel_accuracy_bits, balls), default=50) < 50:
            radii = np.fromiter(map(float, map(arb.rad, balls)), float, len(balls))
            if not (radii <= _TIGHT * values).all():
                raise Imprecise
        return values

    def renewal(self, parts: Callable[[Tables, int], tuple[Any, Array]], length: int) -> Array:
        _, kernel = parts(self, length)
        seed = self.taken(self.balls.renewal(parts, min(length, _SEED)))
        return self.arithmetic.continued(seed, kernel, length)
