"""Laws with finitely many values, from one to a million."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
import sympy
from flint import arb

from symqueue.laws.time_numbers.node import Node, Stretches, common_unit, covering, rational
from symqueue.numerics.ball_arrays import ROUNDING, Floats, ball
from symqueue.numerics.exponential_sums import ExponentialSum
from symqueue.numerics.kinks import Expansion, Frame

TAYLOR_TERMS = 30
_MOST_EXACT = 5000


class Analytic(Node):
    """A law whose transform has a Taylor series that converges fast for |s| below `_radius`."""

    _radius: float

    def _plain(self, s: Any) -> Any:
        raise NotImplementedError

    def _term(self, n: int) -> arb:
        """E[X**n]/n!."""
        raise NotImplementedError

    @cached_property
    def _taylor(self) -> Floats:
        return Floats.of([self._term(n) * arb(self._radius) ** n for n in range(TAYLOR_TERMS)])

    def _remainder(self, s: Any, k: int) -> Any:
        if k == 0:
            return self._plain(s)
        found = (self._term(k - 1) - self.remainder(s, k - 1)) / s
        near = False if s.precise else abs(s.values) < self._radius
        if not np.any(near):
            return found
        series = (s[near] / -self._radius).polynomial(self._taylor[k:])
        return found.replaced(near, series / arb(self._radius) ** k)


class Atoms(Analytic):
    """Sorted `values`, with `probs`. `places` and `weights` are the same in floats."""

    is_atomic = is_polynomial = True

    def __init__(self, values: Sequence[Fraction], probs: Sequence[Fraction]) -> None:
        self.values, self.probs = values, probs
        self._prepare(np.array([float(x) for x in values]), np.array([float(p) for p in probs]))

    def _prepare(self, places: Any, weights: Any) -> None:
        self.places, self.weights, self.high = places, weights, self.values[-1]
        self.scale, self._radius = float(places @ weights), 2 / (float(places[-1]) or 1)
        self._sum = ExponentialSum(
            places, weights, lambda: ([*map(ball, self.values)], [*map(ball, self.probs)])
        )

    @cached_property
    def mean(self) -> sympy.Expr:
        return sympy.Rational(self._moment(1))

    def _moment(self, n: int) -> Fraction:
        return sum((p * x**n for x, p in zip(self.values, self.probs, strict=True)), Fraction(0))

    def _term(self, n: int) -> arb:
        if n == 1:
            return ball(rational(self.mean))
        return ball(self._moment(n) / math.factorial(n)) if n else arb(1)

    @cached_property
    def _taylor(self) -> Floats:
        terms, found, reach = self.weights.copy(), [], self.places * self._radius
        for n in range(1, TAYLOR_TERMS + 1):
            found.append(terms.sum())
            terms *= reach / n
        return Floats(
            np.array(found, dtype=complex), ROUNDING * np.array(found) * np.arange(1, TAYLOR_TERMS + 1)
        )

    def _plain(self, s: Any) -> Any:
        return self._sum(s)

    def _remainder(self, s: Any, k: int) -> Any:
        return super()._remainder(s, k) if self.high else s.constant(int(k == 0))

    def atom(self) -> arb:
        return ball(self.probs[0]) if self.values[0] == 0 else arb(0)

    def lowered(self) -> tuple[Fraction, Node]:
        low = self.values[0]
        return low, Atoms([x - low for x in self.values], self.probs) if low else self

    def mirrored(self) -> "Atoms":
        return Atoms([-x for x in self.values[::-1]], self.probs[::-1])

    @cached_property
    def _cumulative(self) -> Sequence[Fraction]:
        return [Fraction(0), *accumulate(self.probs)]

    def below(self, t: Fraction) -> Fraction:
        """P(X <= t)."""
        return self._cumulative[bisect_right(self.values, t)]

    def quantile(self, p: Fraction) -> Fraction:
        return self.values[min(max(bisect_left(self._cumulative, p), 1), len(self.values)) - 1]

    def closed(self, method: str, t: Fraction) -> arb:
        return arb(0) if method == "pdf" else ball(self.below(t) if method == "cdf" else 1 - self.below(t))

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        listed = [(x, x) for x in self.values[:200]]
        return covering([*listed, (listed[-1][0], self.high)], horizon), []

    def units(self) -> Iterable[Fraction | None]:
        return [self._unit]

    @cached_property
    def _unit(self) -> Fraction | None:
        return common_unit(self.values)

    def expansion(self, frame: Frame) -> Expansion:
        count = bisect_right(self.values, frame.horizon)
        if frame.blurred or count > _MOST_EXACT:
            ticks = np.minimum(np.rint(self.places[:count] / float(frame.unit)), frame.last).astype(np.int64)
        else:
            ticks = [round(x / frame.unit) for x in self.values[:count]]
        weights = (
            np.array([*map(ball, self.probs[:count])], dtype=object)
            if frame.precise
            else self.weights[:count]
        )
        return Expansion(frame, [(0, (frame.ticks(ticks), weights))])


class _Lazy(Sequence[Fraction]):
    """Exact numbers, each made when it is asked for."""

    def __init__(self, item: Callable[[int], Fraction], length: int) -> None:
        self._item, self._indices = item, range(length)

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._indices[index]
        return [self._item(i) for i in chosen] if isinstance(chosen, range) else self._item(chosen)


class Samples(Atoms):
    """Sorted distinct floats less `low`, each seen `counts` times. A float means the decimal it prints as."""

    def __init__(self, floats: Any, counts: Any, mean: Callable[[], sympy.Expr], low: Fraction = Fraction(0)):
        self._floats, self._counts, self._mean, self._low = floats, counts, mean, low
        self._size = int(counts.sum())
        self.values = _Lazy(lambda i: Fraction(repr(float(floats[i]))) - low, len(floats))
        self.probs = _Lazy(lambda i: Fraction(int(counts[i]), self._size), len(floats))
        self._prepare(floats - float(low), counts / self._size)

    @cached_property
    def mean(self) -> sympy.Expr:
        return self._mean() - sympy.Rational(self._low)

    @cached_property
    def _cumulative(self) -> Sequence[Fraction]:
        sums = np.concatenate([[0], np.cumsum(self._counts)])
        return _Lazy(lambda i: Fraction(int(sums[i]), self._size), len(sums))

    def lowered(self) -> tuple[Fraction, Node]:
        low = self.values[0]
        return low, Samples(self._floats, self._counts, self._mean, self._low + low) if low else self

    def mirrored(self) -> Atoms:
        return Samples(-self._floats[::-1], self._counts[::-1], lambda: -self._mean(), -self._low)

    @cached_property
    def _unit(self) -> Fraction | None:
        if len(self.values) <= _MOST_EXACT:
            return common_unit(self.values)
        for decimals in range(16):
            scaled = np.rint(self._floats * 10.0**decimals)
            if abs(scaled).max() > 1e14:
                break
            if np.array_equal(scaled / 10.0**decimals, self._floats):
                ticks = scaled.astype(np.int64) - int(self._low * 10**decimals)
                return Fraction(int(np.gcd.reduce(ticks)), 10**decimals)
        return None


def point(value: Fraction) -> Atoms:
    return Atoms([value], [Fraction(1)])
