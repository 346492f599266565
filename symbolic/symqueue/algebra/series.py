"""Truncated power series, as lists of coefficients from a ring.

Every function takes the `length` of its answer, and treats missing coefficients as zero.
"""

from collections.abc import Sequence
from math import isqrt
from typing import Any, Protocol

import sympy
from flint import fmpq, fmpq_series

from symqueue.numerics.precision import flint_precision

Element = Any
Series = list[Element]


class Ring(Protocol):
    one: Element
    zero: Element
    # What callers have computed in this ring and may need again.
    memo: dict[object, Any]

    def element(self, expr: sympy.Expr) -> Element: ...
    def is_zero(self, value: Element) -> bool | None: ...
    def inverse(self, value: Element) -> Element: ...
    def lowest_terms(self, value: Element) -> Element: ...
    def monic(self, series: Series) -> Series: ...
    def dot(self, left: Sequence[Element], right: Sequence[Element]) -> Element: ...
    def product(self, left: Series, right: Series, length: int) -> Series: ...

    def prefers_products(self, series: Sequence[Element]) -> bool:
        """Whether whole products of such series beat working coefficient by coefficient."""


def padded(ring: Ring, series: Series, length: int) -> Series:
    return series[:length] + [ring.zero] * (length - len(series))


def scaled(series: Series, factor: Element) -> Series:
    return [value * factor for value in series]


def derivative(series: Series) -> Series:
    return [value * n for n, value in enumerate(series)][1:]


def schoolbook_product(ring: Ring, left: Series, right: Series, length: int) -> Series:
    if len(left) > len(right):
        left, right = right, left
    right = padded(ring, right, length)
    return [ring.dot(left, right[max(0, n - len(left) + 1) : n + 1][::-1]) for n in range(length)]


def reciprocal(ring: Ring, monic: Series, length: int) -> Series:
    """1/f for a series that starts with 1."""
    result = [ring.one]
    if length > 32 and len(_trimmed(monic)) > 8 and ring.prefers_products(monic):
        while len(result) < length:
            known, wanted = len(result), min(2 * len(result), length)
            error = ring.product(monic[:wanted], result, wanted)[known:]
            result += [-value for value in ring.product(result, error, wanted - known)]
    tail = _trimmed(monic)[1:]
    while len(result) < length:
        result.append(-ring.dot(tail, _latest(result, len(tail))))
    return result[:length]


def whole_power(ring: Ring, series: Series, exponent: int, length: int) -> Series:
    if exponent <= 1:
        return padded(ring, series if exponent else [ring.one], length)
    half = whole_power(ring, series, exponent // 2, length)
    square = ring.product(half, half, length)
    return ring.product(square, series, length) if exponent % 2 else square


def power(ring: Ring, monic: Series, exponent: Element, length: int) -> Series:
    """f**exponent for a series that starts with 1, from f g' = exponent f' g."""
    result = [ring.one]
    tail = _trimmed(monic)[1:]
    for n in range(1, length):
        weights = [value * (exponent * k - (n - k)) for k, value in enumerate(tail[:n], 1)]
        result.append(ring.dot(weights, _latest(result, len(weights))) / n)
    return result[:length]


def exponential(ring: Ring, series: Series, length: int) -> Series:
    """exp(f - f(0))."""
    slope, result = derivative(_trimmed(series)), [ring.one]
    for n in range(1, length):
        result.append(ring.dot(slope, _latest(result, len(slope))) / n)
    return result[:length]


def logarithm(ring: Ring, monic: Series, length: int) -> Series:
    """log f for a series that starts with 1."""
    slope = ring.product(derivative(monic), reciprocal(ring, monic, length - 1), length - 1)
    return [ring.zero, *(value / n for n, value in enumerate(slope, 1))]


def compose(ring: Ring, outer: Series, inner: Series, length: int) -> Series:
    """f(g - g(0))."""
    slope = _trimmed(inner[:length])[1:]
    result = padded(ring, outer[:1], length)
    if len(slope) == 1:
        scale = ring.one
        for n, value in enumerate(outer[1:length], 1):
            scale *= slope[0]
            result[n] = value * scale
        return result
    term = [ring.one]
    for n, value in enumerate(outer[1:length], 1):
        term = ring.product(term, slope, length - n)
        for k, coefficient in enumerate(term, n):
            result[k] = result[k] + value * coefficient
    return result


def revert(ring: Ring, series: Series, length: int) -> Series:
    """The inverse function of f - f(0), by Lagrange's formula.

    The powers of x/f are split into baby steps and giant steps, so that only about 2*sqrt(length)
    series are multiplied (Johansson, Mathematics of Computation 84, 2015).
    """
    if length <= 1:
        return [ring.zero][:length]
    if length > 64 and all(isinstance(value, fmpq) for value in series):
        with flint_precision(53, series_length=length):
            return padded(ring, fmpq_series([0, *series[1:length]], prec=length).reversion().coeffs(), length)
    ratio = reciprocal(ring, ring.monic(series[1:length]), length - 1)
    stride = isqrt(length - 1)
    babies = [padded(ring, [ring.one], length - 1), ratio]
    while len(babies) <= stride:
        babies.append(ring.product(babies[-1], ratio, length - 1))
    result, giant, scale = [ring.zero], babies[0], ring.one
    unit = ring.inverse(series[1])
    for n in range(1, length):
        if n % stride == 0:
            giant = ring.product(giant, babies[stride], length - 1)
        scale *= unit
        result.append(ring.dot(giant[:n], babies[n % stride][:n][::-1]) * scale / n)
    return result


def _latest(series: Series, count: int) -> Series:
    """The last `count` coefficients, last first."""
    return series[: -count - 1 : -1]


def _trimmed(series: Series) -> Series:
    length = len(series)
    while length > 1 and series[length - 1] == 0:
        length -= 1
    return series[:length]
