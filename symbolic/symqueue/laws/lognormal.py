"""The lognormal law."""

import sympy

from symqueue.laws.integral_transform import LognormalTransform
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive, signed


class Lognormal(Law):
    """The law of exp(N), where N is normal with mean `mu` and standard deviation `sigma`."""

    _decay_rate = sympy.S.Zero

    def __init__(self, mu: Parameter, sigma: Parameter) -> None:
        self.sigma, conditions = positive(sigma, "sigma")
        self.mu, self._signed_names = signed(mu, "mu", self.sigma)
        super().__init__((self.mu, self.sigma), conditions)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return LognormalTransform(self.sigma, 0, sympy.exp(self.mu) * s)

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.exp(n * self.mu + n**2 * self.sigma**2 / 2)

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        score = (sympy.log(x) - self.mu) / self.sigma
        return sympy.exp(-(score**2) / 2) / (x * self.sigma * sympy.sqrt(2 * sympy.pi))

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.erfc((sympy.log(x) - self.mu) / (self.sigma * sympy.sqrt(2))) / 2
