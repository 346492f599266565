"""The transforms of the lognormal and Weibull laws, by the trapezoidal rule on a path that avoids waves."""

import itertools
from collections.abc import Callable
from typing import Any


def _trapezoids(m: Any, integrand: Callable[[Any], tuple[Any, Any]]) -> tuple[Any, Any]:
    """The integral over the real line of a function with one peak near 0, and its relative error.

    `integrand(v)` gives a value and its relative error. The step is halved until the sum settles.
    """
    total, error = integrand(m.ratio(0, 1))
    size, noise = abs(total), abs(total) * error
    last = 0
    for level in range(1, m.digits.bit_length() + 6):
        for sign in (1, -1):
            before = 0
            for n in itertools.count(1, 1 if level == 1 else 2):
                term, error = integrand(m.ratio(sign * n, 2**level))
                total, size, noise = total + term, size + abs(term), noise + abs(term) * (error + 20)
                if not m.any((abs(term) > m.unit * size / 2**level) | (abs(term) > before)):
                    break
                before = abs(term)
        change, last = abs(total - 2 * last) / m.unit, total
        if not m.any(change > noise):
            break
    return total / 2**level, (noise + change) / abs(total)


def _lognormal_transform(
    m: Any, sigma: Any, sigma_error: Any, k: int, s: Any, s_error: Any
) -> tuple[Any, Any]:
    """E[X**k exp(-s X)] where log X is Normal(0, sigma), along the line through the saddle point."""
    sigma, s = sigma * m.ratio(1, 1), m.only_if(s.real >= 0, s * m.ratio(1, 1))
    pull = m.lambertw(s * sigma**2 * m.exp(k * sigma**2))
    saddle, width = k * sigma**2 - pull, sigma / m.sqrt(1 + abs(pull))

    def integrand(v: Any) -> tuple[Any, Any]:
        u = saddle + width * v
        normal, decay = (u / sigma) ** 2 / 2, s * m.exp(u)
        error = abs(normal) * (2 * sigma_error + 8) + abs(decay) * (s_error + 2 * abs(u) + 4) + 4 * abs(k * u)
        return m.exp(k * u - normal - decay), error + 2

    value, error = _trapezoids(m, integrand)
    return value * width / (sigma * m.sqrt(2 * m.pi())), error + sigma_error + 6


def _weibull_transform(m: Any, shape: Any, shape_error: Any, k: int, s: Any, s_error: Any) -> tuple[Any, Any]:
    """E[X**k exp(-s X)] where P(X > x) = exp(-x**shape), as an integral over u = log X**shape."""
    shape, s = shape * m.ratio(1, 1), s * m.ratio(1, 1)
    is_light = (shape.real > 1) | ((shape.real == 1) & (s.real > -1))
    s = m.only_if((s.real >= 0) | (is_light & (s.imag == 0)), s)
    centre = -m.log(1 + m.power(m.where(s.real < 0, 0, abs(s)) / shape, shape))
    if m.is_complex:
        nonzero = m.where(s.imag == 0, m.ratio(1, 1), s)
        centre = centre - m.log(nonzero / abs(nonzero)) * shape / (1 + shape)
    width = shape / (1 + shape)

    def integrand(v: Any) -> tuple[Any, Any]:
        # This map makes the left tail fall as fast as the right one.
        bend = m.exp(-v)
        u = centre + width * (v + 1 - bend)
        rise, fall, decay = (1 + k / shape) * u, m.exp(u), s * m.exp(u / shape)
        error = (abs(rise) + abs(decay * u / shape)) * (shape_error + 6) + abs(decay) * (s_error + 4)
        return m.exp(rise - fall - decay) * (1 + bend), error + abs(fall) * (2 * abs(u) + 4) + 4

    value, error = _trapezoids(m, integrand)
    return value * width, error + 3
