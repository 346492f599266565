"""The geometric tail of a count, from the nearest singularity of its pgf.

The composition says where that singularity R is. If (1 - z/R) P(z) has a limit K there, it is a
simple pole, and P(X > n) ~ K R**-n/(R - 1). The limit is taken at two distances, which must agree.
"""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from functools import reduce, singledispatch
from typing import NamedTuple

import sympy
from flint import arb

from symqueue.algebra.balls import FLOAT_DIGITS, as_float, as_rational
from symqueue.algebra.taylor import NotAnalyticError, coefficients
from symqueue.errors import UnsupportedError
from symqueue.laws.compose import Choice, Excess, RandomSum, Total
from symqueue.laws.count_numbers.arrivals import During
from symqueue.laws.count_numbers.formulas import NotElementary, elementary_series
from symqueue.laws.count_numbers.services import clustered
from symqueue.laws.count_numbers.support import support
from symqueue.laws.count_numbers.tables import BallTables
from symqueue.laws.count_numbers.walks import Descendants
from symqueue.laws.counts import Fixed, Geometric, LessOne, Positive, Tabulated
from symqueue.laws.empirical import Empirical
from symqueue.laws.law import Law
from symqueue.laws.pgf_count import PgfCount
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState
from symqueue.laws.standin import StandIn
from symqueue.numerics.poisson_atoms import Cluster
from symqueue.numerics.precision import flint_precision

_Z = sympy.Dummy("z")
_ONE, _INFINITY = arb(1), arb("inf")
# A second singularity may lie this many bits beyond the first.
_GAP_BITS = (24, 300)


class Radius(NamedTuple):
    """How far a pgf converges, and whether it has other singularities on that circle."""

    size: arb
    periodic: bool = False


def tail_asymptote(count: Quantity, digits: int | None) -> tuple[sympy.Float, sympy.Float]:
    def refusal(why: str) -> UnsupportedError:
        return UnsupportedError(f"the tail of {count._description} is not geometric: {why}; use sf")

    if (high := support(count)[1]) < math.inf:
        raise refusal(f"it never exceeds {high}")
    wanted = math.ceil((max(digits or 0, FLOAT_DIGITS) + 2) * math.log2(10))
    for gap in _GAP_BITS:
        near = wanted + gap
        with flint_precision(bits := 2 * near + 96):
            pgfs = Pgfs(BallTables(bits, bits + 64))
            pole, periodic = pgfs.radius(count)
            if not pole > 1:
                raise refusal("it is heavy, and falls more slowly than any geometric one")
            if not pole.is_finite():
                raise refusal("it falls faster than any geometric one")
            if periodic:
                raise refusal("its constant goes round a cycle of values")
            steps = [(pole - 1) / pole * arb((1, -shift)) for shift in (near, near + 16)]
            coarse, fine = (step * pgfs.value(count, pole * (1 - step)) for step in steps)
            if abs(coarse - fine) < fine * arb((1, -wanted)):
                return as_float(pole.log(), wanted), as_float(fine / (pole - 1), wanted)
    raise refusal(f"it falls like a power of n times exp(-{float(pole.log()):.12g} n)")


