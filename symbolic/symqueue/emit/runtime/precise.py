"""Evaluation at one point, at a precision that rises until the error bound is met."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from symqueue.emit.runtime.arithmetic import _Arithmetic, _Domain, _Formula, _NotReal, _NoValue

_MOST_DIGITS = 3000
_Point = Mapping[str, Any]  # each value is a callable, or the exact pair (real, imaginary or None)


class _FloatsOnly(ArithmeticError):
    """A caller's transform gave fewer digits than the point needs."""


class _Precise(_Arithmetic):
    """A number system of any precision, used as a context manager."""

    number: Any
    call: Any
    __enter__: Any
    __exit__: Any

    def __init__(self, digits: int, is_complex: bool) -> None:
        self.digits, self.is_complex, self.met_floats = digits, is_complex, False

    def transform(self, function: Callable[..., Any], order: int, x: Any, error: Any) -> tuple[Any, Any]:
        """A derivative of the caller's transform at x, and its absolute error, given that of x."""
        value, unit = self.call(function, x)
        if not order:
            moved = self.call(function, x + (error * self.unit + abs(x) * unit))[0]
            return value, (abs(moved - value) + 2 * abs(value) * unit) / self.unit
        width = (1 + abs(x)) * self.exp(self.log(unit) / (order + 1))
        near, far = (
            sum(
                (-1) ** (order - j) * math.comb(order, j) * self.call(function, x + j * h)[0]
                for j in range(order + 1)
            )
            / h**order
            for h in (width, 2 * width)
        )
        noise = 2 ** (order + 1) * abs(value) * unit / width**order
        return near, (2 * abs(far - near) + noise) * (1 / self.unit + error / width)


def _rational(name: str, value: Any) -> Fraction:
    try:
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if hasattr(value, "_mpf_"):
            negative, mantissa, exponent, bits = value._mpf_
            if bits < 0:
                raise ValueError
            return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)
        return Fraction(*value.as_integer_ratio())
    except (AttributeError, OverflowError, ValueError):
        raise ValueError(f"{name} must be a finite number, not {value!r}") from None


def _exact_point(
    arguments: Mapping[str, Any], domain: _Domain, transforms: Mapping[str, Any]
) -> dict[str, Any]:
    point: dict[str, Any] = {}
    for name, value in arguments.items():
        if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
            point[name] = _rational(name, value.real), _rational(name, value.imag)
        else:
            point[name] = _rational(name, value), None
    for name in domain.whole:
        if point[name][0].denominator != 1:
            raise ValueError(f"{name} must be a whole number, not {arguments[name]}")
        point[name] = int(point[name][0]), point[name][1]
    for name, function in transforms.items():
        if not callable(function):
            raise ValueError(f"{name} must be a function of s, such as lambda s: 2 / (2 + s)")
        point[name] = function
    return point


def _show(x: Any) -> str:
    return f"{float(x):.15g}" if abs(x) < 10**308 else "more than 1e308 in size"


def _describe(point: _Point) -> str:
    pairs = {name: x for name, x in point.items() if not callable(x)}
    return ", ".join(f"{name}={_show(a)}" + (f"+{_show(b)}j" if b else "") for name, (a, b) in pairs.items())


def _run(m: _Precise, formula: _Formula, point: _Point) -> tuple[Any, Any]:
    value, error = formula(m, *(x if callable(x) else m.number(*x) for x in point.values()))
    return value, (4 * error + 4) * m.unit if m.is_complex else (error + 1) * m.unit


def _check(system: type[_Precise], point: _Point, domain: _Domain) -> None:
    """Raise ValueError unless the point lies in the domain."""
    for name in domain.positive + domain.real + domain.whole:
        if point[name][1]:
            raise ValueError(f"{name} must be real")
        if name in domain.positive and point[name][0] <= 0:
            raise ValueError(f"{name} must be positive, not {_show(point[name][0])}")
    for formula, names, relation, limit, complaint in domain.conditions:
        side, value = 0, limit
        for digits in (40, 800):
            with system(digits, False) as m:
                try:
                    value, error = _run(m, formula, {name: point[name] for name in names})
                except ArithmeticError:
                    continue
                if abs(value - limit) > abs(value) * error:
                    side = 1 if value > limit else -1
                    break
        if side not in {"<": (-1,), "<=": (-1, 0), "!=": (-1, 1)}[relation]:
            raise ValueError(complaint.replace("{}", _show(value)))


def _refine(
    system: type[_Precise], formula: _Formula, point: _Point, goal: int, precisions: Sequence[int]
) -> Any:
    """The value to `goal` digits, at the first precision that gives as many; None if none does."""
    is_complex = any(not callable(x) and x[1] is not None for x in point.values())
    not_real = 0
    for digits in precisions:
        with system(digits, is_complex) as m:
            try:
                value, error = _run(m, formula, point)
                if error * 10 ** (min(goal, 12) if m.met_floats else goal) <= 1:
                    return value
            except _NotReal:
                # Once may be rounding.
                not_real += 1
                if not_real == 2 and not m.met_floats:
                    raise
            except ArithmeticError:
                pass
            if m.met_floats:
                raise _FloatsOnly
    return None


