"""The sum of a random number of copies of a time."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

import sympy
from flint import arb

from symqueue.laws.time_numbers.combined import Residual, summed
from symqueue.laws.time_numbers.copies import Copies, Fewer, GeometricCopies, Table
from symqueue.laws.time_numbers.node import Node, Stretches, added, covering, last_inside, number
from symqueue.numerics.ball_arrays import Precise
from symqueue.numerics.kinks import Expansion, Frame, total


class Compound(Node):
    def __init__(self, copies: Copies, term: Node) -> None:
        self.copies, self.term, self.parts = copies, term, (term,)
        self.is_atomic, self.is_defective = term.is_atomic, term.is_defective
        self.is_polynomial = term.is_polynomial and copies.most < math.inf
        self.high = copies.most * term.high if term.high else Fraction(0)
        self.scale = term.scale * max(copies.typical, 1)

    @cached_property
    def mean(self) -> sympy.Expr:
        return self.copies.mean * self.term.mean

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        if self.copies.most < math.inf:
            return self.term.decay
        term = self.term
        return last_inside(
            lambda s: self.copies.converges(term.transform(s), s * term.tail(s)), term.decay, term.scale
        )

    def _remainder(self, s: Any, k: int) -> Any:
        if k == 2:
            return super()._remainder(s, k)
        tail = self.term.tail(s)
        found = s.remembered(self, lambda: self.copies.at(self.term.transform(s), s * tail))
        return found[1] * tail if k else found[0]

    def atom(self) -> arb:
        zero = self.term.atom()
        if zero == 0:
            return self.copies.series(zero, 1)[0]
        return self.copies.at(Precise.of([zero]), Precise.of([1 - zero]))[0].item(0).real

    def beyond_atom(self, s: Any) -> Any:
        if not isinstance(self.copies, GeometricCopies):
            return super().beyond_atom(s)
        odds = number(self.copies.mean)
        return self.transform(s) * self.term.beyond_atom(s) * (self.atom() * odds)

    def expansion(self, frame: Frame) -> Expansion:
        term = self.term.expansion(frame)
        if self.copies.least == self.copies.most:
            return term**self.copies.least
        powers = list(islice(term.without_atom().powers(), min(self.copies.most + 1, 10**6)))
        weights = self.copies.series(self.term.atom(), len(powers))
        return total(
            frame, (power.scaled(w) for power, w in zip(powers, weights, strict=True) if not w.is_zero())
        )

    def lowered(self) -> tuple[Fraction, Node]:
        least = self.copies.least
        low, term = self.term.lowered() if least else (Fraction(0), self.term)
        if not low:
            return low, self
        certain = compound(Table({least: sympy.S.One}), term)
        fewer = self.copies.less(least) if isinstance(self.copies, Table) else Fewer(self.copies, least)
        return least * low, summed([certain, compound(fewer, self.term)])

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        return repeated(self.term, horizon)

    def ringing(self) -> Iterable[float]:
        # A density that only falls leaves no pattern when copies of it are added.
        return () if type(self.term) is Residual or self.copies.most < 3 else self.term.peaks


def compound(copies: Copies, term: Node) -> Node:
    if copies.least == copies.most <= 1:
        return summed([term] * copies.least)
    return Compound(copies, term)


def repeated(term: Node, horizon: Fraction) -> tuple[Stretches, Stretches]:
    """The support of a sum of any number of copies."""
    once, density = term.support(horizon)
    values = covering([(Fraction(0), Fraction(0)), *once], horizon)
    for _ in range(40):
        doubled = added(values, values, horizon)
        if doubled == values:
            break
        values = doubled
    else:
        values = [(Fraction(0), math.inf)]
    return values, added(values, density, horizon)
