"""The transforms of the lognormal and Weibull laws, which are integrals with no closed form.

With X = exp(y), each is the integral over y of exp(a y - s exp(y) - g(y)), an entire function.
For a complex s the line of integration moves off the real axis, to where it hardly oscillates.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from flint import acb, arb

from symqueue.errors import ParameterError
from symqueue.laws.tilted import TiltedMoment, as_ball

# The exponent on the line Im y = -angle, as a function of t = Re y: its real part, and that part's slope.
Profile = Callable[[float, float], tuple[float, float]]

# A line may lose this much to cancellation, as a logarithm, if it oscillates less.
_TOLERATED_LOSS = 12


class LognormalTransform(TiltedMoment):
    """``LognormalTransform(sigma, k, s)`` is E[X**k exp(-s X)], where log X is Normal(0, sigma)."""

    @classmethod
    def _power_moment(cls, sigma: sympy.Expr, k: sympy.Expr) -> sympy.Expr:
        return sympy.exp(k**2 * sigma**2 / 2)

    def fdiff(self, argindex: int = 3) -> sympy.Expr:
        if argindex != 1:
            return super().fdiff(argindex)
        sigma, k, s = self.args
        # The normal density solves the heat equation.
        weights = (k**2, -(2 * k + 1) * s, s**2)
        return sigma * sympy.Add(*(w * self.func(sigma, k + j, s) for j, w in enumerate(weights)))

    def _balls(self, orders: Sequence[sympy.Expr], s: acb, bits: int) -> list[acb]:
        if s.real < 0:
            raise ParameterError("the transform of a lognormal law diverges where s has a negative real part")
        sigma = as_ball(self.args[0], bits).real
        return [self._ball(sigma, as_ball(k, bits).real, s, bits) for k in orders]

    @staticmethod
    def _ball(sigma: arb, k: arb, s: acb, bits: int) -> acb:
        curvature = 1 / (2 * sigma**2)
        a, c, (size, phase) = float(k), float(curvature), _polar(s)

        def profile(t: float, angle: float) -> tuple[float, float]:
            damping = _exp(size + t) * max(math.cos(phase - angle), 0)
            return a * t - damping - c * (t * t - angle * angle), a - damping - 2 * c * t

        area = _integral(lambda y: (k - curvature * y) * y - s * y.exp(), profile, phase, bits)
        return area / (sigma * (2 * arb.pi()).sqrt())

    def _eval_rewrite_as_Integral(self, sigma: Any, k: Any, s: Any, **hints: Any) -> sympy.Expr:
        x = sympy.Dummy("x", positive=True)
        integrand = x ** (k - 1) * sympy.exp(-s * x - sympy.log(x) ** 2 / (2 * sigma**2))
        return sympy.Integral(integrand, (x, 0, sympy.oo)) / (sigma * sympy.sqrt(2 * sympy.pi))

    def _head(self, printer: Any) -> str:
        return rf"\mathcal{{L}}_{{{printer._print(self.args[0])}}}"


class WeibullTransform(TiltedMoment):
    """``WeibullTransform(shape, k, s)`` is E[X**k exp(-s X)], where P(X > x) = exp(-x**shape)."""

    @classmethod
    def eval(cls, shape: sympy.Expr, k: sympy.Expr, s: sympy.Expr) -> sympy.Expr | None:
        return sympy.gamma(k + 1) / (1 + s) ** (k + 1) if shape == 1 else super().eval(shape, k, s)

    @classmethod
    def _power_moment(cls, shape: sympy.Expr, k: sympy.Expr) -> sympy.Expr:
        return sympy.gamma(1 + k / shape)

    def _balls(self, orders: Sequence[sympy.Expr], s: acb, bits: int) -> list[acb]:
        shape = as_ball(self.args[0], bits).real
        if s.real < 0 and shape < 1:
            raise ParameterError(
                "the transform of a Weibull law of shape below 1 diverges where s has a negative real part"
            )
        return [self._ball(shape, as_ball(k, bits).real + shape, s, bits) for k in orders]

    @staticmethod
    def _ball(shape: arb, power: arb, s: acb, bits: int) -> acb:
        a, c, (size, phase) = float(power), float(shape), _polar(s)

        def profile(t: float, angle: float) -> tuple[float, float]:
            lean = math.cos(phase - angle)
            damping = _exp(size + t) * (lean if c > 1 else max(lean, 0))
            tail = _exp(c * t) * math.cos(c * angle)
            return a * t - damping - tail, a - damping - c * tail

        widest = math.copysign(min(abs(phase), 0.4 * math.pi / c), phase) if s.imag != 0 else 0.0
        return shape * _integral(lambda y: power * y - s * y.exp() - (shape * y).exp(), profile, widest, bits)

    def _eval_rewrite_as_Integral(self, shape: Any, k: Any, s: Any, **hints: Any) -> sympy.Expr:
        x = sympy.Dummy("x", positive=True)
        return sympy.Integral(shape * x ** (k + shape - 1) * sympy.exp(-s * x - x**shape), (x, 0, sympy.oo))

    def _head(self, printer: Any) -> str:
        return rf"\mathcal{{W}}_{{{printer._print(self.args[0])}}}"


def _polar(s: acb) -> tuple[float, float]:
    """log |s| and the argument of s."""
    middle = s.mid()
    return (-math.inf, 0.0) if middle == 0 else (float(abs(middle).log()), float(middle.arg()))


def _exp(x: float) -> float:
    return math.exp(min(x, 700))


def _integral(exponent: Callable[[acb], acb], profile: Profile, widest: float, bits: int) -> acb:
    """The integral of exp(exponent) along a horizontal line, at most `widest` below the real axis."""

    def summit(angle: float) -> tuple[float, float]:
        t = _crossing(lambda t: profile(t, angle)[1], 0.0, 1 if profile(0.0, angle)[1] > 0 else -1)
        return t, profile(t, angle)[0]

    lines = {angle: summit(angle) for angle in {widest * 0.75**j for j in range(32)}}
    lowest = min(height for _, height in lines.values())
    angle = max((a for a, (_, height) in lines.items() if height <= lowest + _TOLERATED_LOSS), key=abs)
    middle, height = lines[angle]
    depth = bits * math.log(2) + 10
    ends = [_crossing(lambda t: profile(t, angle)[0] - height + depth, middle, way) for way in (-1, 1)]
    if abs(height) > 1e12 or not ends[0] < middle < ends[1]:
        return acb("nan")
    area = acb(0)
    for start, stop in ((ends[0], middle), (middle, ends[1])):
        area += acb.integral(
            lambda y, _: (exponent(y) - height).exp(),
            acb(start, -angle),
            acb(stop, -angle),
            rel_tol=arb((1, 24 - bits)),
            abs_tol=arb((1, 16 - bits)) * (stop - start),
        )
    # Beyond each end the integrand falls at least as fast as it does there.
    rest = arb(0, arb((1, -bits)) * sum(1 / abs(profile(end, angle)[1]) for end in ends))
    return (area + acb(rest, rest)) * arb(height).exp()


def _crossing(function: Callable[[float], float], start: float, way: int) -> float:
    """Where `function` changes sign, going from `start` in one direction."""
    sign, near, far = function(start) > 0, 0.0, 1.0
    while (function(start + way * far) > 0) == sign and far < 1e15:
        near, far = far, 2 * far
    for _ in range(60):
        middle = (near + far) / 2
        near, far = (middle, far) if (function(start + way * middle) > 0) == sign else (near, middle)
    return start + way * far
