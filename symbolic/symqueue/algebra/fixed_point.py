"""The least solution of w = f(w, x) as a SymPy function of x."""

from functools import lru_cache
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from symqueue.algebra import series
from symqueue.algebra.opaque import latex_call, nseries_by_taylor
from symqueue.algebra.series import Ring, Series
from symqueue.errors import AccuracyError, ParameterError


class FixedPoint(sympy.Function):
    """``FixedPoint(Lambda((w, x), f), point)``, where f is a power series in w with positive terms.

    For a complex point it is the one solution in the unit disc.
    """

    nargs = 2
    is_commutative = True
    label: str
    # Where f(1, x) = 1, so that 1 is a solution.
    neutral: sympy.Expr

    @property
    def equation(self) -> sympy.Lambda:
        return self.args[0]

    @property
    def point(self) -> sympy.Expr:
        return self.args[1]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(sympy.core.function.AppliedUndef)

    @classmethod
    def eval(cls, equation: sympy.Lambda, point: sympy.Expr) -> sympy.Expr | None:
        w, x = equation.variables
        body = equation.expr.xreplace({x: point})
        if body.is_zero:
            return sympy.S.Zero
        if point == cls.neutral:
            from symqueue.algebra.taylor import NotAnalyticError, coefficients

            try:
                value, slope = coefficients(body, w, 1, 1)
            except NotAnalyticError:
                return None
            if value == 1 and (1 - slope).is_nonnegative:
                return sympy.S.One
        return None

    @classmethod
    def _should_evalf(cls, arg: sympy.Basic) -> int:
        return -1

    def _partial(self, variable: sympy.Symbol) -> sympy.Expr:
        w, x = self.equation.variables
        return self.equation.expr.diff(variable).xreplace({w: self, x: self.point})

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        w, x = self.equation.variables
        push = self._partial(x) * self.point.diff(symbol)
        if symbol in self.equation.free_symbols:
            push += self._partial(symbol)
        return push / (1 - self._partial(w))

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: int = 0) -> sympy.Expr:
        return nseries_by_taylor(self, x, n)

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any = None, cdir: int = 0) -> sympy.Expr:
        return nseries_by_taylor(self, x, 3).removeO().as_leading_term(x)

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if not self.is_number:
            return None
        w, x = self.equation.variables
        body = self.equation.expr.xreplace({x: self.point})
        return _solve(body, w, prec_to_dps(prec) // 20 * 20 + 25)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(printer, self.label, self.point, exp)


class CountRoot(FixedPoint):
    """The root of w = y a(w), printed Z(y)."""

    label = "Z"
    neutral = sympy.S.One

    def _taylor(self, ring: Ring, centre: sympy.Expr, length: int) -> Series | None:
        from symqueue.algebra.taylor import taylor

        root = self.func(self.equation, centre)
        if not root.is_Rational or root.free_symbols:
            return None
        w, y = self.equation.variables
        inverse = taylor(ring, w / self.equation.expr.xreplace({y: 1}), w, root, length)
        return [ring.element(root), *series.revert(ring, inverse, length)[1:]]


class TimeRoot(FixedPoint):
    """The root of w = f(s + c (1 - w)), printed phi(s)."""

    label = r"\phi"
    neutral = sympy.S.Zero


@lru_cache(maxsize=256)
def _solve(body: sympy.Expr, w: sympy.Symbol, digits: int) -> sympy.Expr:
    """Newton's method from 0. For real, positive f it climbs to the least root, as f is convex."""
    slope_of = body.diff(w)

    def at(expr: sympy.Expr, point: sympy.Expr) -> sympy.Expr:
        return expr.evalf(working, subs={w: point}, maxn=10 * working)

    working = digits + 10
    tolerance = sympy.Float(10, working) ** -digits
    root = sympy.Float(0, working)
    climbing = at(body, root).is_positive
    for _ in range(100 + 8 * digits):
        value, slope = at(body, root), at(slope_of, root)
        if climbing and not (value.is_positive and slope.is_nonnegative and slope < 1):
            raise ParameterError("the equation has no root there: the transform diverges at that point")
        if abs(1 - slope) < 1e-5:
            # Near a double root, half of the digits are lost.
            working = 2 * digits + 10
        step = sympy.expand((value - root) * sympy.conjugate(1 - slope)) / abs(1 - slope) ** 2
        if not climbing and abs(root + step) >= 1:
            step = value - root
        root += step
        if abs(step) <= tolerance * abs(root) and (climbing or abs(root) <= 1):
            return root
    raise AccuracyError("the root did not converge; the point may lie outside the transform's domain")
