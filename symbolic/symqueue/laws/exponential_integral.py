"""The exponential integral, as the transforms of power tails need it."""

from math import factorial
from typing import Any

import sympy

from symqueue.algebra.series import Ring, Series
from symqueue.algebra.taylor import NotAnalyticError
from symqueue.laws.tilted import as_ball, to_precision


class expint(sympy.expint):
    """SymPy's E_nu(z), but with its value at 0, and never expanded into terms that are singular there.

    It keeps SymPy's name so that every printer knows it.
    """

    @classmethod
    def eval(cls, nu: sympy.Expr, z: sympy.Expr) -> sympy.Expr | None:
        if not z.is_zero:
            return None
        return sympy.oo if (nu - 1).is_nonpositive else 1 / (nu - 1)

    def fdiff(self, argindex: int = 2) -> sympy.Expr:
        nu, z = self.args
        return -self.func(nu - 1, z) if argindex == 2 else super().fdiff(argindex)

    def _taylor(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        values = [self.func(self.args[0] - j, centre) for j in range(length)]
        if sympy.oo in values:
            raise NotAnalyticError(f"derivative {values.index(sympy.oo)} of {self} is infinite at 0")
        return [ring.element(value) / ((-1) ** j * factorial(j)) for j, value in enumerate(values)]

    def _eval_is_extended_positive(self) -> bool | None:
        return True if self.args[0].is_real and self.args[1].is_positive else None

    def _eval_is_finite(self) -> bool | None:
        return True if self.args[0].is_finite and self.args[1].is_positive else None

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        return sympy.expint(*self.args)

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        nu, z = self.args
        if not (nu.is_number and z.is_number):
            return None
        return to_precision(self, lambda bits: as_ball(z, bits).expint(as_ball(nu, bits)), prec)
