"""Laws whose tail is a power: Pareto and Lomax."""

import sympy

from symqueue.laws.exponential_integral import expint
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive


class _PowerTail(Law):
    """P(X > x) = (scale/(x + scale - lower end))**shape."""

    _decay_rate = sympy.S.Zero

    def __init__(self, shape: Parameter, scale: Parameter) -> None:
        self.shape, shape_conditions = positive(shape, "shape")
        self.scale, scale_conditions = positive(scale, "scale")
        self._power_tails = ((1, self.shape),)
        super().__init__((self.shape, self.scale), shape_conditions + scale_conditions)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        shift = sympy.exp((self.scale - self._lower_end) * s)
        return self.shape * shift * expint(self.shape + 1, self.scale * s)

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.oo if (self.shape - n).is_nonpositive else self._finite_moment(n)

    def _finite_moment(self, n: int) -> sympy.Expr:
        raise NotImplementedError

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        return self.shape / self.scale * (1 + (x - self._lower_end) / self.scale) ** (-self.shape - 1)

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        return (1 + (x - self._lower_end) / self.scale) ** -self.shape


class Pareto(_PowerTail):
    """P(X > x) = (scale/x)**shape, for x from `scale` up."""

    def __init__(self, shape: Parameter, scale: Parameter) -> None:
        super().__init__(shape, scale)
        self._lower_end = self.scale

    def _finite_moment(self, n: int) -> sympy.Expr:
        return self.shape * self.scale**n / (self.shape - n)


class Lomax(_PowerTail):
    """P(X > x) = (1 + x/scale)**-shape, for x from 0 up."""

    def _finite_moment(self, n: int) -> sympy.Expr:
        return sympy.Mul(self.scale**n, *(k / (self.shape - k) for k in range(1, n + 1)))
