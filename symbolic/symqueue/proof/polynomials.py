"""Expressions as quotients of polynomials: a quick test for zero, many times as fast as `expand`."""

from collections import Counter
from collections.abc import Iterator
from math import prod

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

# A higher power stays whole, as a generator: to multiply it out could take for ever.
_MAX_POWER = 24


class Polynomials:
    """A ring with a generator for each part of the given expressions that is not plain arithmetic."""

    def __init__(self, *exprs: sp.Expr) -> None:
        self.generators = list(dict.fromkeys(found for expr in exprs for found in _generators(expr)))
        self.generators = self.generators or [sp.Dummy()]
        self.ring = PolyRing(sp.symbols(f"x:{len(self.generators)}"), sp.QQ)
        self.elements = dict(zip(self.generators, self.ring.gens, strict=True))

    def expanded_numerator(self, expr: sp.Expr) -> sp.Expr:
        return self.fraction(expr)[0].as_expr(*self.generators)

    def fraction(self, expr: sp.Expr) -> tuple[PolyElement, Counter[PolyElement]]:
        """The numerator, and the factors of the denominator as they were met."""
        if expr in self.elements:
            return self.elements[expr], Counter()
        if expr.is_Rational:
            return self.ring(expr), Counter()
        if not (expr.is_Add or expr.is_Mul):
            base, power = _whole_power(expr)
            top, bottom = self.fraction(base)
            if power < 0:
                top, bottom = self._product(bottom), Counter([top])
            return top ** abs(power), Counter({factor: n * abs(power) for factor, n in bottom.items()})
        top, bottom = self.fraction(expr.args[0])
        for p, q in map(self.fraction, expr.args[1:]):
            if expr.is_Mul:
                top, bottom = top * p, bottom + q
            else:
                top, bottom = top * self._product(q - bottom) + p * self._product(bottom - q), bottom | q
        return top, bottom

    def _product(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod((factor**power for factor, power in factors.items()), start=self.ring.one)


def _whole_power(expr: sp.Expr) -> tuple[sp.Expr, int]:
    """`expr` as a base to a whole power: z**(-2*n) is z**n to the power -2."""
    if expr.is_Pow or isinstance(expr, sp.exp):
        base, exponent = expr.as_base_exp()
        whole, rest = exponent.as_coeff_Mul()
        if whole.is_Integer and whole != 1 and 0 < abs(whole) <= _MAX_POWER:
            return base**rest, int(whole)
    return expr, 1


def _generators(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul:
        for argument in expr.args:
            yield from _generators(argument)
    elif not expr.is_Rational:
        base, power = _whole_power(expr)
        yield from [expr] if power == 1 else _generators(base)
