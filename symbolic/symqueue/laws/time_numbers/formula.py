"""Transforms that are given as a formula: their values, and their expansion at high frequency."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from flint import acb, arb, ctx

from symqueue.errors import UnsupportedError
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import StandIn
from symqueue.laws.time_numbers.node import Node, number, rational
from symqueue.numerics.ball_arrays import Floats, Precise, ball, log_size
from symqueue.numerics.kinks import Expansion, Frame, total
from symqueue.numerics.precision import flint_precision

# FLINT's name for a function of its last argument, where that is not SymPy's.
_FLINT_NAMES = {
    "LambertW": "lambertw",
    "loggamma": "lgamma",
    "uppergamma": "gamma_upper",
    "lowergamma": "gamma_lower",
    "besseli": "bessel_i",
    "besselj": "bessel_j",
    "besselk": "bessel_k",
    "Ei": "ei",
}


def evaluated(expr: sympy.Expr, x: sympy.Symbol, points: Any, inner: Callable[[Quantity, Any], Any]) -> Any:
    """`expr` at `points`, where `inner` gives the transform of another quantity."""
    known: dict[sympy.Expr, Any] = {x: points}

    def value(part: sympy.Expr) -> Any:
        if part not in known:
            known[part] = compute(part) if part.has(x) else number(part)
        return known[part]

    def compute(part: sympy.Expr) -> Any:
        if isinstance(part, StandIn):
            return inner(part.quantity, value(part.point))
        if part.is_Add or part.is_Mul:
            terms = sorted(map(value, part.args), key=lambda term: isinstance(term, arb))
            return reduce(add if part.is_Add else mul, terms)
        if isinstance(part, sympy.exp | sympy.log):
            return getattr(value(part.args[0]), type(part).__name__)()
        if part.is_Pow and part.exp.has(x):
            return (value(part.exp) * value(part.base).log()).exp()
        if part.is_Pow and part.exp.is_Integer:
            base = value(part.base)
            return (base if part.exp > 0 else 1 / base) ** abs(int(part.exp))
        if part.is_Pow:
            return value(part.base) ** value(part.exp)
        name = type(part).__name__
        function = getattr(acb, _FLINT_NAMES.get(name, name), None)
        if function is None or any(parameter.has(x) for parameter in part.args[:-1]):
            raise UnsupportedError(f"a transform with {name} in it cannot be evaluated at complex points")
        return value(part.args[-1]).each(lambda z: function(z, *map(number, part.args[:-1])))

    return value(expr) if expr.has(x) else points.constant(number(expr))


class FormulaTime(Node):
    """The law whose transform is the formula of `quantity`, less `delay`."""

    def __init__(
        self, quantity: Quantity, compile: Callable[[Quantity], Node], delay: Fraction = Fraction(0)
    ):
        self._quantity, self._compile, self._delay = quantity, compile, delay
        self._atoms: dict[int, arb] = {}
        self._s = sympy.Dummy("s")
        self._expr = quantity._formula(self._s)
        if delay:
            self._expr = sympy.powsimp(
                sympy.expand_mul(self._expr * sympy.exp(sympy.Rational(delay) * self._s))
            )
        if any(part.quantity._is_count for part in self._expr.atoms(StandIn) if part.has(self._s)):
            raise UnsupportedError(f"{quantity._description} has no numeric distribution; use its moments")
        self.parts = tuple(compile(part.quantity) for part in self._expr.atoms(StandIn) if part.has(self._s))
        rate, high = getattr(quantity, "_decay_rate", sympy.S.Zero), getattr(quantity, "_upper_end", sympy.oo)
        self.decay = math.inf if rate == sympy.oo else float(number(rate)) * (1 - 1e-15)
        self.high = rational(high) - delay if high.is_finite else math.inf

    @cached_property
    def mean(self) -> sympy.Expr:
        return self._quantity._mean - sympy.Rational(self._delay)

    @cached_property
    def scale(self) -> float:  # type: ignore[override]
        places = 4.0 ** np.arange(-40, 41)
        values = self.transform(Floats.of(places))
        fallen = (values.values.real < (1 + float(self.atom())) / 2) & (values.errors < 1e-3)
        return float(1 / places[np.argmax(fallen)]) if fallen.any() else 1.0

    def _remainder(self, s: Any, k: int) -> Any:
        if k:
            return super()._remainder(s, k)
        return evaluated(self._expr, self._s, s, lambda part, at: self._compile(part).transform(at))

    def atom(self) -> arb:
        if ctx.prec not in self._atoms:
            self._atoms[ctx.prec] = self._limit()
        return self._atoms[ctx.prec]

    def _limit(self) -> arb:
        """The limit of the transform, which two points very far out must agree on."""
        if (known := getattr(self._quantity, "_atom_at_zero", None)) is not None and not self._delay:
            return number(known)
        bits = ctx.prec
        for factor in (2, 20, 64):
            with flint_precision(factor * bits):
                values = self.transform(Precise.of([arb(2) ** (8 * bits), arb(2) ** (16 * bits)]))
            near, far = values.item(0).real, values.item(1).real
            if all(x.rel_accuracy_bits() >= bits or abs(x) < arb(2) ** (-4 * bits) for x in (near, far)):
                break
        if log_size(far) < min(log_size(near) - 5, -bits) or abs(far) < arb(2) ** (-4 * bits):
            return arb(0)
        return far + arb(0, 1) * abs(far - near)

    def lowered(self) -> tuple[Fraction, Node]:
        low = rational(getattr(self._quantity, "_lower_end", sympy.S.Zero)) - self._delay
        slopes = [
            self._slope(part) for part in sympy.Mul.make_args(self._expr) if isinstance(part, sympy.exp)
        ]
        factor = rational(-sympy.Add(*(slope for slope in slopes if slope)))
        # A factor exp(-d s) is a delay only if the rest is a transform too, and so does not grow.
        far = Precise.of([2**40 / ball(factor)]) if factor > low else None
        if far is not None and abs((self.transform(far) * arb(2**40).exp()).item(0)) < 2:
            low = factor
        return low, FormulaTime(self._quantity, self._compile, self._delay + low) if low else self

    def units(self) -> Iterable[Fraction | None]:
        slopes = (self._slope(part) for part in self._expr.atoms(sympy.exp))
        return [abs(rational(slope)) for slope in slopes if slope]

    def _slope(self, power: sympy.Expr) -> sympy.Expr | None:
        slope = power.args[0].diff(self._s) if not power.has(StandIn) else self._s
        return None if slope.has(self._s) else slope

    def ringing(self) -> Iterable[float]:
        found = []
        for power in self._expr.atoms(sympy.Pow):
            if power.exp.is_negative and power.base.is_polynomial(self._s) and not power.base.has(StandIn):
                coefficients = [float(number(c)) for c in sympy.Poly(power.base, self._s).all_coeffs()]
                if np.isfinite(coefficients).all():
                    found += [
                        float(z.imag) for z in np.roots(coefficients) if z.imag > abs(z.real + self.decay)
                    ]
        return found

    def expansion(self, frame: Frame) -> Expansion:
        # Powers of s have negative orders, and bring later terms into the frame.
        wide = frame.extended(order=_degree(self._expr, self._s))
        try:
            found = self._expanded(self._expr, wide)
        except _NoExpansion:
            frame.budget.reached = 0
            return Expansion(frame, [])
        return Expansion(frame, [row for row in found.rows.items() if row[0] >= 0])

    def _expanded(self, part: sympy.Expr, frame: Frame) -> Expansion:
        if not part.has(self._s):
            return frame.term(number(part))
        if part == self._s:
            return frame.term(1, -1)
        if isinstance(part, StandIn) and part.point == self._s:
            return self._compile(part.quantity).expansion(frame)
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, (self._expanded(arg, frame) for arg in part.args))
        if isinstance(part, sympy.exp) and (slope := self._slope(part)) is not None and slope.is_negative:
            return frame.term(number(part.xreplace({self._s: 0})), 0, -rational(slope))
        if part.is_Pow and not part.exp.has(self._s):
            return _power(self._expanded(part.base, frame), rational(part.exp))
        raise _NoExpansion


class _NoExpansion(Exception):
    pass


def _power(base: Expansion, exponent: Fraction) -> Expansion:
    """By the binomial series about the leading term, which must have no delay."""
    if exponent.denominator == 1 and exponent >= 0:
        return base ** int(exponent)
    order = min(base.rows, default=None)
    if order is None or base.rows[order][0][0] != 0 or not arb(base.rows[order][1][0]) != 0:
        raise _NoExpansion
    lead, power = arb(base.rows[order][1][0]), ball(exponent)
    rest = base.scaled(1 / lead, -order).without_atom()
    terms = (p.scaled((-1) ** n * (-power).rising(n) / arb.fac_ui(n)) for n, p in enumerate(rest.powers()))
    factor = lead ** (int(exponent) if exponent.denominator == 1 else power)
    return total(base.frame, terms).scaled(factor, order * exponent)


def _degree(expr: sympy.Expr, s: sympy.Symbol) -> int:
    """A bound on the power of s by which any part of `expr` is multiplied."""
    if expr.is_Add or expr.is_Mul:
        degrees = [_degree(arg, s) for arg in expr.args]
        return max(degrees) if expr.is_Add else sum(degrees)
    if expr.is_Pow and expr.exp.is_number and expr.exp > 0:
        return math.ceil(expr.exp * _degree(expr.base, s))
    return int(expr == s)