def _check_convergence(system: type[_Precise], formula: _Formula, point: _Point, domain: _Domain) -> None:
    """Raise ValueError at a real point where a transform diverges, though its formula may have a value."""
    if domain.origin is None:
        return
    name, (x, imaginary) = next(iter(point.items()))
    if imaginary or (abs(x) <= 1 if domain.origin else x >= 0):
        return
    x = abs(x) if domain.origin else x
    sizes = {
        key: y if callable(y) or not y[1] else (Fraction(math.hypot(*y)), None) for key, y in point.items()
    }

    def sign(keeper: _Formula, names: Iterable[str], at: Fraction) -> int:
        moved = {**sizes, name: (at, None)}
        real = {key: moved[key] if callable(moved[key]) else (moved[key][0], None) for key in names}
        value = _refine(system, keeper, real, 1, (20, 60, 150, 400))
        return 0 if not value else 1 if value > 0 else -1

    start = domain.origin + min(abs(x - domain.origin), 1) * Fraction(1 if domain.origin else -1, 2**100)
    for keeper, names in ((formula, tuple(point)), *domain.sign_keepers):
        try:
            here = sign(keeper, names, x)
            converges = here >= 0 if keeper is formula else here * sign(keeper, names, start) > 0
        except _NotReal:
            converges = False
        except _FloatsOnly:
            continue
        if not converges:
            raise ValueError(f"the transform diverges at {_describe(point)}")


def _nearby(point: _Point, direction: int, distance: Fraction) -> _Point:
    """A point close by. Each direction moves each argument, whole numbers apart, by its own amount."""
    moved = dict(point)
    for place, (name, x) in enumerate(point.items()):
        if not callable(x) and isinstance(x[0], Fraction):
            sign = (-1) ** (direction + (direction >= 4 and place > 0))
            weight = Fraction(1024 + pow(5 + direction, 7 + place, 1021), 1024)
            moved[name] = x[0] + sign * weight * distance * (abs(x[0]) or 1), x[1]
    return moved


def _limit(system: type[_Precise], formula: _Formula, point: _Point, goal: int, spread: int) -> Any:
    """The value that the formula approaches from two directions: opposite ones, where both are real."""
    for depth in (goal + 6 + spread, 3 * goal + 2 * spread, 340 + goal + spread, 700 + 2 * goal + spread):
        first = 2 * depth + goal
        precisions = [first << n for n in range(8) if n < 2 or first << n <= _MOST_DIGITS]
        values = []
        for direction in range(8):
            try:
                near = _nearby(point, direction, Fraction(1, 2 ** (10 * depth // 3)))
                values.append(_refine(system, formula, near, goal + 2, precisions))
            except _NotReal:
                continue
            if len(values) == 2:
                break
        else:
            raise _NotReal
        one, other = values
        if one is None or other is None:
            return None
        with system(goal + 10, False):
            if abs(one) == math.inf or abs(other) == math.inf:
                if one == other:
                    return one
                break
            if abs(one - other) * 10**goal <= abs(one):
                return (one + other) / 2
            if (abs(one) + abs(other)) * 10 ** (310 + goal) < 1 and depth > 340:
                return 0 * abs(one)
            if abs(one) > 10 ** (310 + goal) and depth > 340:
                break
    raise _NoValue(f"the formula has a pole or a jump at {_describe(point)}")


def _value_at(system: type[_Precise], formula: _Formula, point: _Point, goal: int) -> Any:
    """The formula's value to `goal` digits, or its limit where it reads 0/0."""
    parts = [part for x in point.values() if not callable(x) for part in x if part]
    spread = max((abs(x.numerator.bit_length() - x.denominator.bit_length()) for x in parts), default=0) // 3
    try:
        try:
            value = _refine(system, formula, point, goal, (goal + 20, 2 * goal + 50 + 3 * spread))
        except _NotReal:
            value = None  # the point may lie on the very edge of the real domain
        if value is None:
            value = _limit(system, formula, point, goal, spread)
    except _NotReal:
        raise _NoValue(f"the formula has no real value at {_describe(point)}") from None
    except _FloatsOnly:
        raise _NoValue(
            f"12 digits cannot be had at {_describe(point)} from a transform that is computed in floats. "
            "Write it with exact constants, arithmetic operators and the functions of NumPy (of mpmath "
            "under that target) instead of math, or export the model with its own law."
        ) from None
    if value is None:
        raise _NoValue(f"{_MOST_DIGITS} digits are too few to establish the value at {_describe(point)}")
    return value
