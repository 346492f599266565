"""Exact signs of rational functions, from a table of polynomials whose signs are known.

Every method returns a set that holds the true sign. Giving up returns a larger set.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import product as pairs
from typing import NamedTuple

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.field import Field
from symqueue.algebra.exact.ratio import (
    Poly,
    Ratio,
    coefficients,
    factors,
    generators,
    homogeneous_value,
    leading,
    product,
)
from symqueue.algebra.exact.sign_sets import Signs

_EFFORT = 120
_MAX_TERMS = 400
_MAX_DEGREE = 40


class _Bound(NamedTuple):
    top: Poly
    bottom: Poly  # positive
    closed: bool


class SignTable:
    """Known signs, and what follows from them."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.known: dict[str, tuple[Poly, Signs]] = {}
        self._linear: dict[int, list[str]] = {}
        self._found: dict[tuple[str, frozenset[int]], Signs] = {}
        self._effort = 0

    def continued(self, field: Field) -> "SignTable":
        """An independent copy, on a copy of the field."""
        other = SignTable(field)
        other.known = dict(self.known)
        other._linear = {index: list(keys) for index, keys in self._linear.items()}
        return other

    def record(self, poly: Poly, signs: Signs) -> Signs:
        """Note the signs of a polynomial that is not constant. Returns what is left possible."""
        signs = ss.times(signs, ss.of_number(leading(poly)))
        poly = poly / poly.leading_coefficient()
        key = str(poly)
        if key in self.known:
            signs &= self.known[key][1]
        else:
            for index, degree in enumerate(poly.degrees()):
                if degree == 1:
                    self._linear.setdefault(index, []).append(key)
        self.known[key] = poly, signs
        self._found.clear()
        return signs

    def of(self, value: Ratio, thorough: bool = True) -> Signs:
        value = self.field.reduce(value)
        self._effort = _EFFORT if thorough else 0
        top = self._of_product(value.top, frozenset())
        if value.bottom.is_one() or top == ss.ZERO:
            return top
        self._effort = _EFFORT if thorough else 0
        signs = ss.times(top, self._of_product(value.bottom, frozenset()) - ss.ZERO)
        if len(signs) > 1 and self._is_real(value.top) and self._is_real(value.bottom):
            signs &= self._looked_up(product(value.top, value.bottom))
        return signs

    def _is_real(self, poly: Poly) -> bool:
        return all(self.field.generators[index].real for index in generators(poly))

    def _looked_up(self, poly: Poly) -> Signs:
        entry = self.known.get(str(poly / poly.leading_coefficient())) if len(poly) <= _MAX_TERMS else None
        return ss.times(entry[1], ss.of_number(leading(poly))) if entry else ss.ANY

    def _of_product(self, poly: Poly, used: frozenset[int]) -> Signs:
        """`used` holds the generators already replaced by their bounds, which must not come back."""
        if poly.is_constant():
            return ss.of_number(leading(poly))
        self.field.deadline.check()
        signs = self._looked_up(poly) & self._term_by_term(poly)
        if len(signs) <= 1:
            return signs
        number, parts = factors(poly)
        total = settled = ss.of_number(number)
        rest = self.field.ring.constant(1)
        for part, count in parts:
            part_signs = ss.power(self._of_factor(part, used), count)
            total = ss.times(total, part_signs)
            if ss.is_mixed(part_signs):
                rest *= part**count
            else:
                settled = ss.times(settled, part_signs)
        if len(parts) > 1 and not rest.is_one():
            total &= ss.times(settled, self._looked_up(rest))
        return signs & total

    def _term_by_term(self, poly: Poly) -> Signs:
        if not self._is_real(poly):
            return ss.ANY
        if len(poly) > 10 * _MAX_TERMS:
            return ss.REAL
        each = {index: self._looked_up(self.field.ring.gen(index)) & ss.REAL for index in generators(poly)}
        total = ss.ZERO
        for degrees, number in poly.terms():
            term = ss.POSITIVE if number > 0 else ss.NEGATIVE
            for index, signs in each.items():
                if degrees[index]:
                    term = ss.times(term, ss.power(signs, int(degrees[index])))
            total = ss.plus(total, term)
            if total == ss.REAL:
                break
        return total

    def _of_factor(self, poly: Poly, used: frozenset[int]) -> Signs:
        signs = self._looked_up(poly) & self._term_by_term(poly)
        if len(signs) <= 1 or len(poly) > _MAX_TERMS or poly.total_degree() > _MAX_DEGREE:
            return signs
        key = str(poly), used
        if key in self._found:
            return self._found[key]
        if self._effort <= 0:
            return signs
        self._found[key] = signs  # stops a question from asking itself
        for deduced in self._deductions(poly, used):
            signs &= deduced
            self._effort -= 1
            if len(signs) <= 1 or self._effort <= 0:
                break
        self._found[key] = signs
        if self._effort <= 0:
            del self._found[key]
        return signs

    def _deductions(self, poly: Poly, used: frozenset[int]) -> Iterator[Signs]:
        indices = generators(poly)
        if not self._is_real(poly):
            yield self._off_the_real_line(poly, used)
            return
        for index in indices:
            if self.field.rules.get(index, (0,))[0] == 2 and index not in used:
                yield self._by_squaring(poly, index, used)
        for index in indices:
            if index in used:
                continue
            parts, inner = coefficients(poly, index), used | {index}
            lower, upper = self._bounds(index, inner)
            if len(indices) == 1 and len(parts) > 2:
                yield _by_counting_roots(parts, lower, upper)
            for low, high in [*pairs(lower, [None]), *pairs([None], upper), *pairs(lower, upper)]:
                yield self._between(parts, low, high, inner)
            if len(parts) == 3:
                yield self._by_discriminant(parts, inner)

    def _bounds(self, index: int, used: frozenset[int]) -> tuple[list[_Bound], list[_Bound]]:
        lower: list[_Bound] = []
        upper: list[_Bound] = []
        for key in self._linear.get(index, ()):
            poly, signs = self.known[key]
            if (
                ss.is_mixed(signs)
                or used.intersection(generators(poly)) != {index}
                or not self._is_real(poly)
            ):
                continue
            rest, slope = coefficients(poly, index)
            direction = self._of_product(slope, used)
            if direction in (ss.POSITIVE, ss.NEGATIVE):
                (flip,) = direction
                side = lower if ss.times(signs, direction) <= ss.NONNEGATIVE else upper
                side.append(_Bound(-rest * flip, slope * flip, 0 in signs))
        return lower, upper

    def _between(
        self, parts: list[Poly], low: _Bound | None, high: _Bound | None, used: frozenset[int]
    ) -> Signs:
        """Map t > 0 onto the interval; coefficients in t that agree in sign give that sign."""
        t = self.field.ring.gen(self.field.scratch)
        if low and high:
            top = low.top * high.bottom + high.top * low.bottom * t
            bottom = low.bottom * high.bottom * (1 + t)
        else:
            end = low or high
            assert end is not None
            top, bottom = end.top + (t if low else -t), end.bottom
        in_t = coefficients(homogeneous_value(parts, top, bottom), self.field.scratch)
        in_t += [t * 0] * (len(parts) - len(in_t))
        each, total = [], ss.ZERO
        for coefficient in in_t:
            each.append(self._of_product(coefficient, used))
            total = ss.plus(total, each[-1])
            if ss.is_mixed(total):
                return ss.REAL
        if low and low.closed:
            total |= each[0]
        if high and high.closed:
            total |= each[-1] if low else each[0]
        return total

    def _by_discriminant(self, parts: list[Poly], used: frozenset[int]) -> Signs:
        c, b, a = parts
        opening = self._of_product(a, used)
        if opening not in (ss.POSITIVE, ss.NEGATIVE):
            return ss.REAL
        return ss.times(opening, ss.plus(ss.NONNEGATIVE, self._of_product(4 * a * c - b * b, used)))

    def _by_squaring(self, poly: Poly, index: int, used: frozenset[int]) -> Signs:
        """The sign of a + b*r, where r*r is known: the larger of the two terms decides."""
        parts = coefficients(poly, index)
        if len(parts) != 2:
            return ss.REAL
        a, br, inner = parts[0], poly - parts[0], used | {index}
        first = self._of_product(a, inner)
        second = ss.times(self._of_product(parts[1], inner), self._looked_up(self.field.ring.gen(index)))
        gap = self.field.reduce(Ratio(a * a - br * br))
        larger = ss.times(self._of_product(gap.top, inner), self._of_product(gap.bottom, inner) - ss.ZERO)
        tied = {x if x == y else 0 for x in first for y in second if (x == 0) == (y == 0)}
        outcomes = {1: first - ss.ZERO, -1: second - ss.ZERO, 0: frozenset(tied)}
        possible = frozenset().union(*(outcomes[sign] for sign in larger & ss.REAL))
        return possible & ss.plus(first, second)

    def _off_the_real_line(self, poly: Poly, used: frozenset[int]) -> Signs:
        """a + b*i is nonzero if the real a or b is."""
        unreal = [index for index in generators(poly) if not self.field.generators[index].real]
        if len(unreal) == 1 and self.field.generators[unreal[0]].expr is sp.I:
            parts = coefficients(poly, unreal[0])
            if len(parts) == 2 and any(0 not in self._of_product(part, used) for part in parts):
                return ss.NONZERO
        return ss.ANY


def _by_counting_roots(parts: list[Poly], lower: list[_Bound], upper: list[_Bound]) -> Signs:
    """A polynomial in one unknown keeps its sign on an interval that holds none of its roots."""
    low, high = max(_numbers(lower), default=None), min(_numbers(upper), default=None)
    if low is not None and high is not None and low > high:
        return frozenset()
    numbers = [leading(part) for part in reversed(parts)]
    ends = [None if end is None else sp.Rational(end) for end in (low, high)]
    if sp.Poly(numbers, sp.Dummy(), domain=sp.QQ).count_roots(*ends):
        return ss.REAL
    inside = next((end for end in (low, high) if end is not None), Fraction(0))
    return ss.of_number(reduce(lambda total, number: total * inside + number, numbers))


def _numbers(bounds: list[_Bound]) -> list[Fraction]:
    return [
        leading(b.top) / leading(b.bottom) for b in bounds if b.top.is_constant() and b.bottom.is_constant()
    ]
