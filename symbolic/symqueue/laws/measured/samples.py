"""Samples held as arrays of distinct values and counts, with exact sums over them."""

import hashlib
import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
import sympy
from flint import acb, arb, fmpz

from symqueue.laws.tilted import TiltedMoment

# Python numbers are made this many at a time, so that only arrays grow with the samples.
_CHUNK = 50_000
_CACHED_SUMS = 256


class Samples(sympy.AtomicExpr):
    """Sorted distinct `values`, each meaning the decimal that it prints as, and their `counts`."""

    is_commutative = True
    is_number = False
    values: np.ndarray
    counts: np.ndarray

    def __new__(cls, values: np.ndarray, counts: np.ndarray) -> "Samples":
        samples = super().__new__(cls)
        samples.values, samples.counts, samples.size = values, counts, int(counts.sum())
        samples._digest = hashlib.sha256(values.tobytes() + counts.tobytes()).hexdigest()
        samples._moments, samples._sums = {}, {}
        return samples

    def __getnewargs__(self) -> tuple[np.ndarray, np.ndarray]:
        return self.values, self.counts

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def _sympystr(self, printer: Any) -> str:
        return f"<{self.size:,} samples>"

    def _latex(self, printer: Any) -> str:
        return str(self.size)

    @cached_property
    def _decimals(self) -> tuple[np.ndarray, np.ndarray]:
        """Whole numbers m and p, such that each value is m/10**p."""
        values = self.values
        for places in range(16):
            # Two decimals of at most 15 digits never round to one float.
            if values[-1] >= 10.0 ** (15 - places):
                break
            scaled = np.rint(values * 10.0**places)
            if np.array_equal(scaled / 10.0**places, values):
                return scaled.astype(np.int64), np.full(len(values), places)
        digits, powers = np.empty((2, len(values)), np.int64)
        for start in range(0, len(values), _CHUNK):
            part = slice(start, start + _CHUNK)
            text = np.array(list(map(repr, values[part].tolist())), "S")
            digits[part], powers[part] = _read_decimals(text)
        return digits, powers

    def _groups(self) -> Iterator[tuple[int, list[int], list[int]]]:
        """Numbers of decimal places, each with the digits and the counts of values that have so many."""
        digits, places = self._decimals
        for place in np.unique(places).tolist():
            (chosen,) = np.nonzero(places == place)
            for start in range(0, len(chosen), _CHUNK):
                part = chosen[start : start + _CHUNK]
                yield place, digits[part].tolist(), self.counts[part].tolist()

    def lattice(self) -> tuple[list[int], int]:
        """The values as whole numerators, and their common denominator."""
        digits, places = self._decimals
        most = max(int(places.max()), 0)
        scales = {place: 10 ** (most - place) for place in np.unique(places).tolist()}
        return [m * scales[p] for m, p in zip(digits.tolist(), places.tolist(), strict=True)], 10**most

    def moment(self, n: int) -> sympy.Expr:
        if n not in self._moments:
            total = sympy.S.Zero
            for places, digits, counts in self._groups():
                powers: Any = map(pow, digits, repeat(n)) if n > 1 else digits if n else repeat(1)
                total += sum(map(operator.mul, powers, counts)) * sympy.Integer(10) ** (-places * n)
            self._moments[n] = total / self.size
        return self._moments[n]

    def tilted(self, orders: range, s: acb, bits: int) -> list[acb]:
        """The mean of x**k exp(-s x) for each k in `orders`, at FLINT's current precision of `bits`."""
        key = (orders, s.mid().repr(), bits)
        if (known := self._sums.get(key)) is not None:
            return known
        rate: Any = -s.real if s.imag == 0 else -s
        totals = [acb(0)] * len(orders)
        for places, digits, counts in self._groups():
            unit, whole = arb(10) ** -places, list(map(fmpz, digits))
            terms = list(map(type(rate).exp, map(operator.mul, repeat(rate * unit), whole)))
            if orders[0] or self.size > len(self.values):
                terms = [
                    term * (c * m ** orders[0]) for term, c, m in zip(terms, counts, digits, strict=True)
                ]
            for j, k in enumerate(orders):
                if j:
                    terms = list(map(operator.mul, terms, whole))
                totals[j] += sum(terms[1:], terms[0]) * unit**k / self.size
        if len(self._sums) >= _CACHED_SUMS:
            self._sums.clear()
        self._sums[key] = totals
        return totals


def _read_decimals(text: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The digits, as a whole number, and the decimal places of each of an array of printed floats."""
    digits, places = np.zeros((2, len(text)), np.int64)
    after_point, in_exponent = np.zeros((2, len(text)), bool)
    for characters in np.ascontiguousarray(text.view(np.uint8).reshape(len(text), -1).T):
        in_exponent |= characters == ord("e")
        is_digit = (characters >= ord("0")) & ~in_exponent
        digits = np.where(is_digit, 10 * digits + (characters - ord("0")), digits)
        places += is_digit & after_point
        after_point |= characters == ord(".")
    places[in_exponent] -= np.array([int(item.partition(b"e")[2]) for item in text[in_exponent]], np.int64)
    return digits, places


class SampleTransform(TiltedMoment):
    """``SampleTransform(samples, k, s)`` is the mean of x**k exp(-s x) over the samples."""

    @property
    def is_number(self) -> bool:
        return all(argument.is_number for argument in self.args[1:])

    @classmethod
    def _power_moment(cls, samples: Samples, k: sympy.Expr) -> sympy.Expr:
        return samples.moment(int(k))

    def _balls(self, orders: Sequence[sympy.Expr], s: acb, bits: int) -> list[acb]:
        return self.args[0].tilted(range(int(orders[0]), int(orders[-1]) + 1), s, bits)

    def _head(self, printer: Any) -> str:
        return rf"\hat{{S}}_{{{self.args[0].size}}}"
