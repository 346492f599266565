"""Power series with terms that are not negative, held in NumPy arrays of floats or of balls.

Every operation only adds and multiplies, so each term keeps its relative accuracy however small it is.
The FFT's error is relative to the largest term, so it serves only where that is seen to be harmless.
"""

from collections.abc import Sequence
from math import isqrt
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly, arb_series, ctx

from symqueue.errors import LimitError
from symqueue.numerics.precision import flint_precision

Array = np.ndarray

# About a minute's work, in multiplications of floats.
MAX_WORK = 400_000_000_000
_LONG = 8192
_PIECE = 1536


def suffix_sums(terms: Array, beyond: Any) -> Array:
    """For each n, `beyond` plus the terms after the nth, added from the far end."""
    return np.cumsum(np.concatenate(([beyond], terms[:0:-1])))[::-1]


def require_affordable(work: float) -> None:
    if work > MAX_WORK:
        raise LimitError(
            f"this needs about {work:.0e} operations, and the limit is {MAX_WORK:.0e}; "
            "ask for a lower state, fewer departures or fewer digits"
        )


def _convolved(left: Array, right: Array, stop: int, start: int = 0) -> Array:
    """Terms `start` to `stop` of a product, or to its end.

    Long factors have their first terms multiplied directly. What is left of a heavy tail is flat enough
    for the FFT, which is kept if its error is below 2e-17 n of each term n.
    """
    left, right, cut = left[:stop], right[:stop], _LONG // 8
    size = min(stop, len(left) + len(right) - 1)
    while 8 * cut <= min(len(left), len(right)):
        require_affordable(2 * cut * size)
        points = 1 << (len(left) + len(right)).bit_length()
        spectrum = np.fft.rfft(left[cut:], points) * np.fft.rfft(right[cut:], points)
        terms = np.zeros(size)
        terms[2 * cut :] = np.fft.irfft(spectrum, points)[: size - 2 * cut]
        _add_product(terms, left[:cut], right, start)
        _add_product(terms[cut:], left[cut:], right[:cut], start - cut)
        error = 1e-16 * points.bit_length() * _norm(left[cut:]) * _norm(right[cut:])
        checked = np.arange(max(start, 2 * cut), size)
        if (error < 2e-17 * checked * terms[checked]).all():
            return terms[start:size]
        cut *= 4
    return _direct(left, right, size, start)


def _direct(left: Array, right: Array, size: int, start: int = 0) -> Array:
    if min(len(left), len(right)) <= _PIECE:
        return np.convolve(left, right)[start:size]
    require_affordable(len(left) * len(right) / 2)
    terms = np.zeros(size)
    _add_product(terms, left, right, start)
    return terms[start:]


def _add_product(terms: Array, left: Array, right: Array, start: int) -> None:
    """Add the product to `terms`, from `start` on at least, in pieces that stay in the cache."""
    left, right = sorted((left, right), key=len)
    for offset in range(0, min(len(left), len(terms)), _PIECE):
        skipped = max(0, start - offset - _PIECE)
        rest = right[skipped : len(terms) - offset]
        if len(rest):
            part = np.convolve(left[offset : offset + _PIECE], rest)[: len(terms) - offset - skipped]
            terms[offset + skipped : offset + skipped + len(part)] += part


def _norm(terms: Array) -> float:
    largest = terms.max()
    return float(largest * np.sqrt(np.square(terms / largest).sum())) if largest else 0.0


