"""The density, distribution function, tail and quantiles of times."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import arb, ctx

from symqueue.algebra.balls import as_float
from symqueue.errors import AccuracyError, LimitError, UnsupportedError
from symqueue.laws.quantity import Quantity
from symqueue.laws.time_numbers.asymptote import pole
from symqueue.laws.time_numbers.atoms import Atoms
from symqueue.laws.time_numbers.distribution import Distribution, OneSided
from symqueue.laws.time_numbers.node import number
from symqueue.laws.time_numbers.percentiles import Search
from symqueue.laws.time_numbers.structure import Compiler
from symqueue.laws.time_numbers.two_sided import bilateral, distribution_of
from symqueue.numerics.ball_arrays import ball, fraction
from symqueue.numerics.precision import flint_precision

Points = Sequence[int | Fraction]
_BELOW_ALL_FLOATS = -750.0


def pdf(quantity: Quantity, points: Points, digits: int | None) -> list[Any]:
    return _values(quantity, "pdf", points, digits)


def cdf(quantity: Quantity, points: Points, digits: int | None) -> list[Any]:
    return _values(quantity, "cdf", points, digits)


def sf(quantity: Quantity, points: Points, digits: int | None) -> list[Any]:
    return _values(quantity, "sf", points, digits)


def quantile(quantity: Quantity, points: Points, digits: int | None) -> list[Any]:
    with _working(digits) as relative:
        law = distribution_of(quantity)
        defective = isinstance(law, OneSided) and law.node.is_defective
        mass = fraction(number(quantity._transform_at(sympy.S.Zero))) if defective else 1
        found = [_quantile(law, Fraction(p), relative, mass) for p in points]
        return [x if isinstance(x, float) else _returned(ball(x), digits) for x in found]


def tail_asymptote(quantity: Quantity, digits: int | None) -> tuple[Any, Any]:
    with _working(digits) as relative, flint_precision(ctx.prec + 128):
        law = distribution_of(quantity)
        low, node = (law.low, law.node) if isinstance(law, OneSided) else (0, bilateral(quantity, Compiler()))
        rate, constant = pole(node, quantity._description, relative)
        return _returned(rate, digits), _returned(constant * (rate * ball(low)).exp(), digits)


@contextmanager
def _working(digits: int | None) -> Iterator[float]:
    """Sets the arithmetic up, and gives the logarithm of the relative error to aim at."""
    relative = math.log(2e-10) if digits is None else -(digits + 1) * math.log(10)
    with flint_precision(math.ceil(48 - 1.5 * relative)), np.errstate(all="ignore"):
        try:
            yield relative
        except (OverflowError, ZeroDivisionError) as error:
            raise LimitError(
                "the times of this law are beyond the range of floats; use another unit of time"
            ) from error


def _values(quantity: Quantity, method: str, points: Points, digits: int | None) -> list[Any]:
    with _working(digits) as relative:
        law = distribution_of(quantity)
        if method == "pdf" and isinstance(law, OneSided) and law.node.is_atomic:
            raise UnsupportedError(
                f"{quantity._description} takes only separate values, so it has no density; use cdf or sf"
            )
        floor = _BELOW_ALL_FLOATS if digits is None or digits <= 15 else -math.inf
        found = {
            t: law.value(method, Fraction(t), relative, floor) for t in sorted(set(points), reverse=True)
        }
        top = arb("inf" if method == "pdf" else 1)
        return [
            _returned(arb(0) if found[t] <= 0 or found[t].contains(0) else min(found[t].mid(), top), digits)
            for t in points
        ]


def _quantile(law: Distribution, p: Fraction, relative: float, mass: Fraction | int) -> Any:
    if p == 0 or p >= mass:
        return law.high if p else law.low
    if isinstance(law, OneSided) and isinstance(law.node, Atoms):
        return law.low + law.node.quantile(p)
    return Search(law, p, relative, float(mass)).run()


def _returned(value: arb, digits: int | None) -> Any:
    if not value.is_finite():
        return math.inf
    if digits is None or digits <= 15:
        if math.isinf(float(value)):
            raise AccuracyError(
                f"the result, {value.str(4)}, is too large for a float; pass digits=16 or more"
            )
        return float(value)
    return as_float(value, ctx.prec)
