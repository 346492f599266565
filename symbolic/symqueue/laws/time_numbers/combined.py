"""Sums, mixtures and residual lives of times."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, reduce
from itertools import chain
from operator import mul
from typing import Any

import sympy
from flint import arb

from symqueue.laws.time_numbers.atoms import Atoms, point
from symqueue.laws.time_numbers.node import Node, Stretches, added, covering, number
from symqueue.numerics.ball_arrays import ball
from symqueue.numerics.kinks import Expansion, Frame, total

_MOST_SHIFTS = 2000


def closed_value(node: Node, method: str, t: Fraction) -> arb | None:
    """`node.closed`, for any t. The density at 0 is a limit, and is left to the expansion."""
    if t < 0:
        return arb(int(method == "sf"))
    if t == 0 and not node.is_polynomial:
        return None if method == "pdf" else node.atom() if method == "cdf" else 1 - node.atom()
    return node.closed(method, t)


class _Combined(Node):
    def __init__(self, parts: Iterable[Node]) -> None:
        self.parts = tuple(parts)
        self.is_atomic = all(part.is_atomic for part in self.parts)
        self.is_polynomial = all(part.is_polynomial for part in self.parts)
        self.is_defective = any(part.is_defective for part in self.parts)

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        return min(part.decay for part in self.parts)


class Sum(_Combined):
    def __init__(self, parts: Iterable[Node]) -> None:
        super().__init__(parts)
        self.scale, self.high = sum(p.scale for p in self.parts), sum(p.high for p in self.parts)

    @cached_property
    def mean(self) -> sympy.Expr:
        return sympy.Add(*(part.mean for part in self.parts))

    def _remainder(self, s: Any, k: int) -> Any:
        if k == 0:
            return reduce(mul, (part.transform(s) for part in self.parts))
        tail, second = self.parts[0].tail(s), self.parts[0].remainder(s, 2) if k == 2 else None
        for part in self.parts[1:]:
            if second is not None:
                second = second + part.remainder(s, 2) + tail * part.tail(s)
            tail = part.tail(s) + part.transform(s) * tail
        return tail if second is None else second

    def atom(self) -> arb:
        return reduce(mul, (part.atom() for part in self.parts))

    def beyond_atom(self, s: Any) -> Any:
        found, atom = self.parts[0].beyond_atom(s), self.parts[0].atom()
        for part in self.parts[1:]:
            found, atom = found * part.transform(s) + part.beyond_atom(s) * atom, atom * part.atom()
        return found

    def expansion(self, frame: Frame) -> Expansion:
        return reduce(mul, (part.expansion(frame) for part in self.parts))

    def lowered(self) -> tuple[Fraction, Node]:
        lows, parts = zip(*(part.lowered() for part in self.parts), strict=True)
        return sum(lows, Fraction(0)), self if parts == self.parts else summed(parts)

    def closed(self, method: str, t: Fraction) -> arb | None:
        shifts = [part for part in self.parts if isinstance(part, Atoms)]
        if not shifts:
            return None
        first = min(shifts, key=lambda part: len(part.values))
        if len(first.values) > _MOST_SHIFTS:
            return None
        others = list(self.parts)
        others.remove(first)
        rest = summed(others)
        return _weighted(
            (ball(p), closed_value(rest, method, t - x))
            for x, p in zip(first.values, first.probs, strict=True)
        )

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        values: Stretches = [(Fraction(0), Fraction(0))]
        density: Stretches = []
        for part in sorted(self.parts, key=lambda part: part.is_atomic):
            if density == [(0, math.inf)]:
                break
            more, smooth = part.support(horizon)
            density = covering(added(density, more, horizon) + added(values, smooth, horizon), horizon)
            values = added(values, more, horizon)
        return values, density


class Mix(_Combined):
    def __init__(self, probs: Iterable[sympy.Expr], parts: Iterable[Node]) -> None:
        super().__init__(parts)
        self.probs, self.high = tuple(probs), max(part.high for part in self.parts)
        self.scale = sum(float(prob) * part.scale for prob, part in self._pairs())

    def _pairs(self) -> Iterable[tuple[arb, Node]]:
        return zip(map(number, self.probs), self.parts, strict=True)

    @cached_property
    def mean(self) -> sympy.Expr:
        return sympy.Add(*(prob * part.mean for prob, part in zip(self.probs, self.parts, strict=True)))

    def _remainder(self, s: Any, k: int) -> Any:
        return sum(part.remainder(s, k) * prob for prob, part in self._pairs())

    def atom(self) -> arb:
        return sum(prob * part.atom() for prob, part in self._pairs())

    def beyond_atom(self, s: Any) -> Any:
        return sum(part.beyond_atom(s) * prob for prob, part in self._pairs())

    def expansion(self, frame: Frame) -> Expansion:
        return total(frame, (part.expansion(frame).scaled(prob) for prob, part in self._pairs()))

    def lowered(self) -> tuple[Fraction, Node]:
        pairs = [part.lowered() for part in self.parts]
        least = min(low for low, _ in pairs)
        if not least and not any(isinstance(n, Atoms) and n.values[0] < 0 for n in self.walk()):
            return least, self
        return least, Mix(self.probs, (summed([point(low - least), part]) for low, part in pairs))

    def closed(self, method: str, t: Fraction) -> arb | None:
        return _weighted((prob, closed_value(part, method, t)) for prob, part in self._pairs())

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        values, density = zip(*(part.support(horizon) for part in self.parts), strict=True)
        return covering(chain(*values), horizon), covering(chain(*density), horizon)


class Residual(Node):
    """The law with density P(whole > t)/E[whole]."""

    def __init__(self, whole: Node) -> None:
        self.whole, self.parts = whole, (whole,)
        self.scale, self.high, self.is_polynomial = whole.scale, whole.high, whole.is_polynomial

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        return self.whole.decay

    def _remainder(self, s: Any, k: int) -> Any:
        return self.whole.remainder(s, k + 1) / number(self.whole.mean)

    def expansion(self, frame: Frame) -> Expansion:
        return self.whole.expansion(frame).tail().scaled(1 / number(self.whole.mean))


class UniformTime(Residual):
    """Uniform from 0 to `width`."""

    def __init__(self, width: Fraction) -> None:
        super().__init__(point(width))
        self.mean, self.scale = sympy.Rational(width / 2), float(width / 2)

    def closed(self, method: str, t: Fraction) -> arb:
        if method == "pdf":
            return ball(1 / self.high) if t < self.high else arb(0)
        share = min(t / self.high, 1)
        return ball(share if method == "cdf" else 1 - share)


def summed(parts: Iterable[Node]) -> Node:
    flat = [piece for part in parts for piece in (part.parts if isinstance(part, Sum) else [part])]
    fixed = [part for part in flat if isinstance(part, Atoms) and len(part.values) == 1]
    delay = sum((part.high for part in fixed), Fraction(0))
    kept = [part for part in flat if part not in fixed]
    if delay or not kept:
        kept.append(fixed[0] if len(fixed) == 1 else point(delay))
    return kept[0] if len(kept) == 1 else Sum(kept)


def _weighted(terms: Iterable[tuple[arb, arb | None]]) -> arb | None:
    found = arb(0)
    for weight, value in terms:
        if value is None:
            return None
        found += weight * value
    return found
