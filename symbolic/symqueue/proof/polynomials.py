"""Expressions as quotients of polynomials: a quick test for zero, many times as fast as `expand`."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache, reduce
from math import prod
from operator import add, mul

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from symqueue.algebra.exact.ratio import Ratio, TooLarge, Undefined

# A higher power stays whole, as a generator: to multiply it out could take for ever.
_MAX_POWER = 24
_PRIME = 2**61 - 1


class Polynomials:
    """A ring with a generator for each part of the given expressions that is not plain arithmetic."""

    def __init__(self, *exprs: sp.Expr) -> None:
        self.generators = list(dict.fromkeys(found for expr in exprs for found in _generators(expr)))
        self.generators = self.generators or [sp.Dummy()]
        self.ring = _ring(len(self.generators))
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

    def in_flint(self, expr: sp.Expr) -> Ratio:
        """The same quotient, which FLINT forms far faster where the sides are long."""
        from flint import fmpq_mpoly_ctx

        ring = fmpq_mpoly_ctx.get(("x", len(self.generators)), "lex")
        values = dict(zip(self.generators, map(Ratio, ring.gens()), strict=True))

        def value(node: sp.Expr) -> Ratio:
            if node not in values:
                if node.is_Rational:
                    values[node] = Ratio(ring.constant(node.p) / node.q)
                elif node.is_Add or node.is_Mul:
                    values[node] = reduce(add if node.is_Add else mul, map(value, node.args))
                else:
                    base, power = _whole_power(node)
                    values[node] = value(base) ** power
            return values[node]

        return value(expr)

    def _product(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod((factor**power for factor, power in factors.items()), start=self.ring.one)


@cache
def _ring(size: int) -> PolyRing:
    """SymPy compiles its monomial operations anew for each ring that it makes."""
    return PolyRing(sp.symbols(f"x:{size}"), sp.QQ)


@lru_cache(maxsize=4096)
def vanishes(expr: sp.Expr) -> bool:
    """Whether `expr` is zero as a rational function. Most that are not are told by one value."""
    try:
        if _residue(expr):
            return False
    except ValueError:
        pass  # A denominator vanishes at that point, or the generators are not independent.
    ring = Polynomials(expr)
    with suppress(TooLarge, Undefined):
        if ring.in_flint(expr).top.is_zero():
            return True
    return ring.expanded_numerator(expr) == 0


def _residue(expr: sp.Expr) -> int:
    """The value modulo a prime, with an arbitrary value for each generator."""
    if expr.is_Rational:
        return expr.p * pow(expr.q, -1, _PRIME) % _PRIME
    if expr.is_Add or expr.is_Mul:
        return (sum if expr.is_Add else prod)(map(_residue, expr.args)) % _PRIME
    base, power = _whole_power(expr)
    if power != 1:
        return pow(_residue(base), power, _PRIME)
    if expr is sp.I or isinstance(expr, sp.exp) or (expr.is_Pow and expr.exp.is_Number):
        raise ValueError
    return hash(expr) ** 3 % _PRIME


@lru_cache(maxsize=16384)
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
