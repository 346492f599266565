"""Rational functions in generators, and the equations known to hold between the generators."""

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import sympy as sp

from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact.ratio import Poly, Ratio, coefficients, factors, homogeneous_value, raised

# Rules from assumptions may feed each other. Stopping early loses proofs, never soundness.
_MAX_PASSES = 12


class OutOfGenerators(Exception):
    """The ring is full; start again with a larger one."""


@dataclass
class Generator:
    """A symbol or a function value that polynomial arithmetic treats as one unknown."""

    expr: sp.Expr
    head: Hashable
    arguments: tuple[Ratio, ...]
    inside: frozenset[int]
    real: bool = False
    integer: bool = False


class Field:
    """Generators are numbered downwards, so that the newest leads in the ring's lexicographic order."""

    def __init__(self, size: int, deadline: Deadline) -> None:
        from flint import fmpq_mpoly_ctx

        self.ring = fmpq_mpoly_ctx.get(("g", size), "lex")
        self.size, self.deadline = size, deadline
        self.scratch = size - 1
        self.generators: dict[int, Generator] = {}
        self.rules: dict[int, tuple[int, Ratio]] = {}  # generator ** degree == value
        self.relations: list[Poly] = []  # each is zero
        self._by_head: dict[Hashable, list[int]] = {}

    def continued(self, deadline: Deadline) -> Self:
        """An independent copy."""
        other = copy(self)
        other.deadline, other.rules, other.relations = deadline, dict(self.rules), list(self.relations)
        other.generators = {index: replace(generator) for index, generator in self.generators.items()}
        other._by_head = {head: list(indices) for head, indices in self._by_head.items()}
        return other

    def number(self, value: Fraction | int) -> Ratio:
        return Ratio(self.ring.constant(value.numerator) / value.denominator)

    def element(self, index: int) -> Ratio:
        return Ratio(self.ring.gen(index))

    def create(self, expr: sp.Expr, head: Hashable, arguments: Sequence[Ratio] = ()) -> int:
        index = self.scratch - 1 - len(self.generators)
        if index < 0:
            raise OutOfGenerators
        direct = {i for argument in arguments for i in argument.generators()}
        inside = frozenset(direct.union(*(self.generators[i].inside for i in direct)))
        self.generators[index] = Generator(expr, head, tuple(arguments), inside)
        self._by_head.setdefault(head, []).append(index)
        return index

    def with_head(self, head: Hashable) -> list[int]:
        return self._by_head.get(head, [])

    def find(self, head: Hashable, arguments: Sequence[Ratio] = ()) -> int | None:
        for index in self.with_head(head):
            known = self.generators[index].arguments
            if len(known) == len(arguments) and all(map(self.equal, known, arguments)):
                return index
        return None

    def equal(self, left: Ratio, right: Ratio) -> bool:
        if left.top == right.top and left.bottom == right.bottom:
            return True
        return bool(self.rules or self.relations) and self.is_zero(left - right)

    def is_zero(self, value: Ratio) -> bool:
        top = self.reduce(value).top
        for _ in range(_MAX_PASSES if self.relations else 0):
            before = top
            for relation in self.relations:
                divisor = self.reduce(Ratio(relation)).top
                if not divisor.is_constant():
                    top = self.reduce(Ratio(top % divisor)).top
            if top == before:
                break
        return bool(top.is_zero())

    def reduce(self, value: Ratio) -> Ratio:
        """`value` with every rule applied."""
        for _ in range(_MAX_PASSES if self.rules else 0):
            before = value
            degrees = value.top.degrees(), value.bottom.degrees()
            for index, (degree, replacement) in self.rules.items():
                if degrees[0][index] >= degree or degrees[1][index] >= degree:
                    self.deadline.check()
                    top = _replaced(value.top, index, degree, replacement)
                    value = top / _replaced(value.bottom, index, degree, replacement)
            if value is before:
                break
        return value

    def is_integer(self, value: Ratio) -> bool:
        return (
            bool(value.bottom.is_one())
            and all(number.q == 1 for number in value.top.coeffs())
            and all(self.generators[index].integer for index in value.generators())
        )

    def as_expr(self, value: Ratio, factored: bool = False) -> sp.Expr:
        convert = self._factored if factored else self._expanded
        return convert(value.top) / convert(value.bottom)

    def _factored(self, poly: Poly) -> sp.Expr:
        number, parts = factors(poly)
        pieces = [sp.Rational(number)]
        for part, count in parts:
            content, primitive = self._expanded(part).as_content_primitive()
            pieces += [content**count, primitive**count]
        return sp.Mul(*pieces)

    def _expanded(self, poly: Poly) -> sp.Expr:
        terms = []
        for degrees, number in poly.terms():
            self.deadline.check()
            powers = [self.generators[i].expr ** int(degree) for i, degree in enumerate(degrees) if degree]
            terms.append(sp.Mul(sp.Rational(int(number.p), int(number.q)), *powers))
        return sp.Add(*terms)


def _replaced(poly: Poly, index: int, degree: int, value: Ratio) -> Ratio:
    parts = coefficients(poly, index, degree)
    return Ratio(homogeneous_value(parts, value.top, value.bottom), raised(value.bottom, len(parts) - 1))
