"""The inverse Gaussian law: the time that a Brownian motion with drift takes to reach a level."""

from math import factorial

import sympy

from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive


class InverseGaussian(Law):
    """The inverse Gaussian law with the given mean, and variance mean**3/shape."""

    def __init__(self, mean: Parameter, shape: Parameter) -> None:
        self._centre, mean_conditions = positive(mean, "mean")
        self.shape, shape_conditions = positive(shape, "shape")
        self._decay_rate = self.shape / (2 * self._centre**2)
        super().__init__((self._centre, self.shape), mean_conditions + shape_conditions)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.exp(self.shape / self._centre * (1 - sympy.sqrt(1 + s / self._decay_rate)))

    def _moment(self, n: int) -> sympy.Expr:
        ratio = self._centre / (2 * self.shape)
        weights = (factorial(n - 1 + k) // (factorial(k) * factorial(n - 1 - k)) for k in range(n))
        return self._centre**n * sympy.Add(*(weight * ratio**k for k, weight in enumerate(weights)))

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        exponent = self._decay_rate * (x - self._centre) ** 2 / x
        return sympy.sqrt(self.shape / (2 * sympy.pi * x**3)) * sympy.exp(-exponent)

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        scale, ratio = sympy.sqrt(self.shape / (2 * x)), x / self._centre
        reflected = sympy.exp(2 * self.shape / self._centre) * sympy.erfc(scale * (ratio + 1))
        return (sympy.erfc(scale * (ratio - 1)) - reflected) / 2

    def _converges_at(self, x: sympy.Expr) -> bool:
        return bool(-x <= self._decay_rate)
