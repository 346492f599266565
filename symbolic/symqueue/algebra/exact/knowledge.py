"""Everything taken as true in one decision: equations, signs, and the conditions met on the way."""

from collections.abc import Hashable, Sequence
from typing import Self

import sympy as sp

from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.field import Field
from symqueue.algebra.exact.ratio import Poly, Ratio, Undefined, coefficients, factors, generators, product
from symqueue.algebra.exact.sign_sets import Signs
from symqueue.algebra.exact.signs import SignTable
from symqueue.algebra.points.values import enclosure

_REQUIREMENTS = {
    ss.NONZERO: ("nonzero", sp.Ne),
    ss.POSITIVE: ("positive", sp.Gt),
    ss.NONNEGATIVE: ("at least zero", sp.Ge),
}


class Contradiction(Exception):
    """What has been assumed cannot all hold."""


class Knowledge(Field):
    """A field of generators that also knows signs, and learns from assumptions."""

    def __init__(self, size: int, deadline: Deadline) -> None:
        super().__init__(size, deadline)
        self.table = SignTable(self)
        self.conditions: list[tuple[sp.Basic, Ratio, Signs]] = []
        # Conditions which, once decided either way, would let an expression simplify.
        self.forks: list[Sequence[sp.Basic]] = []

    def continued(self, deadline: Deadline) -> Self:
        other = super().continued(deadline)
        other.table = self.table.continued(other)
        other.conditions, other.forks = list(self.conditions), list(self.forks)
        return other

    def sign(self, value: Ratio) -> Signs:
        return self.table.of(value)

    def is_real(self, value: Ratio) -> bool:
        return all(self.generators[i].real for i in value.generators()) or self.sign(value) <= ss.REAL

    def introduce(
        self, expr: sp.Expr, head: Hashable, arguments: Sequence[Ratio], signs: Signs, integer: bool = False
    ) -> int:
        """A new generator with the given signs."""
        index = self.create(expr, head, arguments)
        generator = self.generators[index]
        generator.real, generator.integer = signs <= ss.REAL, integer
        if signs not in (ss.REAL, ss.ANY):
            self.learn(self.element(index), signs)
        if expr.is_number and (ends := enclosure(expr)):
            generator.real = True
            self.learn(self.element(index) - ends[0], ss.NONNEGATIVE)
            self.learn(self.element(index) - ends[1], ss.NONPOSITIVE)
        return index

    def require(self, value: Ratio, written: sp.Expr | None = None, signs: Signs = ss.NONZERO) -> None:
        """Note that the claim needs `value` to have one of `signs`, unless that is known."""
        possible = self.sign(value)
        if possible <= signs:
            return
        word, operator = _REQUIREMENTS[signs]
        if not possible & signs or (0 not in signs and self.is_zero(value)):
            raise Undefined(f"{'a quantity' if written is None else written} must be {word} and never is")
        for _, other, wanted in self.conditions:
            if wanted == signs == ss.NONZERO and (value / other).constant() is not None:
                return
        shown = self.as_expr(value) if written is None else written
        relation = operator(shown, 0, evaluate=False)
        self.conditions.append((relation, value, signs))

    def fork_on_sign(self, value: Ratio) -> None:
        expr = self.as_expr(value)
        self.forks.append([relation(expr, 0, evaluate=False) for relation in (sp.Gt, sp.Lt, sp.Eq)])

    def learn(self, value: Ratio, signs: Signs) -> None:
        """Take it as true that `value` has one of `signs`."""
        if signs == ss.ZERO:
            self.equate(value)
            return
        value = self.reduce(value)
        if not value.bottom.is_one():
            self.learn(Ratio(value.bottom), ss.NONZERO)
            below = self.sign(Ratio(value.bottom))
            if below in (ss.POSITIVE, ss.NEGATIVE) or signs == ss.NONZERO:
                self.learn(Ratio(value.top), ss.times(signs, below))
            elif below <= ss.REAL:
                self.learn(Ratio(product(value.top, value.bottom)), signs)
            return
        number, parts = factors(value.top)
        if not parts:
            if not signs & ss.of_number(number):
                raise Contradiction
            return
        left = self._record(value.top, signs)
        if len(parts) > 1 or parts[0][1] > 1:
            self._learn_of_factors(parts, ss.times(signs, ss.of_number(number)))
        elif len(value.top) <= 2 or 0 not in signs:
            self._learn_of_bound(value, ss.times(left, ss.of_number(number)))

    def _learn_of_factors(self, parts: list[tuple[Poly, int]], signs: Signs) -> None:
        rest = self.ring.constant(1)
        for part, count in parts:
            if 0 not in signs:
                self._record(part, ss.NONZERO)
            own = self.sign(Ratio(part))
            if ss.power(own, count) in (ss.POSITIVE, ss.NEGATIVE):
                signs = ss.times(signs, ss.power(own, count))
            else:
                rest *= part if own <= ss.REAL and count % 2 else part**count
        if not rest.is_one():
            self._record(rest, signs)
        elif 1 not in signs:
            raise Contradiction

    def _learn_of_bound(self, value: Ratio, signs: Signs) -> None:
        """Spell out that a positive integer is at least 1, and that x > 1 makes x positive."""
        if signs in (ss.POSITIVE, ss.NEGATIVE) and self.is_integer(value):
            self.learn(value - min(signs), signs | ss.ZERO)
        if len(value.top) == 2 and value.top.total_degree() == 1 and len(value.generators()) == 1:
            offset = coefficients(value.top, generators(value.top)[0])[0]
            implied = ss.plus(signs, self.sign(Ratio(-offset)))
            if not ss.is_mixed(implied):
                self._record(value.top - offset, implied)

    def _record(self, poly: Poly, signs: Signs) -> Signs:
        """Returns the signs now left to the monic multiple of `poly`."""
        left = self.table.record(poly, signs)
        if not left:
            raise Contradiction
        if left <= ss.REAL and poly.total_degree() == 1 and len(indices := generators(poly)) == 1:
            self.generators[indices[0]].real = True
        if left == ss.ZERO:
            self.equate(Ratio(poly))
        return left

    def equate(self, value: Ratio, oldest: int | None = None) -> None:
        """Take it as true that `value` is zero. Generators older than `oldest` are not solved for."""
        if self.is_zero(value):
            return
        poly = self.ring.constant(1)
        for part, _ in factors(self.reduce(value).top)[1]:
            if 0 in self.sign(Ratio(part)):
                poly *= part
        if poly.is_one():
            raise Contradiction
        indices = generators(poly)
        nested = frozenset().union(*(self.generators[index].inside for index in indices))
        choices = []
        for index in indices:
            if index in nested or (oldest is not None and index > oldest):
                continue
            rest, *middle, slope = coefficients(poly, index)
            if not any(middle) and not (middle and index in self.rules) and 0 not in self.sign(Ratio(slope)):
                generator = self.generators[index]
                cost = len(middle), generator.expr.is_number, generator.integer, not slope.is_constant()
                choices.append((cost, index, len(middle) + 1, Ratio(-rest, slope)))
        if choices:
            self.set_rule(*min(choices, key=lambda choice: choice[:2])[1:])
        else:
            self.relations.append(poly)

    def set_rule(self, index: int, degree: int, value: Ratio) -> None:
        """From now on write `value` for generator `index` to the power `degree`."""
        earlier = self.rules.get(index)
        self.rules[index] = degree, value
        for poly, signs in list(self.table.known.values()):
            if poly.degrees()[index] >= degree:
                self.learn(Ratio(poly), signs)
        if earlier:
            self.equate(self.element(index) ** earlier[0] - earlier[1])

    def check_consistent(self) -> None:
        """Raise if the other facts rule out the signs noted for some polynomial."""
        for key, (poly, signs) in list(self.table.known.items()):
            self.table.known[key] = poly, ss.ANY
            possible = self.sign(Ratio(poly))
            self.table.record(poly, signs)
            if not possible & signs:
                raise Contradiction
        if any(0 not in self.sign(Ratio(relation)) for relation in self.relations):
            raise Contradiction
