"""The gamma family: exponential, Erlang and gamma."""

import sympy

from symqueue.algebra.series import Ring, Series
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, positive, whole_or_symbol


class Gamma(Law):
    """The law with transform (rate/(rate + s))**shape and mean shape/rate."""

    def __init__(self, shape: Parameter, rate: Parameter) -> None:
        self.shape, shape_conditions = positive(shape, "shape")
        self.rate, rate_conditions = positive(rate, "rate")
        self._decay_rate = self.rate
        super().__init__((self.shape, self.rate), shape_conditions + rate_conditions)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return (self.rate / (self.rate + s)) ** self.shape

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.Mul(*(self.shape + i for i in range(n)), 1 / self.rate**n)

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        scaled = self.rate * x
        return self.rate * scaled ** (self.shape - 1) * sympy.exp(-scaled) / sympy.gamma(self.shape)

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        if self.shape == 1:
            return sympy.exp(-self.rate * x)
        return sympy.uppergamma(self.shape, self.rate * x, evaluate=False) / sympy.gamma(self.shape)

    def _series(self, ring: Ring, length: int) -> Series:
        shape, step, terms = ring.element(self.shape), -ring.element(1 / self.rate), [ring.one]
        for n in range(1, length):
            terms.append(terms[-1] * (shape + (n - 1)) * step / n)
        return terms

    def _closed_root(self, rate: sympy.Expr, y: sympy.Expr, s: sympy.Expr) -> sympy.Expr | None:
        if self.shape != 1:
            return None
        total = rate + self.rate + s
        return (total - sympy.sqrt(total**2 - 4 * rate * self.rate * y)) / (2 * rate)


class Erlang(Gamma):
    """The sum of `shape` independent exponential times, each of the given rate."""

    def __init__(self, shape: Parameter, rate: Parameter) -> None:
        super().__init__(whole_or_symbol(shape, "the shape of an Erlang law", least=1)[0], rate)


class Exponential(Gamma):
    """The memoryless law with mean 1/rate."""

    def __init__(self, rate: Parameter) -> None:
        super().__init__(1, rate)
        self._arguments = (self.rate,)
