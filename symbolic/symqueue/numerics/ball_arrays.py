"""Arrays of complex numbers that carry their error, in floats or at any precision.

A formula written with these runs in either arithmetic, and says how much of its value is left.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq

ROUNDING = 2.0**-53
_UNDERFLOW = 1e-305
_BLOCK = 32


class Line(NamedTuple):
    """The points real + 2 pi i k/period, for k from `start` up to `stop`."""

    real: float
    period: Fraction
    start: int
    stop: int


def ball(x: Fraction | int | float) -> arb:
    return arb(fmpq(x.numerator, x.denominator)) if isinstance(x, Fraction) else arb(x)


def fraction(x: arb) -> Fraction:
    """The midpoint, exactly."""
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def log_size(x: Any) -> float:
    """log |x| of a ball's midpoint, at any exponent."""
    if not x.is_finite():
        return math.nan
    mantissa, exponent = abs(x.mid()).mid().man_exp()
    if mantissa == 0:
        return -math.inf
    return math.log(int(mantissa)) + max(min(int(exponent), 10**300), -(10**300)) * math.log(2)


class Balls:
    """What both arithmetics offer. Scalars in a formula are ints, floats or `arb` numbers."""

    __array_ufunc__ = None
    values: Any
    precise: bool
    line: Line | None = None
    _memo: dict[Any, Any] | None = None

    def remembered(self, key: Any, compute: Callable[[], Any]) -> Any:
        """What `compute` gives for these points, worked out once."""
        if self._memo is None:
            self._memo = {}
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def __len__(self) -> int:
        return len(self.values)

    def __radd__(self, other: Any) -> Any:
        return self.__add__(other)

    def __rmul__(self, other: Any) -> Any:
        return self.__mul__(other)

    def __sub__(self, other: Any) -> Any:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Any:
        return self.__neg__().__add__(other)

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, other: Any) -> Any:
        raise NotImplementedError

    def __neg__(self) -> Any:
        raise NotImplementedError


