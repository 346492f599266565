"""A time as inversion sees it: a transform that can be evaluated, and where it is not smooth."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
import sympy
from flint import arb, ctx

from symqueue.algebra.balls import BallRing
from symqueue.numerics.ball_arrays import Floats, fraction
from symqueue.numerics.kinks import Expansion, Frame
from symqueue.numerics.precision import flint_precision

Stretches = list[tuple[Fraction, Any]]


class Node:
    """A law on [0, oo). The argument `s` of its transforms is an array of balls."""

    parts: tuple["Node", ...] = ()
    mean: sympy.Expr
    # A time that is typical of the law, to start searches from.
    scale: float
    # The transform converges for Re s above minus this, which is the decay rate or just below it.
    decay: float = math.inf
    high: Any = math.inf
    # The node stands for another law, from which it may differ in values whose logarithm is below this.
    trusted = -math.inf
    is_atomic = False
    is_defective = False
    # Whether the law is made of atoms and of polynomial pieces, so that its expansion is exact.
    is_polynomial = False

    def transform(self, s: Any) -> Any:
        """E[exp(-s X)]."""
        return self.remainder(s, 0)

    def tail(self, s: Any) -> Any:
        """The transform of P(X > t)."""
        return self.remainder(s, 1)

    def remainder(self, s: Any, k: int) -> Any:
        """The transform less k terms of its Taylor series, over (-s)**k, without their cancellation."""
        return s.remembered((self, k), lambda: self._remainder(s, k))

    def _remainder(self, s: Any, k: int) -> Any:
        return ((1 if k == 1 else number(self.mean)) - self.remainder(s, k - 1)) / s

    def atom(self) -> arb:
        """P(X = 0)."""
        return arb(0)

    def beyond_atom(self, s: Any) -> Any:
        """The transform less P(X = 0)."""
        return self.transform(s) - self.atom()

    def expansion(self, frame: Frame) -> Expansion:
        raise NotImplementedError

    def lowered(self) -> tuple[Fraction, "Node"]:
        """The least value, and the law less that value."""
        return Fraction(0), self

    def closed(self, method: str, t: Fraction) -> arb | None:
        """The pdf, cdf or sf at t >= 0, where it has a closed form."""
        return None

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        """Intervals that cover all values up to `horizon`, and intervals that cover the density."""
        return [(Fraction(0), self.high)], [(Fraction(0), self.high)]

    def units(self) -> Iterable[Fraction | None]:
        """Every delay of this node is a multiple of one of these; None if there is no such unit."""
        return ()

    def ringing(self) -> Iterable[float]:
        """The frequencies of patterns that this node may repeat many times."""
        return ()

    def walk(self) -> list["Node"]:
        found, seen = [self], {id(self)}
        for node in found:
            fresh = {id(part): part for part in node.parts if id(part) not in seen}
            found += fresh.values()
            seen |= fresh.keys()
        return found

    @cached_property
    def unit(self) -> Fraction | None:
        """The greatest common divisor of all delays: 0 if there are none, None if they have none."""
        units = [unit for node in self.walk() for unit in node.units()]
        return None if None in units else common_unit(units)

    @cached_property
    def peaks(self) -> list[float]:
        """Frequencies at which copies of this law add up in phase: the first, and the strongest."""
        step = 2 * math.pi / self.scale / 40 if self.scale else 0
        if not step or not math.isfinite(step):
            return []
        grid = step * np.arange(1, 801)
        heights = self._in_phase(grid)
        tops = (
            np.flatnonzero((heights[1:-1] > np.maximum(heights[:-2], 0.2)) & (heights[1:-1] >= heights[2:]))
            + 1
        )
        found = []
        for top in {tops[0], tops[np.argmax(heights[tops])]} if len(tops) else ():
            centre, width = grid[top], step
            for _ in range(4):
                near = centre + width * np.linspace(-1, 1, 41)
                centre, width = near[np.argmax(self._in_phase(near))], width / 20
            found.append(float(centre))
        return found + ([2 * math.pi / self.unit] if self.is_atomic and self.unit else [])

    def _in_phase(self, frequencies: Any) -> Any:
        return np.nan_to_num(self.transform(Floats.of(1e-9 / self.scale + 1j * frequencies)).values.real)


def number(expr: sympy.Expr) -> arb:
    """A real constant at the current precision."""
    return _number(expr, ctx.prec)


@lru_cache(maxsize=4096)
def _number(expr: sympy.Expr, bits: int) -> arb:
    return BallRing(bits).element(sympy.S(expr))


def rational(expr: sympy.Expr) -> Fraction:
    """A constant exactly, or if it is irrational, far beyond the current precision.

    It is then a little low, so that a point which stands for the same number lies at or after an atom there.
    """
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    bits = ctx.prec * 24 // 25 + 30
    with flint_precision(2 * bits):
        value = number(expr)
        return fraction(value - abs(value) / 2**bits)


def common_unit(values: Iterable[Any]) -> Fraction:
    def pair(a: Fraction, b: Fraction) -> Fraction:
        return Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))

    return reduce(pair, values, Fraction(0))


def last_inside(inside: Callable[[Floats], Any], limit: float, scale: float) -> float:
    """Just below the greatest x up to `limit` for which `inside` holds at s = -x."""
    if limit == 0:
        return 0.0
    top = min(limit * (1 - 2.0**-48), 1e6 / scale)
    grid, low, high = top * 3.0 ** np.arange(-63, 1), 0.0, top
    for _ in range(11):
        # Next to 0 rounding may hide that a point is inside.
        passed = np.flatnonzero(inside(Floats.of(-grid))).max(initial=-1) + 1
        if passed == len(grid) and grid[-1] == top:
            return limit if top > limit / 2 or limit == math.inf else top
        low, high = grid[passed - 1] if passed else low, grid[passed] if passed < len(grid) else high
        if high - low < 1e-5 * min(low, limit - low) or low == 0:
            break
        grid = np.linspace(low, high, 66)[1:-1]
    return float(low)


def is_positive(x: Any) -> Any:
    return x.values.real > x.errors


def covering(stretches: Iterable[tuple[Fraction, Any]], horizon: Fraction) -> Stretches:
    """Disjoint intervals that cover the given ones up to `horizon`. Too many are covered by one."""
    found: Stretches = []
    for low, high in sorted(stretch for stretch in stretches if stretch[0] <= horizon):
        high = math.inf if high > horizon else high
        if found and low <= found[-1][1]:
            found[-1] = found[-1][0], max(high, found[-1][1])
        else:
            found.append((low, high))
    return found if len(found) <= 64 else [*found[:63], (found[63][0], found[-1][1])]


def added(left: Stretches, right: Stretches, horizon: Fraction) -> Stretches:
    return covering(((a + c, b + d) for a, b in left for c, d in right), horizon)
