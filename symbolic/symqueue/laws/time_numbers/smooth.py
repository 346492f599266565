"""The named laws with a smooth density and an elementary transform."""

from fractions import Fraction
from typing import Any

import sympy
from flint import arb

from symqueue.laws.time_numbers.atoms import Analytic
from symqueue.laws.time_numbers.node import number, rational
from symqueue.numerics.ball_arrays import ball
from symqueue.numerics.kinks import Expansion, Frame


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
