"""The Weibull law."""

import sympy

from symqueue.laws.gamma import Exponential
from symqueue.laws.integral_transform import WeibullTransform
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive
from symqueue.laws.quantity import Quantity


class Weibull(Law):
    """P(X > x) = exp(-(x/scale)**shape). The tail is heavy for a shape below 1."""

    def __init__(self, shape: Parameter, scale: Parameter) -> None:
        self.shape, shape_conditions = positive(shape, "shape")
        self.scale, scale_conditions = positive(scale, "scale")
        super().__init__((self.shape, self.scale), shape_conditions + scale_conditions)

    @property
    def _decay_rate(self) -> sympy.Expr:
        return sympy.Piecewise((0, self.shape < 1), (sympy.oo, self.shape > 1), (1 / self.scale, True))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return WeibullTransform(self.shape, 0, self.scale * s)

    def _structure(self) -> Quantity:
        return Exponential(1 / self.scale) if self.shape == 1 else self

    def _moment(self, n: int) -> sympy.Expr:
        return self.scale**n * sympy.gamma(1 + n / self.shape)

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        return self.shape / self.scale * (x / self.scale) ** (self.shape - 1) * self._survival(x)

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.exp(-((x / self.scale) ** self.shape))
