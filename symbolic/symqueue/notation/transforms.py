"""The two ways to take a generating function apart: a coefficient, and a contour integral."""

from typing import Any

import sympy as sp


class _Binder(sp.Expr):
    """The first argument is an expression in the second, a bound variable."""

    is_commutative = True
    is_number = False

    def __new__(cls, body: sp.Expr, variable: sp.Symbol, *rest: sp.Expr) -> "_Binder":
        if not isinstance(variable, sp.Symbol):
            raise TypeError("the second argument must be the name of a variable")
        return sp.Expr.__new__(cls, body, variable, *rest)

    @property
    def free_symbols(self) -> set[sp.Basic]:
        body, variable, *rest = self.args
        return (body.free_symbols - {variable}).union(*(part.free_symbols for part in rest))

    def _body(self, printer: Any) -> str:
        body = printer._print(self.args[0])
        return rf"\left({body}\right)" if self.args[0].is_Add else body


class Coefficient(_Binder):
    """`Coefficient(f, z, n)`: the coefficient of z^n in the Taylor series of f at 0."""

    def _latex(self, printer: Any) -> str:
        _, variable, order = self.args
        return rf"[{printer._print(variable)}^{{{printer._print(order)}}}]\,{self._body(printer)}"

    def _sympystr(self, printer: Any) -> str:
        return f"coefficient({', '.join(map(printer._print, self.args))})"


class ContourIntegral(_Binder):
    """`ContourIntegral(f, u)`: the integral of f once round the unit circle, divided by 2 pi i."""

    def _latex(self, printer: Any) -> str:
        variable = printer._print(self.args[1])
        return rf"\frac{{1}}{{2\pi i}}\oint {self._body(printer)}\,d{variable}"

    def _sympystr(self, printer: Any) -> str:
        return f"contour({', '.join(map(printer._print, self.args))})"