class Pgfs:
    """Generating functions beyond 1, at the precision of `balls`."""

    def __init__(self, balls: BallTables) -> None:
        self.balls = balls
        self._radii: dict[int, Radius] = {}
        self._turns: dict[int, Radius] = {}
        self._clusters: dict[object, list[Cluster]] = {}

    def radius(self, count: Quantity) -> Radius:
        count = self.balls.resolved(count)
        if id(count) not in self._radii:
            self._radii[id(count)] = radius(count, self)
        return self._radii[id(count)]

    def nearest(self, *radii: Radius) -> Radius:
        least = min(radii, key=lambda found: found.size.mid())
        return Radius(least.size, any(r.periodic for r in radii if r.size.overlaps(least.size)))

    def value(self, quantity: Quantity, x: arb) -> arb:
        if quantity._is_count and not isinstance(quantity, Geometric):
            quantity = self.balls.resolved(quantity)
        if isinstance(quantity, Descendants):
            limit = self.turn(quantity).size
            return self.value(
                quantity.founders, self.crossing(lambda w: self._inverse(quantity, w) - x, limit)
            )
        if isinstance(quantity, During) and isinstance(quantity.time, Empirical):
            if quantity._identity not in self._clusters:
                samples, unit = clustered(quantity.time, quantity.rate, self.balls)
                self._clusters[quantity._identity] = samples.clusters(unit, self.balls.bits)
            return sum(
                part.factor(x) * (part.top * (x - 1)).exp() for part in self._clusters[quantity._identity]
            )
        if not isinstance(quantity, Law | PgfCount | Tabulated):
            return self._evaluated(self._formula(quantity), x)
        ring = self.balls.ring
        if not isinstance(quantity, Tabulated):
            with suppress(NotElementary), flint_precision(ring.bits, 1):
                return elementary_series(self._formula(quantity), _Z, x, ring, 1)[0]
        return quantity._series_at(ring, as_rational(x), 1)[0]

    def _formula(self, quantity: Quantity) -> sympy.Expr:
        key = "formula", id(quantity)
        if key not in self.balls.memo:
            self.balls.memo[key] = quantity, quantity._formula(_Z)
        return self.balls.memo[key][1]

    def _evaluated(self, expr: sympy.Expr, x: arb) -> arb:
        if isinstance(expr, StandIn):
            return self.value(expr.quantity, self._evaluated(expr.point, x))
        if expr == _Z or not expr.has(_Z):
            return x if expr == _Z else self.balls.number(expr)
        if expr.is_Pow:
            return self._evaluated(expr.base, x) ** int(expr.exp)
        return reduce(
            operator.add if expr.is_Add else operator.mul, (self._evaluated(a, x) for a in expr.args)
        )

    def _inverse(self, count: Descendants, w: arb) -> arb:
        """Where the pgf of one founder's descendants has the value w."""
        return w / self.value(count.offspring, w)

    def turn(self, count: Descendants) -> Radius:
        """The greatest value of that pgf at which the whole converges."""
        if id(count) not in self._turns:
            limit = self.nearest(self.radius(count.founders), self.radius(count.offspring))
            inside = 1 - arb((1, -self.balls.bits // 2))
            top = self.crossing(
                lambda w: self._inverse(count, w * inside) - self._inverse(count, w), limit.size
            )
            self._turns[id(count)] = limit if top is limit.size else Radius(top)
        return self._turns[id(count)]

    def descendants_radius(self, count: Descendants) -> Radius:
        top, periodic = self.turn(count)
        if not top > 1 or not top.is_finite():
            return Radius(top)
        return Radius(self._inverse(count, top * (1 - arb((1, 24 - self.balls.bits)))).mid(), periodic)

    def drift_root(self, arrivals: Quantity) -> Radius:
        """Where a(z) = z again, which is the pole of a skip-free chain; or else the radius of a."""
        limit = self.radius(arrivals)
        if support(arrivals)[1] < 2:
            return limit
        root = self.crossing(lambda z: (self.value(arrivals, z) / z).log() / (z - 1), limit.size)
        return limit if root is limit.size else Radius(root)

    def crossing(self, rising: Callable[[arb], arb], limit: arb) -> arb:
        """Where `rising` passes 0 between 1 and `limit`. If it never does, `limit` itself."""
        if not limit > 1:
            return limit
        low, high = _ONE, _ONE
        for k in range(self.balls.bits.bit_length() + 4):
            shrink = arb((1, -min(1 << k, self.balls.bits // 2)))
            high = (limit - (limit - 1) * shrink if limit.is_finite() else 2 * high).mid()
            while not limit.is_finite() and high < 2**400 and not rising(high) > 0:
                low, high = high, 2 * high
            if rising(high) > 0:
                return self._root(rising, low, high)
            low = high
        return limit

    def _root(self, rising: Callable[[arb], arb], low: arb, high: arb) -> arb:
        """Secant steps within a bracket, with a halving whenever they leave it or stop gaining."""
        points, last_move = [(high, rising(high).mid())], high - low
        tolerance = arb((1, 16 - self.balls.bits))
        for _ in range(4 * self.balls.bits):
            (x, y), guess = points[-1], (low + high) / 2
            if len(points) > 1 and y != points[-2][1]:
                secant = x - y * (x - points[-2][0]) / (y - points[-2][1])
                if low <= secant.mid() <= high and abs(secant - x) < last_move / 2:
                    guess = secant
            guess = guess.mid()
            value, last_move = rising(guess), abs(guess - x)
            if value.contains(0) or last_move < guess * tolerance:
                return guess if guess - 1 > arb((1, -self.balls.bits // 4)) else _ONE
            low, high = (low, guess) if value > 0 else (guess, high)
            points.append((guess, value.mid()))
        return high


@singledispatch
def radius(count: Quantity, pgfs: Pgfs) -> Radius:
    raise UnsupportedError(f"the singularities of {count._description} are not known; use sf")


@radius.register
def _polynomial(count: Fixed | Tabulated, pgfs: Pgfs) -> Radius:
    return Radius(_INFINITY)


@radius.register
def _during(count: During, pgfs: Pgfs) -> Radius:
    decay = count.time._decay_rate  # type: ignore[attr-defined]
    if decay.is_infinite:
        return Radius(_INFINITY)
    return Radius((1 + pgfs.balls.number(decay) / pgfs.balls.number(count.rate)).mid())


@radius.register
def _parts(count: Total | Choice, pgfs: Pgfs) -> Radius:
    return pgfs.nearest(*map(pgfs.radius, count.parts))


@radius.register
def _excess(count: Excess, pgfs: Pgfs) -> Radius:
    return pgfs.radius(count.whole)


@radius.register
def _shifted(count: LessOne | Positive, pgfs: Pgfs) -> Radius:
    return pgfs.radius(count.count)


@radius.register
def _random_sum(count: RandomSum, pgfs: Pgfs) -> Radius:
    limit = pgfs.radius(count.term)
    if isinstance(count.count, Geometric):
        outer = Radius(1 / pgfs.balls.number(count.count.ratio))
    else:
        outer = pgfs.radius(count.count)
    if not outer.size.is_finite() or not outer.size > 1:
        return pgfs.nearest(limit, outer)
    root = pgfs.crossing(lambda z: (pgfs.value(count.term, z) / outer.size).log(), limit.size)
    if root is limit.size:
        return limit
    low, high = support(count.term)
    probs = pgfs.balls.of(count.term, 0, int(high if high < math.inf else low + 64) + 1)
    return Radius(root, outer.periodic or math.gcd(*(n for n, prob in enumerate(probs) if prob > 0)) > 1)


@radius.register
def _descendants(count: Descendants, pgfs: Pgfs) -> Radius:
    return pgfs.descendants_radius(count)


@radius.register
def _chain_state(count: ChainState, pgfs: Pgfs) -> Radius:
    visited = [law for law, weight in zip(count.boundary, count.boundary_weights, strict=True) if weight != 0]
    return pgfs.nearest(pgfs.drift_root(count.arrivals), *map(pgfs.radius, visited))


@radius.register
def _formula(count: PgfCount, pgfs: Pgfs) -> Radius:
    z, pgf = count.variable, count.expression
    pgf = sympy.cancel(pgf) if pgf.is_rational_function(z) else pgf
    bases = [p.base for p in pgf.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0) and p.base.has(z)]
    if not all(isinstance(f, sympy.exp | sympy.log) for f in pgf.atoms(sympy.Function) if f.has(z)):
        return radius.dispatch(Quantity)(count, pgfs)
    found = [Radius(_INFINITY)]
    for base in bases + [log.args[0] for log in pgf.atoms(sympy.log)]:
        roots = sympy.solveset(base, z, sympy.Interval(1, sympy.oo))
        if not isinstance(roots, sympy.FiniteSet) and roots != sympy.S.EmptySet:
            return radius.dispatch(Quantity)(count, pgfs)
        others = sympy.Poly(base, z).sqf_part().nroots(30, 500) if base.is_polynomial(z) else []
        for root in roots:
            if root != 1 or not _has_all_moments(count):
                twins = sum(bool(abs(abs(other) / root.evalf(30) - 1) < 1e-25) for other in others)
                found.append(Radius(pgfs.balls.number(root).mid(), twins > 1))
    return pgfs.nearest(*found)


def _has_all_moments(count: PgfCount) -> bool:
    try:
        coefficients(count.expression, count.variable, 1, 1)
    except NotAnalyticError:
        return False
    return True
