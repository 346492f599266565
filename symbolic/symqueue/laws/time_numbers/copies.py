"""The count in a random sum of times, as a generating function on arrays of balls."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_poly, ctx

from symqueue.algebra.balls import BallRing
from symqueue.laws import counts
from symqueue.laws.compose import Choice, Excess, Total
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import StandIn
from symqueue.laws.time_numbers.formula import evaluated
from symqueue.laws.time_numbers.node import Node, is_positive, number
from symqueue.numerics.ball_arrays import fraction

_SERIES_TERMS = 12


class Copies:
    least: int = 0
    most: Any = math.inf
    mean: sympy.Expr

    @property
    def typical(self) -> float:
        return float(number(self.mean)) if self.mean.is_finite is not False else 1.0

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        """G(z) and (1 - G(z))/(1 - z), where `gap` is 1 - z without cancellation."""
        raise NotImplementedError

    def converges(self, z: Any, gap: Any) -> Any:
        """Where G is finite, for real z above 1."""
        raise NotImplementedError

    def series(self, centre: arb, length: int) -> list[arb]:
        """The Taylor coefficients of G."""
        raise NotImplementedError


class Table(Copies):
    def __init__(self, probs: dict[int, sympy.Expr]) -> None:
        self.probs, self.least, self.most = probs, min(probs), max(probs)
        self.mean = sympy.Add(*(n * prob for n, prob in probs.items()))

    def less(self, n: int) -> "Table":
        return Table({k - n: prob for k, prob in self.probs.items()})

    def _listed(self) -> list[arb]:
        return [number(self.probs[n]) if n in self.probs else arb(0) for n in range(self.most + 1)]

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        if len(self.probs) > 4:
            probs = self._listed()
            above = np.cumsum(np.array(probs[:0:-1], dtype=object))[::-1]
            return z.polynomial(type(z).of(probs)), z.polynomial(type(z).of(above))
        pairs = [(number(prob), *_power_and_sum(z, n)) for n, prob in self.probs.items()]
        return sum(power * prob for prob, power, _ in pairs), sum(
            partial * prob for prob, _, partial in pairs
        )

    def converges(self, z: Any, gap: Any) -> Any:
        return np.ones(len(z), bool)

    def series(self, centre: arb, length: int) -> list[arb]:
        probs = self._listed() if centre == 0 else arb_poly(self._listed())(arb_poly([centre, 1])).coeffs()
        return (probs + [arb(0)] * length)[:length]


class GeometricCopies(Copies):
    def __init__(self, ratio: sympy.Expr) -> None:
        self._ratio, self._rest, self.mean = ratio, 1 - ratio, ratio / (1 - ratio)

    def _below(self, gap: Any) -> Any:
        return gap * number(self._ratio) + number(self._rest)

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        inverse = 1 / self._below(gap)
        return inverse * number(self._rest), inverse * number(self._ratio)

    def converges(self, z: Any, gap: Any) -> Any:
        return is_positive(self._below(gap))

    def series(self, centre: arb, length: int) -> list[arb]:
        below = 1 - number(self._ratio) * centre
        return [number(self._rest) / below * (number(self._ratio) / below) ** n for n in range(length)]


class _OfQuantity(Copies):
    def __init__(self, count: Quantity) -> None:
        self._count = count

    @cached_property
    def mean(self) -> sympy.Expr:
        return self._count._mean

    def series(self, centre: arb, length: int) -> list[arb]:
        found = self._count._series_at(BallRing(ctx.prec), sympy.Rational(fraction(centre)), length)
        return [arb(0) if centre == 0 and n < self.least else term for n, term in enumerate(found)]


class PoissonCopies(_OfQuantity):
    """Arrivals during `time`, in batches if there is a `batch`."""

    def __init__(self, count: counts.Arrivals, time: Node, batch: Copies) -> None:
        super().__init__(count)
        self._rate, self._time, self._batch = count.rate, time, batch

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        slope = self._batch.at(z, gap)[1] * number(self._rate)
        s = slope * gap
        return self._time.transform(s), self._time.tail(s) * slope

    def converges(self, z: Any, gap: Any) -> Any:
        s = self._batch.at(z, gap)[1] * gap * number(self._rate)
        return self._batch.converges(z, gap) & (s.values.real > -self._time.decay)


class FormulaCopies(_OfQuantity):
    """Any count, by its formula. Near 0 a formula may cancel, and its series takes over."""

    def __init__(self, count: Quantity, inner: Callable[[Quantity], Copies]) -> None:
        super().__init__(count)
        self._inner, self._z = inner, sympy.Dummy("z")
        self._expr = count._formula(self._z)
        self.least = _least(count)

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        def inner(count: Quantity, point: Any) -> Any:
            return self._inner(count).at(point, gap if point is z else 1 - point)[0]

        value = near_zero(self, z, evaluated(self._expr, self._z, z, inner), 0)
        return value, (1 - value) / gap

    @cached_property
    def _reach(self) -> float:
        """How far beyond 1 the formula converges, if it is in no other counts."""
        if self._expr.has(StandIn):
            return math.inf
        singular = [
            power.base for power in self._expr.atoms(sympy.Pow) if not power.exp.is_Integer or power.exp < 0
        ]
        singular += [part.args[-1] for part in self._expr.atoms(sympy.Function) if part.func != sympy.exp]
        reach = math.inf
        for base in (base for base in singular if base.has(self._z)):
            if not base.is_polynomial(self._z):
                return 0.0
            roots = np.roots([float(c) for c in sympy.Poly(base, self._z).sqf_part().all_coeffs()])
            reach = min([reach, *(max(abs(root) - 1 - 1e-12, 0) for root in roots if abs(root) > 1 - 1e-12)])
        return reach

    def converges(self, z: Any, gap: Any) -> Any:
        inside = -gap.values.real < self._reach
        for part in self._expr.atoms(StandIn):
            if part.point == self._z:
                inside &= self._inner(part.quantity).converges(z, gap)
            elif part.has(self._z):
                inside &= False
        return inside


class Fewer(Copies):
    """`copies` less n, which is its least value."""

    def __init__(self, copies: Copies, n: int) -> None:
        self._copies, self._n, self.mean = copies, n, copies.mean - n

    def at(self, z: Any, gap: Any) -> tuple[Any, Any]:
        value = near_zero(self._copies, z, self._copies.at(z, gap)[0] / z**self._n, self._n)
        return value, (1 - value) / gap

    def converges(self, z: Any, gap: Any) -> Any:
        return self._copies.converges(z, gap)

    def series(self, centre: arb, length: int) -> list[arb]:
        """Only a time with no atom at 0 is ever lowered, so the centre is 0."""
        return self._copies.series(centre, length + self._n)[self._n :]


def near_zero(copies: Copies, z: Any, value: Any, skip: int) -> Any:
    """`value`, which is G(z)/z**skip, with the series in its place where z is tiny."""
    sizes = z.log_sizes()
    near = sizes < -z.depth() / _SERIES_TERMS
    if not near.any():
        return value
    length = copies.least + _SERIES_TERMS
    series = z[near].polynomial(type(z).of(copies.series(arb(0), length)[skip:]))
    return value.replaced(near, series.widened(sizes[near] * (length - skip) + 1))


def _power_and_sum(z: Any, n: int) -> tuple[Any, Any]:
    """z**n and 1 + z + ... + z**(n - 1)."""
    if n < 2:
        return (z, z.constant(1)) if n else (z.constant(1), z.constant(0))
    power, partial = _power_and_sum(z, n // 2)
    power, partial = power * power, partial * (1 + power)
    return (power * z, partial + power) if n % 2 else (power, partial)


def _least(count: Quantity) -> int:
    if isinstance(count, counts.Fixed):
        return int(count.value)
    if isinstance(count, Total | Choice):
        return (sum if isinstance(count, Total) else min)(map(_least, count.parts))
    if isinstance(count, counts.Positive):
        inner = count.count
        return max(1, _least(inner.batch if isinstance(inner, counts.Arrivals) and inner.batch else inner))
    if isinstance(count, counts.LessOne):
        return max(0, _least(count.count) - 1)
    if count._is_composite:
        return 0
    return next((n for n in range(64) if count.probability(n) != 0), 64)


def finite_table(count: Quantity) -> dict[int, sympy.Expr] | None:
    """The probabilities of a count that is built from fixed numbers alone."""
    if isinstance(count, counts.Fixed):
        return {int(count.value): sympy.S.One}
    inner = getattr(count, "parts", None) or [getattr(count, "count", None) or getattr(count, "whole", None)]
    if not isinstance(count, Total | Choice | Excess | counts.LessOne):
        return None
    tables = [table for table in map(finite_table, inner) if table is not None]
    if len(tables) < len(inner):
        return None
    found: dict[int, sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
    if isinstance(count, Choice):
        for weight, table in zip(count.probs, tables, strict=True):
            for n, prob in table.items():
                found[n] += weight * prob
    elif isinstance(count, Total):
        found[0] = sympy.S.One
        for table in tables:
            pairs = [(m + n, p * q) for m, p in found.items() for n, q in table.items()]
            found.clear()
            for n, prob in pairs:
                found[n] += prob
    elif isinstance(count, Excess):
        above, mean = sympy.S.Zero, sympy.Add(*(n * prob for n, prob in tables[0].items()))
        for n in range(max(tables[0]), 0, -1):
            above += tables[0].get(n, 0)
            found[n - 1] = above / mean
    else:
        for n, prob in tables[0].items():
            found[max(n - 1, 0)] += prob
    return dict(found)
