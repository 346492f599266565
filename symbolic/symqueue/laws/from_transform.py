"""A law given by its Laplace-Stieltjes transform."""

import sympy

from symqueue.algebra.taylor import coefficients
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, exact


class FromTransform(Law):
    """The law on [0, oo) whose transform E[exp(-s X)] is `expr`, in the variable `s`."""

    def __init__(self, expr: Parameter, s: Parameter) -> None:
        self._variable = exact(s, "s")
        self._expr = exact(expr, "the transform", positive=True, known=[self._variable])
        super().__init__((self._expr, self._variable), ())
        self._symbols -= {self._variable}

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self._expr.xreplace({self._variable: s})

    def _moment(self, n: int) -> sympy.Expr:
        return coefficients(self._expr, self._variable, 0, n)[n] * (-1) ** n * sympy.factorial(n)
