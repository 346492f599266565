"""Rigorous values of expressions: an exact rational where possible, otherwise a complex ball.

The caller holds FLINT's precision.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.written import evaluated
from symqueue.numerics.precision import flint_precision

Value: TypeAlias = Any  # flint.fmpq or flint.acb

_MAX_EXACT_BITS = 40_000
_MAX_EXACT_COUNT = 2_000
_METHODS = {
    sp.exp: "exp", sp.sin: "sin", sp.cos: "cos", sp.tan: "tan", sp.cot: "cot", sp.sec: "sec", sp.csc: "csc",
    sp.sinh: "sinh", sp.cosh: "cosh", sp.tanh: "tanh", sp.asin: "asin", sp.acos: "acos", sp.atan: "atan",
    sp.asinh: "asinh", sp.acosh: "acosh", sp.atanh: "atanh",
    sp.erf: "erf", sp.erfc: "erfc", sp.gamma: "gamma",
    sp.loggamma: "lgamma", sp.conjugate: "conjugate", sp.re: "real", sp.im: "imag", sp.Ei: "ei",
}  # fmt: skip


class NoValue(Exception):
    """The expression is undefined at this point, or cannot be evaluated there."""


def is_exact(value: Value) -> bool:
    return hasattr(value, "q")


def ball(value: Value) -> Value:
    from flint import acb

    return acb(value) if is_exact(value) else value


def rational(number: Fraction | sp.Rational | int) -> Value:
    from flint import fmpq

    return fmpq(number.numerator, number.denominator)


def middle(value: Value) -> Fraction:
    """A rational number in the real part of `value`."""
    if is_exact(value):
        return Fraction(int(value.p), int(value.q))
    return _dyadic(value.real.mid())


def _dyadic(exact: Any) -> Fraction:
    mantissa, exponent = map(int, exact.man_exp())
    if abs(exponent) > _MAX_EXACT_BITS:
        raise NoValue
    return mantissa * Fraction(2) ** exponent


def signs_of(value: Value) -> ss.Signs:
    if is_exact(value):
        return ss.of_number(value)
    unreal = frozenset() if value.imag.is_zero() else ss.ANY - ss.REAL
    if not value.imag.contains(0):
        return unreal
    real = value.real
    possible = {1: not real <= 0, -1: not real >= 0, 0: real.contains(0)}
    return unreal | {sign for sign, may in possible.items() if may}


def as_number(value: Value, digits: int = 20) -> sp.Expr:
    if is_exact(value):
        return sp.Rational(int(value.p), int(value.q))
    real, imaginary = (
        sp.S.Zero if part.contains(0) else sp.Float(_mpf(part), digits) for part in (value.real, value.imag)
    )
    return real + sp.I * imaginary


def _mpf(part: Any) -> tuple[int, int, int, int]:
    mantissa, exponent = map(int, part.mid().man_exp())
    return int(mantissa < 0), abs(mantissa), exponent, mantissa.bit_length()


def is_computed(expr: sp.Basic) -> bool:
    """Whether `compute` knows this kind of node."""
    constant = expr.is_Number or expr in (sp.I, sp.pi, sp.E, sp.zoo)
    return bool(
        constant or expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in _METHODS or expr.func in _RULES
    )


def compute(expr: sp.Expr, value_of: Callable[[sp.Expr], Value]) -> Value | None:
    """The value of an arithmetic operation or a built-in function, or `None` for any other node."""
    try:
        result = _compute(expr, value_of)
    except ZeroDivisionError:
        raise NoValue from None
    if result is None:
        return None
    if is_exact(result):
        return result if result.height_bits() <= _MAX_EXACT_BITS else ball(result)
    if not result.is_finite():
        raise NoValue
    if result.is_exact() and result.imag.is_zero() and (result.is_zero() or 2**-60 < abs(result) < 2**60):
        return rational(middle(result))
    return result


def _compute(expr: sp.Expr, value_of: Callable[[sp.Expr], Value]) -> Value | None:
    from flint import acb

    if expr.is_Rational or expr.is_Float:
        return rational(evaluated(expr))
    if expr.is_Add:
        return reduce(lambda a, b: a + b, map(value_of, expr.args))
    if expr.is_Mul:
        return reduce(lambda a, b: a * b, map(value_of, expr.args))
    if expr.is_Pow:
        return _power(value_of(expr.base), value_of(expr.exp))
    if expr.is_Number or expr is sp.zoo:
        raise NoValue
    if expr is sp.I or expr is sp.pi or expr is sp.E:
        return acb(0, 1) if expr is sp.I else acb.pi() if expr is sp.pi else acb(1).exp()
    if expr.func in _METHODS:
        found = getattr(ball(value_of(expr.args[0])), _METHODS[expr.func])
        return found() if callable(found) else acb(found)
    return _RULES[expr.func](*map(value_of, expr.args)) if expr.func in _RULES else None


def _count(value: Value) -> int | None:
    return int(value.p) if is_exact(value) and value.q == 1 and 0 <= value <= _MAX_EXACT_COUNT else None


def _power(base: Value, exponent: Value) -> Value:
    if is_exact(base) and base == 0:
        if signs_of(exponent) not in (ss.ZERO, ss.POSITIVE):
            raise NoValue
        return rational(int(signs_of(exponent) == ss.ZERO))
    if is_exact(base) and is_exact(exponent) and abs(exponent.p) * base.height_bits() <= _MAX_EXACT_BITS:
        if exponent.q == 1:
            return base ** int(exponent.p)
        if base > 0 and exponent.q < 100:
            root = rational(int(base.p.root(int(exponent.q)))) / base.q.root(int(exponent.q))
            if root ** int(exponent.q) == base:
                return root ** int(exponent.p)
    if is_exact(exponent) and exponent.q == 2 and abs(exponent) < 1000:
        return ball(base).sqrt() ** int(exponent.p)
    return ball(base) ** ball(exponent)


def _modulus(value: Value) -> Value:
    from flint import acb

    return abs(value) if is_exact(value) else acb(abs(value))


def _sign(value: Value) -> Value:
    if signs_of(value) not in (ss.POSITIVE, ss.NEGATIVE, ss.ZERO):
        raise NoValue
    return rational(min(signs_of(value)))


def _largest(*values: Value) -> Value:
    if not all(signs_of(value) <= ss.REAL for value in values):
        raise NoValue
    return reduce(lambda a, b: (a + b + _modulus(a - b)) / 2, values)


def _floor(value: Value) -> Value:
    whole = rational(middle(value) // 1)
    if not (signs_of(value - whole) <= ss.NONNEGATIVE and signs_of(value - whole - 1) == ss.NEGATIVE):
        raise NoValue
    return whole


def _rising(start: Value, count: Value) -> Value:
    if (length := _count(count)) is None:
        return ball(start).rising(ball(count))
    return reduce(lambda total, step: total * (start + step), range(length), rational(1))


def _factorial(value: Value) -> Value:
    return ball(value + 1).gamma() if _count(value) is None else _rising(rational(1), value)


def _binomial(top: Value, bottom: Value) -> Value:
    if _count(bottom) is not None:
        return _rising(top - bottom + 1, bottom) / _factorial(bottom)
    if is_exact(bottom) and bottom.q == 1 and bottom < 0:
        return rational(0)
    return ball(top + 1).gamma() * ball(bottom + 1).rgamma() * ball(top - bottom + 1).rgamma()


def _lambert(value: Value, branch: Value = None) -> Value:
    if branch is not None and _count(_modulus(branch)) is None:
        raise NoValue
    return ball(value).lambertw(0 if branch is None else int(branch.p))


_RULES: dict[type, Callable[..., Value]] = {
    sp.log: lambda x, base=None: ball(x).log() / (1 if base is None else ball(base).log()),
    sp.Abs: _modulus,
    sp.sign: _sign,
    sp.Heaviside: lambda x, at_zero: at_zero if _sign(x) == 0 else (_sign(x) + 1) / 2,
    sp.KroneckerDelta: lambda a, b: 1 - abs(_sign(a - b)),
    sp.Max: _largest,
    sp.Min: lambda *values: -_largest(*(-value for value in values)),
    sp.floor: _floor,
    sp.ceiling: lambda x: -_floor(-x),
    sp.factorial: _factorial,
    sp.binomial: _binomial,
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: lambda x, n: _rising(x - n + 1, n),
    sp.LambertW: _lambert,
    sp.uppergamma: lambda s, x: ball(x).gamma_upper(ball(s)),
    sp.lowergamma: lambda s, x: ball(x).gamma_lower(ball(s)),
    sp.besseli: lambda n, x: ball(x).bessel_i(ball(n)),
}


@lru_cache(maxsize=1024)
def enclosure(number: sp.Expr) -> tuple[Fraction, Fraction] | None:
    """Rational bounds on a real constant, if it can be evaluated."""

    def value_of(expr: sp.Expr) -> Value:
        if (value := compute(expr, value_of)) is None:
            raise NoValue
        return value

    try:
        with flint_precision(120):
            value = ball(value_of(number))
            return (
                (_dyadic(value.real.lower()), _dyadic(value.real.upper())) if value.imag.is_zero() else None
            )
    except NoValue:
        return None