class Floats:
    """Doubles. Whatever underflows is dropped."""

    dtype: type = float
    zero: Any = 0.0
    # A term below 2**-floor counts as negligible.
    floor = 1110
    tiny: Any = 0.0

    def array(self, values: Sequence[Any]) -> Array:
        return np.fromiter(values, self.dtype, len(values))

    def filled(self, length: int, value: Any = None) -> Array:
        return np.full(length, self.zero if value is None else value, self.dtype)

    def padded(self, terms: Array, length: int) -> Array:
        missing = length - len(terms)
        return np.concatenate((terms, self.filled(missing))) if missing > 0 else terms[:length]

    def significant(self, terms: Array) -> tuple[int, int]:
        """The range outside which every term is negligible."""
        (found,) = terms.nonzero()
        return (int(found[0]), int(found[-1]) + 1) if len(found) else (0, 0)

    def cost(self, left: int, right: int) -> float:
        return left * right

    def convolve(self, left: Array, right: Array) -> Array:
        return _direct(left, right, len(left) + len(right) - 1)

    def product(self, left: Array, right: Array, length: int) -> Array:
        (a, b), (c, d) = self.significant(left[:length]), self.significant(right[:length])
        b, d, result = min(b, length - c), min(d, length - a), self.filled(length)
        if a < b and c < d:
            terms = _convolved(left[a:b], right[c:d], length - a - c)
            result[a + c : a + c + len(terms)] = terms
        return result

    def matrix(self, rows: Sequence[Array]) -> Any:
        width = max(1, *map(len, rows))
        return np.array([self.padded(row, width) for row in rows])

    def combination(self, weights: Array, matrix: Any) -> Array:
        """The rows of `matrix`, weighted and added."""
        return np.einsum("i,ij->j", weights, matrix)

    def compose(self, outer: Array, inner: Array, length: int) -> Array:
        """outer(inner(z)), where inner(0) = 0, by baby steps and giant steps."""
        outer = outer[: max(1, self.significant(outer[:length])[1])]
        stride = isqrt(len(outer))
        require_affordable(
            stride * self.cost(length, min(length, stride * self.significant(inner[:length])[1]))
        )
        powers = [self.padded(self.array([1.0]), length)]
        while len(powers) <= stride:
            powers.append(self.product(powers[-1], inner, length))
        babies, result = np.array(powers[:-1]), self.filled(length)
        for start in reversed(range(0, len(outer), stride)):
            weights = self.padded(outer[start : start + stride], stride)
            result = self.product(result, powers[-1], length) + self.combination(weights, babies)
        return result

    def continued(self, known: Array, kernel: Array, length: int) -> Array:
        """More terms of 1/(stay - kernel[1] z - kernel[2] z**2 - ...), which has the `known` start.

        The known terms spill over their end, and the spill is renewed in the same way: the
        length doubles, and with it the error, which so stays in proportion to n/len(known).
        """
        reach, size = self.significant(kernel[:length])[1], len(known)
        result = self.padded(known, length)
        while size < length and reach > 1:
            step, first = min(size, length - size), max(0, size - reach + 1)
            if size - first > _LONG:
                spill = _convolved(kernel[:reach], result[:size], size + step, size)
            else:
                window = self.padded(kernel[1:], size - first + min(step, reach - 1) - 1)
                spill = np.convolve(window, result[first:size], "valid")
            result[size : size + step] = self.product(result, spill, step)
            size += step
        return result


class ShallowFloats(Floats):
    """Doubles that drop terms below 2**-floor, for a caller that keeps count of what is lost."""

    def __init__(self, floor: int) -> None:
        self.floor, self.tiny = floor, 2.0**-floor

    def significant(self, terms: Array) -> tuple[int, int]:
        return super().significant(terms > self.tiny)


class Balls(Floats):
    """Balls at FLINT's current precision."""

    dtype = object
    zero = arb(0)

    def __init__(self, floor: int) -> None:
        self.floor, self.tiny = floor, arb((1, -floor))

    def significant(self, terms: Array) -> tuple[int, int]:
        start, stop = 0, len(terms)
        while start < stop and terms[stop - 1].mid() < self.tiny:
            stop -= 1
        while start < stop and terms[start].mid() < self.tiny:
            start += 1
        return start, stop

    def cost(self, left: int, right: int) -> float:
        return 50 * (ctx.prec + self.floor / 2) * (left + right)

    def convolve(self, left: Array, right: Array) -> Array:
        # FLINT splits a product whose terms span much more than its precision, which is far slower.
        with flint_precision(max(ctx.prec, self.floor // 2)):
            terms = (arb_poly(left.tolist()) * arb_poly(right.tolist())).coeffs()
        return self.padded(self.array(terms), len(left) + len(right) - 1)

    def product(self, left: Array, right: Array, length: int) -> Array:
        require_affordable(self.cost(length, length))
        with flint_precision(ctx.prec, length):
            return self._terms(self._series(left, length) * self._series(right, length), length)

    def matrix(self, rows: Sequence[Array]) -> Any:
        return arb_mat(super().matrix(rows).tolist())

    def combination(self, weights: Array, matrix: Any) -> Array:
        return self.array((arb_mat([weights.tolist()]) * matrix).entries())

    def compose(self, outer: Array, inner: Array, length: int) -> Array:
        require_affordable(isqrt(length) * self.cost(length, length))
        with flint_precision(ctx.prec, length):
            shifted = arb_series([0, *inner[1:length]], prec=length)
            if not shifted.length():
                return self.padded(outer[:1], length)
            return self._terms(self._series(outer, length)(shifted), length)

    def renewal(self, stay: arb, kernel: Array, length: int) -> Array:
        """1/(stay - kernel[1] z - kernel[2] z**2 - ...). Newton's steps meet terms of one sign only."""
        require_affordable(2 * self.cost(length, length))
        if not stay > 0:
            return self.filled(length, arb(0, "inf"))
        with flint_precision(ctx.prec, length):
            below = arb_series([-stay, *kernel[1:length].tolist()], prec=length)
            return self._terms((-below).inv(), length)

    def _series(self, terms: Array, length: int) -> arb_series:
        return arb_series(terms[:length].tolist(), prec=length)

    def _terms(self, series: arb_series, length: int) -> Array:
        return self.padded(self.array(series.coeffs()), length)
