"""Real and complex arithmetic of any precision from the standard library's decimal module."""

import cmath
import decimal
import functools
import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from symqueue.emit.runtime.arithmetic import _Formula, _NotReal, _NoValue
from symqueue.emit.runtime.precise import _describe, _Point, _Precise, _value_at


def _precision(digits: int) -> Any:
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    limits = decimal.MIN_EMIN, decimal.MAX_EMAX
    return decimal.localcontext(decimal.Context(digits, decimal.ROUND_HALF_EVEN, *limits, traps=traps))


def _rotation(angle: Decimal) -> "_Complex":
    """cos(angle) + i sin(angle): Taylor's series for a small part of the angle, squared repeatedly."""
    halvings = max(0, 4 * angle.adjusted() + 12)
    with _precision(decimal.getcontext().prec + halvings + 5) as context:
        step = _Complex(Decimal(0), angle / 2**halvings)
        total, term, n = 1 + step, step, 1
        while term.real or term.imag:
            n += 1
            term = term * step / n
            total += term
            if (term.real or term.imag).adjusted() < step.imag.adjusted() - context.prec:
                break
        for _ in range(halvings):
            total *= total
    return total


class _Complex:
    """A complex number of two Decimals. It has no __float__, so digits cannot be lost unnoticed."""

    def __init__(self, real: Decimal, imag: Decimal = Decimal(0)) -> None:
        self.real, self.imag = real, imag

    @staticmethod
    def of(x: Any) -> "_Complex":
        if isinstance(x, _Complex | Decimal | int):
            return x if isinstance(x, _Complex) else _Complex(Decimal(x))
        if isinstance(x, numbers.Rational):
            return _Complex(Decimal(int(x.numerator)) / int(x.denominator))
        if isinstance(x, float | complex):
            return _Complex(Decimal(repr(float(x.real))), Decimal(repr(float(x.imag))))
        raise TypeError(f"not a number: {x!r}")

    def __add__(self, other: Any) -> "_Complex":
        other = self.of(other)
        return _Complex(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Any) -> "_Complex":
        a, b = self, self.of(other)
        return _Complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Complex":
        return _Complex(self.real.copy_negate(), self.imag.copy_negate())

    def __sub__(self, other: Any) -> "_Complex":
        return self + -self.of(other)

    def __rsub__(self, other: Any) -> "_Complex":
        return -self + other

    def __truediv__(self, other: Any) -> "_Complex":
        other = self.of(other)
        top, norm = self * _Complex(other.real, -other.imag), other.real**2 + other.imag**2
        return _Complex(top.real / norm, top.imag / norm)

    def __rtruediv__(self, other: Any) -> "_Complex":
        return self.of(other) / self

    def __pow__(self, exponent: Any) -> "_Complex":
        if isinstance(exponent, int) and exponent >= 0:
            root = self ** (exponent // 2) if exponent > 1 else self.of(1)
            return root * root * self if exponent % 2 else root * root
        exponent = self.of(exponent)
        if self == 0 and exponent.real >= 0:
            return self.of(int(exponent == 0))
        with _precision(decimal.getcontext().prec + 20 + max(0, abs(exponent).adjusted())):
            return (self.log() * exponent).exp()

    def __rpow__(self, base: Any) -> "_Complex":
        return self.of(base) ** self

    def __eq__(self, other: Any) -> bool:
        other = self.of(other)
        return (self.real, self.imag) == (other.real, other.imag)

    def __abs__(self) -> Decimal:
        return (self.real**2 + self.imag**2).sqrt() if self.imag else abs(self.real)

    def exp(self) -> "_Complex":
        return _rotation(self.imag) * self.real.exp() if self.imag else _Complex(self.real.exp())

    def log(self) -> "_Complex":
        size = abs(self)
        direction = self / size
        angle = Decimal(math.atan2(direction.imag or 0, direction.real))
        # Each round triples the number of correct digits.
        for _ in range(math.ceil(math.log(decimal.getcontext().prec / 10 + 1, 3)) + 1):
            angle += (direction * _rotation(-angle)).imag
        return _Complex(size.ln(), angle)

    def sqrt(self) -> "_Complex":
        large = ((abs(self) + abs(self.real)) / 2).sqrt()
        small = abs(self.imag) / (2 * large) if large else large
        real, imag = (large, small) if self.real >= 0 else (small, large)
        return _Complex(real, -imag if self.imag < 0 else imag)


@functools.lru_cache(maxsize=32)
def _pi(digits: int) -> Decimal:
    with _precision(digits + 5):
        return _Complex(Decimal(-1)).log().imag


class _Decimals(_Precise):
    infinity = Decimal("Infinity")

    def __enter__(self) -> "_Decimals":
        self.unit = Decimal((0, (5,), -self.digits))
        self._context = _precision(self.digits)
        self._context.__enter__()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._context.__exit__(*exception)

    def number(self, real: Fraction, imag: Fraction | None) -> Any:
        if imag is not None:
            return _Complex(self.number(real, None), self.number(imag, None))
        with _precision(self.digits + real.numerator.bit_length() + real.denominator.bit_length()):
            return Decimal(real.numerator) / real.denominator

    def ratio(self, numerator: int, denominator: int) -> Decimal:
        return Decimal(numerator) / denominator

    def pi(self) -> Decimal:
        return _pi(self.digits)

    def _in_domain(self, x: Any) -> Any:
        if isinstance(x, _Complex) or x >= 0:
            return x if isinstance(x, _Complex) else Decimal(x)
        if not self.is_complex:
            raise _NotReal
        return _Complex.of(x)

    def exp(self, x: Any) -> Any:
        return Decimal(x).exp() if isinstance(x, int) else x.exp()

    def expm1(self, x: Any) -> Any:
        with _precision(self.digits + 3 + max(0, -Decimal(abs(x)).adjusted())):
            return self.exp(x) - 1

    def log(self, x: Any) -> Any:
        x = self._in_domain(x)
        if x == 0:
            raise ZeroDivisionError
        return x.log() if isinstance(x, _Complex) else x.ln()

    def sqrt(self, x: Any) -> Any:
        return self._in_domain(x).sqrt()

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(exponent, _Complex) or base == 0:
            value = _Complex.of(base) ** exponent
            return value if self.is_complex else value.real
        whole = exponent == exponent.to_integral_value()
        return (base if whole else self._in_domain(base)) ** exponent

    def log_size(self, x: Any) -> int:
        return 3 * abs(Decimal(abs(x)).adjusted()) + 4

    def call(self, function: Callable[..., Any], x: Any) -> tuple[Any, Decimal]:
        """The caller's transform at x, and the relative error of one rounding in it."""
        x = _Complex.of(x)
        if not self.met_floats:
            # The spare digits absorb cancellation inside the transform, which no bound here can see.
            with _precision(3 * self.digits):
                try:
                    value, mass = function(x), function(_Complex(self.unit**2 / 10**20))
                except (AttributeError, TypeError):
                    value = mass = None
                # Constants rounded to floats show as a total probability that is not quite 1.
                if isinstance(value, _Complex) and abs(mass - 1) < self.unit:
                    return value if self.is_complex else value.real, self.unit
        self.met_floats = True
        rough = complex(function(complex(x.real, x.imag) if x.imag else float(x.real)))
        if not cmath.isfinite(rough):
            raise ZeroDivisionError
        value = _Complex(Decimal(rough.real), Decimal(rough.imag))
        return value if self.is_complex else value.real, Decimal(2) ** -53


def _float_at(formula: _Formula, point: _Point) -> Any:
    """The formula's value as a float, or as a complex number if an argument is one."""
    value = _Complex.of(_value_at(_Decimals, formula, point, 17))
    result = complex(value.real, value.imag)
    if not cmath.isfinite(result) and value.real.is_finite():
        raise _NoValue(f"the value at {_describe(point)} is too large for a float; the mpmath target has it")
    return result if any(not callable(x) and x[1] is not None for x in point.values()) else result.real
