"""The named laws whose transform is an integral: lognormal, Lomax and Weibull."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy
from flint import acb, arb, ctx

from symqueue.laws.time_numbers.node import Node, number, rational
from symqueue.numerics.ball_arrays import ball
from symqueue.numerics.exponential_sums import ExponentialSum
from symqueue.numerics.kinks import Expansion, Frame
from symqueue.numerics.mellin import Mellin
from symqueue.numerics.precision import flint_precision

_RIGHT_ANGLE = 1.5708
_MOST_NODES = 20_000
# A narrow law makes the Mellin integral long, and the plain one short.
_NARROW_SIGMA, _NARROW_SHAPE = 0.3, 4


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

    def _by_difference(self, s: Any, value: Any) -> list[Any]:
        tail = (1 - value) / s
        return [value, tail, (number(self.mean) / number(self.stretch) - tail) / s]


def _pieced(s: Any, routes: list[tuple[Any, Callable[[Any], list[Any]]]]) -> list[Any]:
    """Each route's remainders, at the points that are chosen for it."""
    found = [s.constant(math.nan)] * 3
    for chosen, route in routes:
        if chosen.any():
            found = [
                whole.replaced(chosen, part) for whole, part in zip(found, route(s[chosen]), strict=True)
            ]
    return found


class LognormalTime(_ByMoments):
    def __init__(self, mu: sympy.Expr, sigma: sympy.Expr) -> None:
        self.mu, self.sigma, self.stretch = mu, sigma, sympy.exp(mu)
        self.mean, self.scale = sympy.exp(mu + sigma**2 / 2), float(number(mu).exp())

    @cached_property
    def _mellin(self) -> Mellin:  # type: ignore[override]
        return Mellin(lambda p: ((p * number(self.sigma)) ** 2 / 2).exp(), math.inf, math.inf)

    def _remainders(self, s: Any) -> list[Any]:
        plain = (s.log_sizes() >= -1.5) & (s.rough().real >= 0) & bool(number(self.sigma) < _NARROW_SIGMA)
        return _pieced(s, [(plain, self._through_saddle), (~plain, super()._remainders)])

    def _through_saddle(self, s: Any) -> list[Any]:
        """The trapezoid rule in the normal variable, on the level line through its complex saddle point."""
        sigma, depth = number(self.sigma), s.depth() + 3
        x = s.rough() * float(sigma) ** 2
        lambert = np.log(1 + x)
        for _ in range(6):
            lambert = lambert * (1 + np.log(x / lambert)) / (1 + lambert)
        centre = type(s).of(-lambert / float(sigma))
        pull, level = s * (centre * sigma).exp(), centre * centre / -2
        step = 2.5 * math.sqrt(np.nanmin((1 / (1 + lambert)).real, initial=1) / (2 * depth))

        def nodes(step: float, offset: float) -> Any:
            count, total = math.ceil(math.sqrt(2 * depth) / step), s.constant(0)
            for y in (arb(step) * (j + offset) for j in range(-count, count + 1)):
                total = total + (level - centre * y - pull * (sigma * y).exp() - y * y / 2).exp()
            return total * (step / (2 * arb.pi()).sqrt())

        value = nodes(2 * step, 0)
        for _ in range(6):
            between = nodes(2 * step, 0.5)
            change, value, step = (value - between).log_sizes(), (value + between) / 2, step / 2
            if not (change > np.maximum(value.log_errors(), -1e300) + 3).any():
                break
        return self._by_difference(s, value.widened(change - 1))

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
        near = (s.log_sizes() < 0) & bool(self.shape > 1)
        return _pieced(s, [(near, self._from_residual), (~near, self._from_tail)])

    def _from_tail(self, s: Any) -> list[Any]:
        tail = _power_tail(s, self.shape)
        return [1 - s * tail, tail, (1 / number(self.shape - 1) - tail) / s]

    def _from_residual(self, s: Any) -> list[Any]:
        """The residual life is a Lomax law too."""
        second = _power_tail(s, self.shape - 1) / number(self.shape - 1)
        tail = 1 / number(self.shape - 1) - s * second
        return [1 - s * tail, tail, second]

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
        self._rules: dict[Any, list[ExponentialSum]] = {}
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
        sizes, angles = abs(rough), abs(np.angle(rough))
        routes: list[tuple[Any, Callable[[Any], list[Any]]]] = [(sizes < 0.5, self._by_series)]
        left, far = sizes >= 0.5, sizes >= (16 * self._power if self._power >= _NARROW_SHAPE else 0)
        for share in (0, 0.4):
            angle = _RIGHT_ANGLE * (1 + share / self._power)
            chosen = left & far & (angles <= angle)
            routes.append((chosen, partial(self._mellin.remainders, angle=angle)))
            left = left & ~chosen
        reach = np.ceil(2 * np.log2(np.maximum(-rough.real, 0.5)))
        routes += [(left & (reach == each), self._by_quadrature) for each in np.unique(reach[left])]
        return _pieced(s, routes)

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
        size = 2.0 ** math.ceil(math.log2(max(abs(s.rough()).max(), 8)))
        pull = 2 ** (math.ceil(8 * math.log2(max(-s.rough().real.min(), 0.5))) / 8)
        key = size, pull, s.depth()
        if key not in self._rules:
            self._rules[key] = self._rule(size, pull, s.depth() + 5, 1e6 if s.precise else 700)
        if not self._rules[key]:
            return [s.constant(math.nan)] * 3
        even, odd = (half(s) for half in self._rules[key])
        return self._by_difference(s, (even + odd).widened((even - odd).log_sizes()))

    def _rule(self, size: float, pull: float, depth: float, most: float) -> list[ExponentialSum]:
        """The even and the odd nodes, for |s| up to `size` and Re s down to -`pull`."""
        power, far = self._power, 1.0
        while far < most and far - pull * far ** (1 / power) < depth + math.log(far):
            far *= 1.2
        step = 2.5 / (size * (1.5 * far ** (1 / power) / power + 0.45) + depth)
        first = math.floor(-math.log(depth + power * math.log(size)) / step)
        last = math.ceil(math.log(far + 1) / step)
        if far >= most or last - first > _MOST_NODES:
            return []
        places, weights = [], []
        for u in (arb(step) * j for j in range(first, last + 1)):
            exponent = u - (-u).exp()
            places.append((exponent / number(self.shape)).exp())
            weights.append((exponent - exponent.exp()).exp() * (1 + (-u).exp()) * step)
        return [_terms(places[start::2], weights[start::2]) for start in (0, 1)]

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


def _terms(places: list[arb], weights: list[arb]) -> ExponentialSum:
    rough = [np.array([float(x) for x in row]) for row in (places, weights)]
    return ExponentialSum(rough[0], rough[1], lambda: (places, weights), most=math.inf)


def _power_tail(s: Any, shape: sympy.Expr) -> Any:
    """The transform of (1 + t)**-shape."""
    return s.each(lambda z: _accurately(lambda x: x.exp() * x.expint(number(shape)), z))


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
