"""The uniform law on an interval."""

import sympy

from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, real, require


class Uniform(Law):
    """Uniform between `low` and `high`."""

    def __init__(self, low: Parameter, high: Parameter) -> None:
        self.low, self.high = real(low, "low"), real(high, "high")
        self._lower_end, self._upper_end = self.low, self.high
        complaint = f"high must be above low, and Uniform({self.low}, {self.high}) has it otherwise"
        super().__init__((self.low, self.high), require(self.high, self.low, complaint))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return (sympy.exp(-self.low * s) - sympy.exp(-self.high * s)) / (s * (self.high - self.low))

    def _density(self, x: sympy.Expr) -> sympy.Expr:
        return 1 / (self.high - self.low)

    def _survival(self, x: sympy.Expr) -> sympy.Expr:
        return (self.high - x) / (self.high - self.low)

    def _moment(self, n: int) -> sympy.Expr:
        if not self._symbols:
            return (self.high ** (n + 1) - self.low ** (n + 1)) / ((n + 1) * (self.high - self.low))
        return sympy.Add(*(self.low**k * self.high ** (n - k) for k in range(n + 1))) / (n + 1)
