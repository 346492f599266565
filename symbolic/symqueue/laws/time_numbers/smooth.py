"""The named laws that have a smooth density on (0, oo)."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from flint import acb, arb, ctx

from symqueue.laws.time_numbers.atoms import Analytic
from symqueue.laws.time_numbers.node import Node, number, rational
from symqueue.numerics.ball_arrays import ball
from symqueue.numerics.kinks import Expansion, Frame
from symqueue.numerics.mellin import Mellin
from symqueue.numerics.precision import flint_precision

_RIGHT_ANGLE = 1.5708
_MOST_NODES = 20_000


class GammaTime(Analytic):
    def __init__(self, shape: sympy.Expr, rate: sympy.Expr) -> None:
        self.shape, self.rate, self.mean = shape, rate, shape / rate
        self.decay, self.scale = float(number(rate)), float(number(self.mean))
        self._radius = 1 / (4 * max(self.scale, 1 / self.decay))

    def _plain(self, s: Any) -> Any:
        rate = number(self.rate)
        if self.shape.is_Integer and self.shape.p < 8:
            return (rate / (s + rate)) ** self.shape.p
        return ((s / rate).log1p() * -number(self.shape)).exp()

    def _term(self, n: int) -> arb:
        return number(self.shape).rising(n) / (arb.fac_ui(n) * number(self.rate) ** n)

    def expansion(self, frame: Frame) -> Expansion:
        least, shape, rate = rational(self.shape), number(self.shape), number(self.rate)
        return frame.at_origin(
            lambda n: (least + n, rate**shape * shape.rising(n) * (-rate) ** n / arb.fac_ui(n))
        )

    def closed(self, method: str, t: Fraction) -> arb:
        shape, rate = number(self.shape), number(self.rate)
        x = rate * ball(t)
        if method == "pdf":
            return rate * ((shape - 1) * x.log() - x - shape.lgamma()).exp()
        return x.gamma_lower(shape, regularized=1) if method == "cdf" else x.gamma_upper(shape, regularized=1)


class InverseGaussianTime(Analytic):
    def __init__(self, mean: sympy.Expr, shape: sympy.Expr) -> None:
        self.mean, self.shape, self._rate = mean, shape, shape / (2 * mean**2)
        self.decay, self.scale = float(number(self._rate)), float(number(mean))
        self._radius = 1 / (4 * (self.scale + 1 / self.decay))

    def _plain(self, s: Any) -> Any:
        return (s * (-2 * number(self.mean)) / (1 + (1 + s / number(self._rate)).sqrt())).exp()

    def _term(self, n: int) -> arb:
        mean, f = number(self.mean), arb.fac_ui
        ratio = mean / (2 * number(self.shape))
        return (
            mean**n * sum(f(n - 1 + k) / (f(k) * f(n - 1 - k)) * ratio**k for k in range(n)) / f(n)
            if n
            else arb(1)
        )

    def expansion(self, frame: Frame) -> Expansion:
        return Expansion(frame, [])

    def closed(self, method: str, t: Fraction) -> arb:
        x, mean, shape = ball(t), number(self.mean), number(self.shape)
        scale = (shape / (2 * x)).sqrt()
        score = scale * (x / mean - 1)
        if method == "pdf":
            return scale / (x * arb.pi().sqrt()) * (-score * score).exp()
        reflected = (2 * shape / mean).exp() * (scale * (x / mean + 1)).erfc()
        return ((-score).erfc() + reflected if method == "cdf" else score.erfc() - reflected) / 2


class _ByMoments(Node):
    """`stretch` times a law that is known by its moments of complex order."""

    decay = 0.0
    stretch: sympy.Expr
    _mellin: Mellin

    def _remainder(self, s: Any, k: int) -> Any:
        stretch = number(self.stretch)
        return s.remembered(self, lambda: self._remainders(s * stretch))[k] * stretch**k

    def _remainders(self, s: Any) -> list[Any]:
        return self._mellin.remainders(s, _RIGHT_ANGLE)


class LognormalTime(_ByMoments):
    def __init__(self, mu: sympy.Expr, sigma: sympy.Expr) -> None:
        self.mu, self.sigma, self.stretch = mu, sigma, sympy.exp(mu)
        self.mean, self.scale = sympy.exp(mu + sigma**2 / 2), float(number(mu).exp())

    @cached_property
    def _mellin(self) -> Mellin:  # type: ignore[override]
        return Mellin(lambda p: ((p * number(self.sigma)) ** 2 / 2).exp(), math.inf, math.inf)

    def expansion(self, frame: Frame) -> Expansion:
        return Expansion(frame, [])

    def closed(self, method: str, t: Fraction) -> arb:
        width = number(self.sigma) * arb(2).sqrt()
        score = (ball(t).log() - number(self.mu)) / width
        if method == "pdf":
            return (-score * score).exp() / (ball(t) * width * arb.pi().sqrt())
        return (-score if method == "cdf" else score).erfc() / 2


class LomaxTime(_ByMoments):
    def __init__(self, shape: sympy.Expr, scale: sympy.Expr) -> None:
        self.shape, self.stretch, self.scale = shape, scale, float(number(scale / shape))
        self.mean = scale / (shape - 1) if shape > 1 else sympy.oo

    @cached_property
    def _mellin(self) -> Mellin:  # type: ignore[override]
        def moment(p: acb) -> acb:
            return (1 + p).gamma() * (number(self.shape) - p).gamma() * number(self.shape).rgamma()

        return Mellin(moment, 1, float(self.shape))

    def _remainders(self, s: Any) -> list[Any]:
        if not s.precise:
            return super()._remainders(s)
        shape = number(self.shape)
        tail = s.each(lambda z: _accurately(lambda x: x.exp() * x.expint(number(self.shape)), z))
        return [1 - s * tail, tail, (1 / (shape - 1) - tail) / s]

    def expansion(self, frame: Frame) -> Expansion:
        shape, scale = number(self.shape), number(self.stretch)
        return frame.at_origin(lambda n: (n + 1, -shape.rising(n + 1) / (-scale) ** (n + 1)))

    def closed(self, method: str, t: Fraction) -> arb:
        shape, scale = number(self.shape), number(self.stretch)
        exponent = -shape * (ball(t) / scale).log1p()
        if method == "pdf":
            return shape / (scale + ball(t)) * exponent.exp()
        return -exponent.expm1() if method == "cdf" else exponent.exp()


class WeibullTime(_ByMoments):
    def __init__(self, shape: sympy.Expr, scale: sympy.Expr) -> None:
        self.shape, self.stretch, self.scale = shape, scale, float(number(scale))
        self.mean, self._power = scale * sympy.gamma(1 + 1 / shape), float(number(shape))
        self.decay = math.inf if shape > 1 else 0.0
        self._terms: dict[Any, list[arb]] = {}

    def _moment(self, p: Any) -> Any:
        return (1 + p / number(self.shape)).gamma()

    @cached_property
    def _mellin(self) -> Mellin:  # type: ignore[override]
        return Mellin(self._moment, self._power, math.inf)

    def _remainders(self, s: Any) -> list[Any]:
        """The integral converges a little way into the left half-plane, and beyond it little oscillates."""
        if self.decay == 0:
            return super()._remainders(s)
        rough = s.rough()
        angles = abs(np.angle(rough))
        left, found = abs(rough) >= 0.5, [s.constant(math.nan)] * 3
        routes: list[tuple[Any, Callable[[Any], list[Any]]]] = [(~left, self._by_series)]
        for share in (0, 0.4):
            angle = _RIGHT_ANGLE * (1 + share / self._power)
            routes.append((left & (angles <= angle), lambda z, a=angle: self._mellin.remainders(z, a)))  # type: ignore[misc]
            left = left & (angles > angle)
        octaves = np.ceil(2 * np.log2(abs(rough)))
        routes += [(left & (octaves == octave), self._by_quadrature) for octave in np.unique(octaves[left])]
        for chosen, route in routes:
            if chosen.any():
                found = [
                    whole.replaced(chosen, part) for whole, part in zip(found, route(s[chosen]), strict=True)
                ]
        return found

    def _by_series(self, s: Any) -> list[Any]:
        """For |s| < 1/2, where each term is below half of the one before."""
        count = math.ceil(1.45 * s.depth()) + 4
        terms = self._terms.setdefault(ctx.prec, [])
        terms += [self._moment(arb(n)) / arb.fac_ui(n) for n in range(len(terms), count)]
        second = (-s).polynomial(type(s).of(terms[2:count])).widened(-s.depth())
        tail = terms[1] - s * second
        return [1 - s * tail, tail, second]

    def _by_quadrature(self, s: Any) -> list[Any]:
        """The trapezoid rule in u, where X**shape = exp(u - exp(-u)), checked against twice its step."""
        depth, size, pull = s.depth() + 5, abs(s.rough()).max(), max(-s.rough().real.min(), 0.0)
        far = 1.0
        while far < 1e6 and far - pull * far ** (1 / self._power) < depth + math.log(far):
            far *= 1.2
        step = math.pi / (size * far ** (1 / self._power) / self._power + depth)
        first, last = math.floor(-math.log(depth) / step), math.ceil(math.log(far + 1) / step)
        if far > (1e6 if s.precise else 4000) or last - first > _MOST_NODES:
            return [s.constant(math.nan)] * 3
        halves = [s.constant(0), s.constant(0)]
        for j in range(first, last + 1):
            u = arb(step) * j
            exponent = u - (-u).exp()
            weight = exponent - exponent.exp() + ((1 + (-u).exp()) * step).log()
            halves[j % 2] = halves[j % 2] + (weight - s * (exponent / number(self.shape)).exp()).exp()
        value = (halves[0] + halves[1]).widened((halves[0] - halves[1]).log_sizes())
        tail = (1 - value) / s
        return [value, tail, (self._moment(arb(1)) - tail) / s]

    def expansion(self, frame: Frame) -> Expansion:
        power, shape, scale = rational(self.shape), number(self.shape), number(self.stretch)

        def term(n: int) -> tuple[Fraction, arb]:
            order = (n + 1) * shape
            return (n + 1) * power, (-1) ** n * (order + 1).gamma() / (arb.fac_ui(n + 1) * scale**order)

        return frame.at_origin(term)

    def closed(self, method: str, t: Fraction) -> arb:
        hazard = (ball(t) / number(self.stretch)) ** number(self.shape)
        if method == "pdf":
            return number(self.shape) * hazard / ball(t) * (-hazard).exp()
        return -(-hazard).expm1() if method == "cdf" else (-hazard).exp()


def _accurately(function: Callable[[acb], acb], z: acb) -> acb:
    """A function that changes no faster than a power of z, and whose evaluation may cancel."""
    bits = ctx.prec
    for extra in (20 + int(min(1.5 * abs(complex(z)), 2 * bits)), 3 * bits, 8 * bits):
        with flint_precision(bits + extra):
            value = function(z.mid())
        if value.rel_accuracy_bits() >= bits:
            break
    spread = arb(0, 2) * z.rad() / abs(z.mid())
    return value * acb(1 + spread, spread)
