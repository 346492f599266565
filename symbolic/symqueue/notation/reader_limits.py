"""Refuses an operation whose result would be huge, before SymPy starts to compute it."""

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp

from symqueue.algebra.written import evaluated
from symqueue.errors import LimitError
from symqueue.notation.reader_syntax import MAX_DIGITS

MAX_EXPONENT = 10_000
MAX_FACTORIAL = 1_000
_MAX_BITS = MAX_DIGITS * math.log2(10)
# SymPy takes a root of a number by factoring it, then multiplies out the factors' powers.
_MAX_ROOT_BITS = 2_000
_MAX_ROOT_WORK = 1_000_000
_MAX_ARGUMENT = 10**100
_GROWING = (sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.sin, sp.cos, sp.tan, sp.erf, sp.erfc, sp.floor, sp.ceiling)


def check_size(expr: sp.Basic) -> None:
    """Refuse an expression whose numbers or degree pass the limit once it is multiplied out."""
    if _bits(expr) > _MAX_BITS:
        raise LimitError(f"the result is too large; the limit is {MAX_DIGITS:,} digits")


def check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    """Refuse `base ** exponent` if it passes a limit."""
    exponent = evaluated(exponent)
    if base is sp.E:
        return check_call(sp.exp, [exponent])
    size = _exponent_size(exponent)
    if size > MAX_EXPONENT or (exponent.is_number and _exceeds(exponent, MAX_EXPONENT)):
        raise LimitError(f"the exponent is too large; the limit is {MAX_EXPONENT:,}")
    if _bits(base) * float(size) > _MAX_BITS:
        raise LimitError(f"the power is too large; the limit is {MAX_DIGITS:,} digits")
    if exponent.is_Rational and not exponent.is_Integer:
        number = evaluated(base).as_coeff_Mul()[0]
        bits = _bits(number)
        composite = bits and not (number.is_Integer and bits < 64 and sp.isprime(number))
        if bits > _MAX_ROOT_BITS or (composite and exponent.q > _MAX_ROOT_WORK / bits):
            raise LimitError("this root of a number is too large to take exactly; use fewer digits")


def check_call(function: Any, arguments: Sequence[sp.Expr]) -> None:
    """Refuse a call of a built-in function if it passes a limit."""
    values = [evaluated(argument) for argument in arguments]
    if function in (sp.sqrt, sp.cbrt):
        check_power(values[0], sp.S.Half)
    elif function in (sp.factorial, sp.binomial, sp.gamma, sp.RisingFactorial, sp.FallingFactorial):
        if any(_exponent_size(value) > MAX_FACTORIAL for value in values):
            raise LimitError(f"the limit on the argument of a factorial or binomial is {MAX_FACTORIAL:,}")
    elif function is sp.exp:
        for term in sp.Add.make_args(values[0]):
            for logarithm in term.atoms(sp.log):
                check_power(logarithm.args[0], term.as_coeff_Mul()[0])
    if function in _GROWING and any(v.is_number and _exceeds(v, _MAX_ARGUMENT) for v in values):
        raise LimitError("the argument is too large; the limit is 1e100")


def _exceeds(number: sp.Expr, limit: int) -> bool:
    size = abs(number if number.is_Rational else number.evalf(5))
    return bool(size.is_Number and size.is_finite and size > limit)


def _exponent_size(exponent: sp.Expr) -> sp.Expr:
    sizes = [abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(exponent)]
    return max((size for size in sizes if size.is_finite), default=sp.S.One)


def _bits(expr: sp.Basic) -> float:
    """Roughly the length of the longest number in `expr` multiplied out; a symbol counts as one bit."""
    if expr.is_Rational:
        return math.log2(max(abs(expr.p), expr.q))
    if expr.is_Pow:
        return _bits(expr.base) * max(1.0, float(_exponent_size(evaluated(expr.exp))))
    if isinstance(expr, sp.factorial) and (count := evaluated(expr.args[0])).is_Integer and count > 0:
        return math.lgamma(int(count) + 1) / math.log(2)
    sizes = [_bits(argument) for argument in expr.args]
    return sum(sizes) if expr.is_Mul else max(sizes, default=1.0)
