"""States too far out for a table, where a light tail has long since become geometric."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symqueue.algebra.balls import as_float
from symqueue.errors import UnsupportedError
from symqueue.laws.count_numbers.asymptote import tail_asymptote
from symqueue.laws.count_numbers.tables import BallTables
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision, private_context

# From this state on it is worth finding the asymptote.
FAR = 1_000_000
_CHECKPOINTS = (512, 4096, 32768)
_GUARD_DIGITS = 12


@dataclass(frozen=True)
class FarTail:
    """P(X > n) = constant * exp(-rate * n), to a relative error of `error`, for n from FAR up."""

    rate: Any
    constant: Any
    error: Any
    context: Any

    def value(self, method: str, n: int) -> Any:
        tail = self.constant * self.context.exp(-self.rate * n)
        return {"sf": tail, "cdf": 1 - tail, "pmf": tail * self.context.expm1(self.rate)}[method]

    def quantile(self, p: Fraction) -> int | None:
        """None if it is not far, or if it is too near a tie to tell."""
        level = self.context.mpf(p.denominator - p.numerator) / p.denominator
        position = self.context.log(self.constant / level) / self.rate
        margin = self.error * (position + 1 / self.rate)
        low, high = (int(self.context.ceil(position + sign * margin)) for sign in (-1, 1))
        return low if low == high > FAR else None


def far_tail(count: Quantity, digits: int, top: int) -> FarTail | None:
    """The asymptote, if the table meets it at two checkpoints. What it leaves out falls faster still."""
    digits += _GUARD_DIGITS + math.ceil(math.log10(top))
    try:
        rate, constant = tail_asymptote(count, digits + 6)
    except UnsupportedError:
        return None
    context = private_context(digits + 10)
    tail = FarTail(context.mpf(rate), context.mpf(constant), context.mpf(10) ** -digits, context)
    bits = context.prec + 32
    for n in _CHECKPOINTS:
        with flint_precision(bits):
            terms = BallTables(bits, bits + 64 + int(2 * n * tail.rate)).of(count, 1, n + 1)
        if all(
            terms[m].rel_accuracy_bits() > bits - 64
            and abs(context.mpf(as_float(terms[m], bits)) / tail.value("sf", m) - 1) < tail.error
            for m in (n // 2 + 1, n)
        ):
            return tail
        if n * tail.rate > 1000:
            break
    return None
