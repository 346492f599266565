"""Special functions. Each takes its arguments and their relative errors, and gives a value and its own."""

import itertools
from typing import Any


def _gamma(m: Any, x: Any, x_error: Any) -> tuple[Any, Any]:
    """The series of the incomplete function, cut where the rest of the integral no longer counts."""
    cut = 2 * abs(x) + 5 * m.digits
    term = total = 1 / x
    size = poles = abs(term)
    for n in range(1, 20 * m.digits + 20_000):
        term = term * cut / (x + n)
        total, size, poles = total + term, size + abs(term), poles + 1 / abs(x + n)
        unfinished = (abs(term) > m.unit * size / 100) | (n < cut)
        if not m.any(unfinished):
            break
    error = (3 * cut + n) * size / abs(total) + x_error * abs(x) * (poles + m.log(cut))
    return m.power(cut, x) * m.exp(-cut) * total, m.where(unfinished, 1 / m.unit**2, error)


def _erf(m: Any, x: Any, x_error: Any) -> tuple[Any, Any]:
    saturated = x.real**2 - x.imag**2 > 3 * m.digits + 5
    y = m.where(saturated, m.ratio(1, 1), x)
    term = total = size = m.ratio(1, 1)
    for n in range(1, 30 * m.digits + 100):
        term = term * 2 * y * y / (2 * n + 1)
        total, size = total + term, size + abs(term)
        unfinished = abs(term) > m.unit * size / 100
        if not m.any(unfinished):
            break
    value = 2 * y * m.exp(-y * y) * total / m.sqrt(m.pi())
    error = (4 * n + abs(y) ** 2 + 8) * size / abs(total) + x_error / abs(total)
    error = m.where(unfinished, 1 / m.unit**2, error)
    return m.where(saturated, m.where(x.real > 0, 1, -1) * m.ratio(1, 1), value), error


def _expint(m: Any, p: Any, p_error: Any, x: Any, x_error: Any) -> tuple[Any, Any]:
    """The integral of exp(-x t)/t**p from t = 1: a series as far as x t = 2, then a continued fraction."""
    two, p = m.ratio(2, 1), p * m.ratio(1, 1)
    x = m.only_if((x.real >= 0) | (x.imag != 0), x * m.ratio(1, 1))
    is_small = (abs(x) < 2) & (x != 0)
    near, far = m.where(is_small, x, two), m.where(abs(x) < 2, two, x)
    reach = m.log(2 / near)

    def fraction(depth: int) -> Any:
        tail = 0
        for n in range(depth, 0, -1):
            tail = n * (p + n - 1) / (far + p + 2 * n - tail)
        return m.exp((1 - p) * reach - far) / (far + p - tail)

    depth = (5 * m.digits + 10) ** 2 // 40 + 20
    total = fraction(depth)
    noise = (
        abs(total) * (abs((1 - p) * reach) * 3 + abs(far) + 20)
        + abs(total - fraction(depth * 3 // 4)) / m.unit
    )
    power = m.ratio(1, 1)
    for k in itertools.count():
        rate = k + 1 - p
        term = power * m.where(rate == 0, reach, m.expm1(rate * reach) / m.where(rate == 0, 1, rate))
        total, noise = total + term, noise + abs(term) * (3 * abs(rate * reach) + 2 * k + 10)
        power = -power * near / (k + 1)
        if not m.any(abs(term) > m.unit * abs(total) / 100):
            break
    error = (noise + x_error * abs(m.exp(-x))) / abs(total) + x_error * abs(p - 1)
    error = error + 2 * p_error * abs(p) * (1 + abs(reach))
    # At 0 the integral is 1/(p - 1), where it converges.
    gap = m.only_if((x != 0) | (p.real > 1), m.where(x == 0, p - 1, two))
    return m.where(x == 0, 1 / gap, total), m.where(x == 0, 2 + p_error * abs(p / gap), error)
