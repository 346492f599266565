"""Seeded points that meet a set of assumptions: plain ones, extreme ones, and ones beside breakpoints."""

import random
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from symqueue.algebra.assumptions import Assumptions, Kind, conjuncts
from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.opaque import OpaqueTransform
from symqueue.algebra.points.constraints import Constraints, unknowns_in
from symqueue.algebra.points.crossings import real_roots
from symqueue.algebra.points.point import Point, key_of
from symqueue.algebra.points.values import NoValue, Value, ball, is_exact, middle, rational, signs_of
from symqueue.algebra.unknowns import may_be_complex

_REPAIRS = 36
_MAGNITUDES = (1, 2, 3, 4, 6, 9, 12, 20, 40, 100)


class Sampler:
    """Every point it returns has been checked against the assumptions."""

    def __init__(self, assumptions: Assumptions, about: Sequence[sp.Basic], deadline: Deadline) -> None:
        self._assumptions, self._about, self._deadline = assumptions, about, deadline
        self._random = random.Random(0)
        self._plans: dict[Hashable, Constraints] = {}
        self._samples = 0
        self._plan = self._choose_plan()
        self.extreme = False

    def _choose_plan(self) -> Constraints:
        statements, pending = [], list(self._assumptions.statements)
        while pending:
            statement = pending.pop(0)
            if isinstance(statement, sp.Or):
                pending += conjuncts(self._random.choice(statement.args))
            elif statement.is_Relational:
                statements.append(statement)
        # Solving x*y == 0 for x and for y reaches different points.
        equations = any(statement.rel_op == "==" for statement in statements)
        key = tuple(statements), self._random.randrange(4) if equations and self._samples > 1 else 0
        if key not in self._plans:
            self._plans[key] = Constraints(key[0], self._about, self._assumptions.kinds, key[1])
        return self._plans[key]

    def point(self, chosen: dict[Hashable, Value]) -> Point:
        return Point(chosen, self._plan.definitions, self.draw, self._deadline)

    def sample(self) -> Point | None:
        self._samples += 1
        self._plan = self._choose_plan()
        return self._repaired(self.point({}), frozenset())

    def beside(self, point: Point, expr: sp.Expr) -> Iterator[Point]:
        """Points on, between and to either side of the zeros of `expr`, one unknown at a time."""
        for unknown in self._plan.movable(expr):
            roots = self._roots(point, self._plan.expanded(expr), unknown)
            enclosed = [root for root in roots if not is_exact(root) and self._allows(unknown, root)]
            for position in [*self._around(roots, unknown), *enclosed]:
                if found := self._repaired(point.moved(unknown, position), frozenset([key_of(unknown)]), 6):
                    yield found

    def at(self, point: Point, exprs: Iterable[sp.Expr], positions: Iterable[Fraction]) -> Iterator[Point]:
        """`point` with each unknown in turn moved to each of `positions`."""
        unknowns = dict.fromkeys(unknown for expr in exprs for unknown in self._plan.movable(expr))
        for position in map(rational, positions):
            for unknown in unknowns:
                if self._allows(unknown, position) and (
                    found := self._repaired(point.moved(unknown, position), frozenset([key_of(unknown)]), 3)
                ):
                    yield found

    def _kind(self, unknown: sp.Expr) -> Kind:
        if key_of(unknown) in self._assumptions.kinds:
            return self._assumptions.kinds[key_of(unknown)]
        complex_valued = may_be_complex(unknown) and not isinstance(unknown, FixedPoint)
        return Kind(ss.declared(unknown) & (ss.ANY if complex_valued else ss.REAL), bool(unknown.is_integer))

    def _allows(self, unknown: sp.Expr, value: Value) -> bool:
        kind = self._kind(unknown)
        return signs_of(value) <= kind.signs and (not kind.integer or (is_exact(value) and value.q == 1))

    def draw(self, unknown: sp.Expr) -> Value:
        from flint import acb

        choose, kind = self._random, self._kind(unknown)
        size = Fraction(choose.randint(1, 29), choose.choice((4, 7, 10, 13)))
        if isinstance(unknown, OpaqueTransform | FixedPoint):
            return rational(size / (1 + size) * (-1) ** getattr(unknown, "order", 0))
        if self.extreme and choose.random() < 0.6:
            size *= Fraction(10) ** (choose.choice(_MAGNITUDES) * choose.choice((1, -1)))
        if kind.integer:
            size = Fraction(choose.randint(0 if 0 in kind.signs else 1, 7) + size // 8)
        directions = sorted(kind.signs & {1, -1})
        if not kind.signs <= ss.REAL and (not directions or choose.random() < 0.5):
            return ball(rational(size)) * acb(
                choose.randint(-3, 3) if directions else 0, choose.choice((1, -1))
            )
        if not directions:
            return rational(0)
        return rational(size * (directions[-1] if choose.random() < 0.6 else directions[0]))

    def _roots(self, point: Point, expr: sp.Expr, unknown: sp.Expr) -> list[Value]:
        try:
            for other in unknowns_in(expr):
                point.value(other)
        except NoValue:
            pass
        return real_roots(expr, unknown, lambda part, value: point.moved(unknown, value).value(part))

    def _around(self, roots: list[Value], unknown: sp.Expr) -> list[Value]:
        try:
            centres = sorted(set(map(middle, roots)))
        except NoValue:
            return []
        positions = [(a + b) / 2 for a, b in pairwise(centres)]
        for centre in centres:
            if self._kind(unknown).integer:
                positions += [Fraction(centre // 1 + step) for step in (-1, 0, 1, 2)]
                continue
            scale = abs(centre) or Fraction(1)
            steps = (
                Fraction(1),
                scale / 2,
                scale * self._random.randint(1, 9) / 10,
                scale / 1000,
                scale / 10**30,
            )
            positions += [centre, *(centre + side * step for step in steps for side in (1, -1))]
        return [value for value in map(rational, dict.fromkeys(positions)) if self._allows(unknown, value)]

    def _settled(self, point: Point) -> Point:
        """`point` with the equations that have no explicit solution solved."""
        for gap, unknown in self._plan.implicit:
            roots = [root for root in self._roots(point, gap, unknown) if self._allows(unknown, root)]
            if roots:
                point = point.moved(unknown, self._random.choice(roots))
        return point

    def _broken(self, point: Point) -> list[sp.Expr]:
        """The expressions whose signs at `point` are not the assumed ones."""
        broken = []
        for gap, wanted, slack in self._plan.checks:
            try:
                signs = signs_of(point.value(gap))
                # A ball that comes from solving an equation holds its root, so it need only meet zero.
                good = 0 in signs if slack else signs <= wanted
            except NoValue:
                good = False
            if not good:
                broken.append(gap)
        for unknown in self._plan.defined:
            try:
                if not self._allows(unknown, point.value(unknown)):
                    broken.append(unknown)
            except NoValue:
                broken.append(unknown)
        return broken

    def _options(self, point: Point, gap: sp.Expr, unknown: sp.Expr) -> Iterator[Value]:
        """Values of `unknown` that might mend the sign of `gap`."""
        choose = self._random
        yield self.draw(unknown)
        others = self._plan.mentioning(unknown)
        gaps = dict.fromkeys([gap, *choose.sample(others, min(len(others), 4))])
        roots = [root for each in gaps for root in self._roots(point, self._plan.expanded(each), unknown)]
        around = self._around(roots, unknown)
        choose.shuffle(around)
        if not self.extreme:
            # Few digits make a counterexample easy to read.
            around.sort(key=lambda value: value.height_bits() // 12)
        yield from around

    def _repaired(self, point: Point, fixed: frozenset[Hashable], tries: int = _REPAIRS) -> Point | None:
        """Mends one broken assumption at a time, even at the cost of another, which is mended next."""
        point = self._settled(point)
        broken = self._broken(point)
        last_moved: dict[sp.Expr, int] = {}
        for step in range(tries + (tries // 6) * len(broken)):
            if not broken:
                return point
            gap = self._random.choice(broken)
            movable = [unknown for unknown in self._plan.movable(gap) if key_of(unknown) not in fixed]
            if not movable:
                return None
            self._random.shuffle(movable)
            # Moving the same unknown again would mostly undo the last repair.
            unknown = min(movable, key=lambda u: last_moved.get(u, -1)) if step % 8 < 7 else movable[0]
            last_moved[unknown] = step
            point, broken = self._mended(point, broken, gap, unknown)
        return None if broken else point

    def _mended(
        self, point: Point, broken: list[sp.Expr], gap: sp.Expr, unknown: sp.Expr
    ) -> tuple[Point, list[sp.Expr]]:
        best, least, closer = None, (len(broken) + 1, True), None
        for option in self._options(point, gap, unknown):
            trial = self._settled(point.moved(unknown, option))
            still = self._broken(trial)
            if len(still) < len(broken):
                return trial, still
            # Most unknowns of a queue are positive.
            cost = len(still), signs_of(option) != ss.POSITIVE
            if gap not in still and cost < least:
                best, least = (trial, still), cost
            # A sum of several terms may need each of them to give way.
            if closer is None and still == broken and _is_closer_to_zero(gap, trial, point):
                closer = trial, still
        return best or closer or (point, broken)


def _is_closer_to_zero(gap: sp.Expr, new: Point, old: Point) -> bool:
    try:
        return bool(abs(ball(new.value(gap))) < abs(ball(old.value(gap))))
    except NoValue:
        return False
