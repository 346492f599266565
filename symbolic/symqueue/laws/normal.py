"""The normal law, for the steps of a random walk."""

from math import comb

import sympy

from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive, signed


class Normal(Law):
    """The normal law with the given mean and standard deviation."""

    _lower_end = -sympy.oo

    def __init__(self, mean: Parameter, std: Parameter) -> None:
        self._spread, conditions = positive(std, "std")
        self._centre, self._signed_names = signed(mean, "mean", self._spread)
        super().__init__((self._centre, self._spread), conditions)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.exp(-self._centre * s + self._spread**2 * s**2 / 2)

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.Add(
            *(
                comb(n, k) * sympy.factorial2(k - 1) * self._spread**k * self._centre ** (n - k)
                for k in range(0, n + 1, 2)
            )
        )

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        score = (x - self._centre) / self._spread
        return sympy.exp(-(score**2) / 2) / (self._spread * sympy.sqrt(2 * sympy.pi))

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.erfc((x - self._centre) / (self._spread * sympy.sqrt(2))) / 2