class Floats(Balls):
    """Complex floats with a running bound on their error."""

    precise = False

    def __init__(self, values: Any, errors: Any = None) -> None:
        self.values = values
        self.errors = np.zeros(len(values)) if errors is None else errors

    @classmethod
    def of(cls, numbers: Any) -> Self:
        """From exact floats, or from FLINT balls."""
        if isinstance(numbers, np.ndarray) and numbers.dtype != object:
            return cls(numbers.astype(complex))
        values = np.array([complex(x) for x in numbers], dtype=complex)
        return cls(values, np.array([float(x.rad()) for x in numbers]) + ROUNDING * abs(values) + _UNDERFLOW)

    @classmethod
    def along(cls, line: Line) -> Self:
        heights = np.arange(line.start, line.stop) * float(2 * arb.pi() / ball(line.period))
        points = cls(line.real + 1j * heights, ROUNDING * heights)
        points.line = line
        return points

    def constant(self, value: Any) -> "Floats":
        number, error = _parts(value)
        return Floats(np.full(len(self), number, dtype=complex), np.full(len(self), error))

    def _rounded(self, values: Any, errors: Any) -> "Floats":
        return Floats(values, errors + (ROUNDING * abs(values) + _UNDERFLOW))

    def __add__(self, other: Any) -> "Floats":
        values, errors = _parts(other)
        return self._rounded(self.values + values, self.errors + errors)

    def __neg__(self) -> "Floats":
        return Floats(-self.values, self.errors)

    def __mul__(self, other: Any) -> "Floats":
        values, errors = _parts(other)
        spread = self.errors * (abs(values) + errors) + errors * abs(self.values)
        return self._rounded(self.values * values, spread)

    def __truediv__(self, other: Any) -> "Floats":
        values, errors = _parts(other)
        quotient, room = self.values / values, np.maximum(abs(values) - errors, 0)
        return self._rounded(quotient, (self.errors + errors * abs(quotient)) / room)

    def __rtruediv__(self, other: Any) -> "Floats":
        return self.constant(other) / self

    def __pow__(self, power: Any) -> "Floats":
        if isinstance(power, int) and 0 <= power < 100:
            values, size = self.values**power, abs(self.values) + self.errors
            return self._rounded(values, power * size ** max(power - 1, 0) * (self.errors + ROUNDING * size))
        if isinstance(power, int) and power > 0:
            return (self ** (power // 64)) ** 64 * self ** (power % 64)
        return (self.log() * power).exp()

    def exp(self) -> "Floats":
        values = np.exp(self.values)
        return self._rounded(values, abs(values) * np.expm1(self.errors))

    def log(self) -> "Floats":
        room = np.maximum(abs(self.values) - self.errors, 0)
        return self._rounded(np.log(self.values), self.errors / room + ROUNDING)

    def log1p(self) -> "Floats":
        """NumPy's own loses the real part of a small complex number."""
        x, y = self.values.real, self.values.imag
        values = np.log1p(x * (2 + x) + y * y) / 2 + 1j * np.arctan2(y, 1 + x)
        near, far = Floats(values, 2 * self.errors + 3 * ROUNDING * abs(values)), ~(abs(self.values) < 0.5)
        return near.replaced(far, (1 + self[far]).log())

    def sqrt(self) -> "Floats":
        values = np.sqrt(self.values)
        return self._rounded(values, self.errors / abs(values))

    def each(self, function: Callable[[acb], acb]) -> "Floats":
        pairs = zip(self.values.tolist(), self.errors.tolist(), strict=True)
        return Floats.of([function(acb(arb(z.real, error), arb(z.imag, error))) for z, error in pairs])

    def polynomial(self, coefficients: "Floats") -> "Floats":
        """The polynomial with these coefficients, from the constant up, at each point."""
        size = abs(self.values) + self.errors
        weights = abs(coefficients.values)
        slope = _horner(weights[1:] * np.arange(1, len(weights)), size)
        noise = _horner(coefficients.errors + 2 * ROUNDING * weights, size)
        return Floats(
            _horner(coefficients.values, self.values), noise + slope * (self.errors + ROUNDING * size)
        )

    def __getitem__(self, index: Any) -> "Floats":
        return Floats(self.values[index], self.errors[index])

    def replaced(self, index: Any, other: "Floats") -> "Floats":
        values, errors = self.values.copy(), self.errors.copy()
        values[index], errors[index] = other.values, other.errors
        return Floats(values, errors)

    def joined(self, other: "Floats") -> "Floats":
        return Floats(
            np.concatenate([self.values, other.values]), np.concatenate([self.errors, other.errors])
        )

    def middle(self) -> "Floats":
        return Floats(self.values)

    def widened(self, log_errors: Any) -> "Floats":
        return Floats(self.values, self.errors + np.exp(log_errors))

    def rough(self) -> Any:
        return self.values

    def log_sizes(self) -> Any:
        return np.log(abs(self.values))

    def log_errors(self) -> Any:
        return np.log(self.errors)

    def item(self, index: int) -> acb:
        value, error = complex(self.values[index]), float(self.errors[index])
        if not math.isfinite(abs(value) + error):
            return acb("nan")
        return acb(arb(value.real, error), arb(value.imag, error))

    @staticmethod
    def depth() -> float:
        """Minus the logarithm of one rounding error."""
        return -math.log(ROUNDING)

    def fourier(self) -> Callable[[Fraction], acb]:
        """The sum of the kth value times exp(2 pi i k x), as a function of x."""
        width = math.isqrt(len(self)) + 1
        table = np.pad(self.values, (0, -len(self) % width)).reshape(-1, width)
        steps = np.concatenate([np.arange(width), np.arange(len(table)) * width])
        # Each error is a bound for the worst case, and those of different terms add as their squares do.
        errors = self.errors + 3 * ROUNDING * abs(self.values)
        error = 1.5 * float(errors.max() * np.linalg.norm(errors / (errors.max() or 1)))

        def at(x: Fraction) -> acb:
            # The leading bits multiply exactly, so no phase loses accuracy with its index.
            leading, rest = divmod(x % 1 * 2**28, 1)
            turns = (steps * leading % 2**28 + steps * float(rest)) / 2**28
            waves = np.exp(2j * np.pi * (turns - np.rint(turns)))
            total = (table @ waves[:width]) @ waves[width:]
            return Floats(np.array([total]), np.array([error])).item(0)

        return at


class Precise(Balls):
    """FLINT's complex balls, at its current precision."""

    precise = True

    def __init__(self, values: Any) -> None:
        self.values = values

    @classmethod
    def of(cls, numbers: Any) -> Self:
        listed = numbers.tolist() if isinstance(numbers, np.ndarray) else numbers
        return cls(np.fromiter(map(acb, listed), object, len(listed)))

    @classmethod
    def along(cls, line: Line) -> Self:
        step = 2 * arb.pi() / ball(line.period)
        points = cls.of([acb(line.real, k * step) for k in range(line.start, line.stop)])
        points.line = line
        return points

    def constant(self, value: Any) -> "Precise":
        return Precise.of([value] * len(self))

    def __add__(self, other: Any) -> "Precise":
        return Precise(self.values + _operand(other))

    def __neg__(self) -> "Precise":
        return Precise(-self.values)

    def __mul__(self, other: Any) -> "Precise":
        return Precise(self.values * _operand(other))

    def __truediv__(self, other: Any) -> "Precise":
        return Precise(self.values / _operand(other))

    def __rtruediv__(self, other: Any) -> "Precise":
        return Precise(_operand(other) / self.values)

    def __pow__(self, power: Any) -> "Precise":
        return self.each(lambda z: z**power)

    def exp(self) -> "Precise":
        return self.each(acb.exp)

    def log(self) -> "Precise":
        return self.each(acb.log)

    def log1p(self) -> "Precise":
        return self.each(acb.log1p)

    def sqrt(self) -> "Precise":
        return self.each(acb.sqrt)

    def each(self, function: Callable[[acb], acb]) -> "Precise":
        return Precise(np.fromiter(map(function, self.values), object, len(self)))

    def polynomial(self, coefficients: "Precise") -> "Precise":
        return self.each(_blocked(list(coefficients.values)))

    def __getitem__(self, index: Any) -> "Precise":
        return Precise(self.values[index])

    def replaced(self, index: Any, other: "Precise") -> "Precise":
        values = self.values.copy()
        values[index] = other.values
        return Precise(values)

    def joined(self, other: "Precise") -> "Precise":
        return Precise(np.concatenate([self.values, other.values]))

    def middle(self) -> "Precise":
        return self.each(acb.mid)

    def widened(self, log_errors: Any) -> "Precise":
        radii = (_spread(x) for x in np.broadcast_to(log_errors, len(self)).tolist())
        return self + Precise.of([acb(radius, radius) for radius in radii])

    def rough(self) -> Any:
        return np.array([complex(z) for z in self.values], dtype=complex)

    def log_sizes(self) -> Any:
        return np.array([log_size(z) for z in self.values])

    def log_errors(self) -> Any:
        return np.array([log_size(z.rad()) for z in self.values])

    def item(self, index: int) -> acb:
        return self.values[index]

    @staticmethod
    def depth() -> float:
        return ctx.prec * math.log(2)

    def fourier(self) -> Callable[[Fraction], acb]:
        polynomial = _blocked(list(self.values))
        return lambda x: polynomial(acb(ball(2 * x % 2)).exp_pi_i())


def _parts(x: Any) -> tuple[Any, Any]:
    if isinstance(x, Floats):
        return x.values, x.errors
    if isinstance(x, arb | acb):
        value = complex(x)
        return value, ROUNDING * abs(value) + float(x.rad()) + (0 if x.is_zero() else _UNDERFLOW)
    return x, 0.0


def _operand(x: Any) -> Any:
    return x.values if isinstance(x, Precise) else np.array([acb(x)], dtype=object)


def _spread(log_radius: float) -> arb:
    if log_radius == -math.inf:
        return arb(0)
    return arb(0, (1, math.ceil(log_radius / math.log(2)))) if math.isfinite(log_radius) else arb("nan")


def _horner(coefficients: Any, x: Any) -> Any:
    if len(coefficients) <= 1:
        return np.full(len(x), coefficients.sum())
    if len(coefficients) <= _BLOCK:
        if len(x) < 100:
            return (np.vander(x, len(coefficients), increasing=True) * coefficients).sum(axis=1)
        return np.polyval(coefficients[::-1], x)
    if len(x) > 4096:
        return np.concatenate([_horner(coefficients, x[i : i + 4096]) for i in range(0, len(x), 4096)])
    width = min(len(coefficients), max(_BLOCK, math.isqrt(len(coefficients))))
    powers = np.vander(x, width, increasing=True)
    blocks = np.pad(coefficients, (0, -len(coefficients) % width)).reshape(-1, width) @ powers.T
    total, step = blocks[-1], powers[:, -1] * x
    for block in blocks[-2::-1]:
        total = total * step + block
    return total


def _blocked(coefficients: list[acb]) -> Callable[[acb], acb]:
    """A ball widens at each turn in the complex plane, so no power is reached by many steps."""
    width = _BLOCK * _BLOCK // 4
    blocks = [acb_poly(coefficients[i : i + width]) for i in range(0, len(coefficients), width)]
    return lambda z: sum((block(z) * z ** (i * width) for i, block in enumerate(blocks)), acb(0))
