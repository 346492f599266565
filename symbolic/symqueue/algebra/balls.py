"""Numbers to a given count of digits, from ball arithmetic or from SymPy expressions."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import mpmath
import sympy
from flint import arb, arb_poly, fmpq
from sympy.core.evalf import PrecisionExhausted

from symqueue.algebra.ring import Whole
from symqueue.algebra.series import Element, Series, padded
from symqueue.errors import AccuracyError, LimitError, ParameterError
from symqueue.numerics.precision import flint_precision

MAX_DIGITS = 10_000
FLOAT_DIGITS = 15
_BELOW_ALL_FLOATS = arb((1, -1076))


class BallRing:
    """Real numbers with rigorous error bounds, at FLINT's current precision."""

    one = arb(1)
    zero = arb(0)

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.memo: dict[object, Any] = {}

    def element(self, expr: sympy.Expr) -> Element:
        if expr.is_Rational:
            return arb(fmpq(expr.p, expr.q))
        if isinstance(expr, Whole):
            return self.element(expr.args[0])
        if hasattr(expr, "_element"):
            return expr._element(self)
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self.element, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.element(expr.base) ** int(expr.exp)
        value = evaluate(expr, math.ceil(self.bits * math.log10(2)) + 2)
        if value.is_zero:
            return self.zero
        sign, mantissa, exponent, _ = value._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent))) * arb(1, (1, -self.bits))

    def is_zero(self, value: Element) -> bool | None:
        """None where the ball leaves it open."""
        return None if value.contains(0) else False

    def inverse(self, value: Element) -> Element:
        return 1 / value

    def lowest_terms(self, value: Element) -> Element:
        return value

    def monic(self, series: Series) -> Series:
        return [self.one, *(value / series[0] for value in series[1:])]

    def dot(self, left: Sequence[Element], right: Sequence[Element]) -> Element:
        return sum(map(operator.mul, left, right), self.zero)

    def product(self, left: Series, right: Series, length: int) -> Series:
        return padded(self, (arb_poly(left[:length]) * arb_poly(right[:length])).coeffs(), length)

    def prefers_products(self, series: Sequence[Element]) -> bool:
        return True


def checked_digits(digits: object) -> int:
    if isinstance(digits, bool) or not hasattr(digits, "__index__") or digits.__index__() < 1:
        raise ParameterError(f"digits must be a whole number from 1 up, not {digits!r}")
    if digits.__index__() > MAX_DIGITS:
        raise LimitError(f"digits is limited to {MAX_DIGITS:,}; {digits} were asked for")
    return int(digits.__index__())


def enclose(compute: Callable[[BallRing], Element], digits: int, rounds: int = 9) -> sympy.Expr | None:
    """What `compute` gives, to `digits`, or None if doubling the precision `rounds` times fails.

    That is what happens to a result which is exactly zero.
    """
    wanted = math.ceil((max(digits, FLOAT_DIGITS) + 3) * math.log2(10))
    for attempt in range(rounds):
        bits = wanted + (64 << attempt)
        with flint_precision(bits):
            value = compute(BallRing(bits))
            if digits <= FLOAT_DIGITS and abs(value) < _BELOW_ALL_FLOATS:
                return sympy.S.Zero
        if value.is_finite() and value.rel_accuracy_bits() >= wanted:
            return as_float(value, wanted)
    return None


def as_float(value: arb, bits: int, rounding: str = "d") -> sympy.Float:
    mantissa, exponent = value.mid().man_exp()
    return sympy.Float._new(
        mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, rounding), bits, zero=False
    )


def as_rational(value: arb) -> sympy.Rational:
    mantissa, exponent = value.mid().man_exp()
    return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)


def evaluate(expr: sympy.Expr, digits: int) -> sympy.Expr:
    """A SymPy number good to `digits`: the precision rises until two evaluations agree."""
    if expr.is_Number or expr.is_infinite:
        return expr.evalf(digits + 3)
    previous = None
    for extra in (5, 20, 80, 400):
        try:
            value = expr.evalf(digits + extra, maxn=20 * digits + 5000, strict=True)
        except PrecisionExhausted:
            if sympy.simplify(expr) == 0:
                return sympy.S.Zero
            break
        if not all(part.is_Number for part in value.as_real_imag()):
            raise ParameterError(f"{expr} has no numeric value; give every law and parameter in numbers")
        if previous is not None and abs(value - previous) <= abs(value) / sympy.Integer(10) ** (digits + 1):
            return value
        previous = value
    raise AccuracyError(
        f"could not evaluate the result to {digits} digits; the exact form is still available"
    )


def as_number(expr: sympy.Expr, digits: int) -> Any:
    """A float (or complex) up to 15 digits, and an mpmath number above."""
    digits = checked_digits(digits)
    if expr.free_symbols:
        names = ", ".join(sorted(map(str, expr.free_symbols)))
        raise ParameterError(f"a numeric answer needs numbers for {names}; or ask for the exact form")
    value = evaluate(expr, max(digits, FLOAT_DIGITS + 2))
    real, imaginary = (part._as_mpf_val(4 * digits + 64) for part in value.as_real_imag())
    is_real = imaginary == mpmath.libmp.fzero
    if digits > FLOAT_DIGITS:
        return mpmath.mp.make_mpf(real) if is_real else mpmath.mp.make_mpc((real, imaginary))
    parts = [mpmath.libmp.to_float(part, rnd="n") for part in (real, imaginary)]
    if value.is_finite and not all(map(math.isfinite, parts)):
        raise AccuracyError(f"the result, {value.evalf(4)}, is too large for a float; pass digits=16 or more")
    return parts[0] if is_real else complex(*parts)
