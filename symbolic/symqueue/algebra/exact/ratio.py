"""Quotients of FLINT polynomials. A FLINT call cannot be interrupted, so sizes are checked first."""

import math
from fractions import Fraction
from typing import Any, TypeAlias

Poly: TypeAlias = Any  # flint.fmpq_mpoly

_MAX_PRODUCT_WORK = 20_000_000
_MAX_TERMS = 300_000
_MAX_DEGREE = 100_000
_MAX_GCD_DEGREE = 400
_MAX_FACTOR_DEGREE = 60
_MAX_FACTOR_TERMS = 1_000


class TooLarge(Exception):
    """The polynomials have grown past what can be handled in bounded time."""


class Undefined(Exception):
    """The expression has no value: it divides by zero, or holds an infinity."""


class Ratio:
    """`top / bottom`, where `bottom` is monic and taken to be nonzero."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Poly, bottom: Poly | None = None) -> None:
        if bottom is None:
            bottom = top.context().constant(1)
        elif bottom.is_zero():
            raise Undefined("a denominator is zero")
        elif not bottom.is_one():
            if max(top.total_degree(), bottom.total_degree()) <= _MAX_GCD_DEGREE:
                common = top.gcd(bottom)
            else:
                common = top.term_content().gcd(bottom.term_content()) if top else bottom
            common *= bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    def _like(self, other: "Operand") -> "Ratio":
        if isinstance(other, Ratio):
            return other
        return Ratio(self.top.context().constant(other.numerator) / other.denominator)

    def __add__(self, other: "Operand") -> "Ratio":
        other = self._like(other)
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        cofactors = Ratio(self.bottom, other.bottom)
        top = product(self.top, cofactors.bottom) + product(other.top, cofactors.top)
        return Ratio(top, product(self.bottom, cofactors.bottom))

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Operand") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Operand") -> "Ratio":
        other = self._like(other)
        return Ratio(product(self.top, other.top), product(self.bottom, other.bottom))

    def __truediv__(self, other: "Operand") -> "Ratio":
        return self * self._like(other) ** -1

    def __pow__(self, count: int) -> "Ratio":
        top, bottom = raised(self.top, abs(count)), raised(self.bottom, abs(count))
        return Ratio(top, bottom) if count >= 0 else Ratio(bottom, top)

    def constant(self) -> Fraction | None:
        """The value, if it is a rational number."""
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return leading(self.top)

    def generators(self) -> set[int]:
        return {*generators(self.top), *generators(self.bottom)}


Operand: TypeAlias = Ratio | Fraction | int


def leading(poly: Poly) -> Fraction:
    number = poly.leading_coefficient()
    return Fraction(int(number.p), int(number.q))


def generators(poly: Poly) -> list[int]:
    """The indices of the generators in `poly`, newest first."""
    return [index for index, degree in enumerate(poly.degrees()) if degree > 0]


def product(left: Poly, right: Poly) -> Poly:
    if len(left) * len(right) > _MAX_PRODUCT_WORK:
        raise TooLarge
    if len(left) * len(right) > 10 * _MAX_TERMS and _dense_terms(left, right) > 10 * _MAX_TERMS:
        raise TooLarge
    result = left * right
    if len(result) > _MAX_TERMS:
        raise TooLarge
    return result


def _dense_terms(left: Poly, right: Poly) -> int:
    count = len({*generators(left), *generators(right)})
    return math.comb(int(left.total_degree() + right.total_degree()) + count, count)


def raised(poly: Poly, count: int) -> Poly:
    if count <= 1 or poly.is_zero() or poly.is_one():
        return poly ** min(count, 1)
    height = max(int(number.height_bits()) for number in poly.coeffs())
    if count * max(int(poly.total_degree()), 1) > _MAX_DEGREE or count * height > 1_000_000:
        raise TooLarge
    if len(poly) > 1:
        variables = len(generators(poly))
        terms = min(
            math.comb(count + len(poly) - 1, count),
            math.comb(count * int(poly.total_degree()) + variables, variables),
        )
        if terms > _MAX_TERMS or terms * count * (height + len(poly)) > 2_000_000_000:
            raise TooLarge
    return poly**count


def coefficients(poly: Poly, index: int, step: int = 1) -> list[Poly]:
    """`poly` as a polynomial in generator `index` to the power `step`, lowest degree first."""
    if poly.degrees()[index] // step * len(poly) > _MAX_PRODUCT_WORK:
        raise TooLarge
    divisor, parts = poly.context().gen(index) ** step, []
    while not poly.is_zero():
        poly, remainder = divmod(poly, divisor)
        parts.append(remainder)
    return parts or [poly]


def homogeneous_value(parts: list[Poly], top: Poly, bottom: Poly) -> Poly:
    """The polynomial with coefficients `parts` at `top / bottom`, times `bottom` to its degree."""
    total, scale = parts[-1], bottom
    for part in reversed(parts[:-1]):
        total = product(total, top) + product(part, scale)
        scale = product(scale, bottom)
    return total


def factors(poly: Poly) -> tuple[Fraction, list[tuple[Poly, int]]]:
    """A number and monic factors with multiplicities. A very large factor may be left unsplit."""
    if poly.is_constant():
        return leading(poly), []
    monomial = poly.term_content()
    found = [(poly.context().gen(i), int(monomial.degrees()[i])) for i in generators(monomial)]
    rest = poly / monomial
    if 1 < rest.total_degree() <= _MAX_FACTOR_DEGREE and len(rest) <= _MAX_FACTOR_TERMS:
        found += rest.factor()[1]
    elif not rest.is_constant():
        found.append((rest, 1))
    return leading(poly), [(factor / factor.leading_coefficient(), int(count)) for factor, count in found]
