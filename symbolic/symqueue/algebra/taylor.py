"""Taylor series of SymPy expressions, through removable singularities, without ``sympy.limit``.

Each part of an expression is expanded only as far as the answer needs, so a function that has
finitely many derivatives at the point is asked for no more than those that matter. A function
may offer its own coefficients through ``_taylor(ring, centre, length)``, which describes it as a
function of its last argument, or returns None.
"""

from math import factorial

import sympy

from symqueue.algebra import series
from symqueue.algebra.ring import exactly
from symqueue.algebra.series import Ring, Series
from symqueue.algebra.textbook import textbook_form
from symqueue.errors import SymqueueError, UnsupportedError

_DEEPEST_ZERO = 40


class NotAnalyticError(UnsupportedError):
    """The expression has no Taylor series at the point."""


def coefficients(expr: sympy.Expr, x: sympy.Symbol, point: object, order: int) -> list[sympy.Expr]:
    """The coefficients of (x - point)**0, ..., (x - point)**order."""
    return exactly(
        lambda ring: [textbook_form(ring, value) for value in taylor(ring, expr, x, point, order + 1)]
    )


def taylor(
    ring: Ring, expr: sympy.Expr, x: sympy.Symbol, point: object, length: int, *, analytic: bool = False
) -> Series:
    """The first `length` coefficients. `analytic` vouches that any poles of the terms cancel."""
    expansion = _Expansion(ring, x, sympy.S(point))
    if (
        not analytic
        and expansion.floor(expr) < 0
        and expansion.valuation(expr, search=-expansion.floor(expr)) < 0
    ):
        raise NotAnalyticError(f"the expression has a pole at {x} = {point}")
    return expansion.terms(expr, 0, length)


class _Expansion:
    def __init__(self, ring: Ring, x: sympy.Symbol, point: sympy.Expr) -> None:
        self.ring, self.x, self.point = ring, x, point
        self._valuations: dict[tuple[sympy.Expr, int | None], int] = {}
        self._terms: dict[tuple[sympy.Expr, int, int], Series] = {}

    def floor(self, expr: sympy.Expr) -> int:
        """A power below which the series has no term."""
        if not expr.has(self.x):
            return 0
        if expr.is_Add:
            return min(map(self.floor, expr.args))
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return sum(exponent * order for _, exponent, order in self._factors(expr))
        return 0

    def valuation(self, expr: sympy.Expr, search: int | None = None) -> int:
        """The first power present. With `search`, a lower bound found within that many terms."""
        if (expr, search) not in self._valuations:
            self._valuations[expr, search] = self._search(expr, search)
        return self._valuations[expr, search]

    def _search(self, expr: sympy.Expr, search: int | None) -> int:
        low = self.floor(expr)
        stop = low + (_DEEPEST_ZERO if search is None else search)
        for order in range(low, stop):
            try:
                if not self._vanishes(expr, order):
                    return order
            except SymqueueError:
                if search is None or order == low:
                    raise
                return order
        if search is None:
            raise NotAnalyticError(f"a denominator is zero to every order tried at {self.x} = {self.point}")
        return stop

    def _vanishes(self, expr: sympy.Expr, order: int) -> bool:
        verdict = self.ring.is_zero(self.terms(expr, order, order + 1)[0])
        if verdict is None:
            return exactly(lambda ring: _Expansion(ring, self.x, self.point)._vanishes(expr, order))
        return verdict

    def terms(self, expr: sympy.Expr, start: int, stop: int) -> Series:
        """The coefficients of the powers from `start` up to, but not including, `stop`."""
        if (expr, start, stop) not in self._terms:
            if expr.is_Add and expr.has(self.x):
                parts = [self.terms(term, start, stop) for term in expr.args]
                result = [sum(column[1:], column[0]) for column in zip(*parts, strict=True)]
            else:
                low = self.floor(expr)
                found = self._from_floor(expr, stop - low) if stop > low else []
                result = [self.ring.zero] * (low - start) + found[max(0, start - low) :]
            self._terms[expr, start, stop] = series.padded(self.ring, result, stop - start)
        return self._terms[expr, start, stop]

    def _from_floor(self, expr: sympy.Expr, length: int) -> Series:
        if not expr.has(self.x):
            return [self.ring.element(expr)]
        if expr == self.x:
            return [self.ring.element(self.point), self.ring.one]
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return self._product(expr, length)
        if expr.is_Pow and not expr.exp.has(self.x):
            monic = self.ring.monic(self._nonzero(expr.base, expr, length))
            shape = series.power(self.ring, monic, self.ring.element(expr.exp), length)
            return series.scaled(shape, self.ring.element(self._centre(expr.base) ** expr.exp))
        if expr.is_Pow:
            return self._function(sympy.exp(expr.exp * sympy.log(expr.base), evaluate=False), length)
        return self._function(expr, length)

    def _factors(self, expr: sympy.Expr) -> list[tuple[sympy.Expr, int, int]]:
        """Base, whole exponent and valuation of each factor that varies."""
        factors = []
        for factor in sympy.Mul.make_args(expr):
            if factor.has(self.x):
                base, exponent = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
                factors.append((base, int(exponent), self.valuation(base, None if exponent < 0 else 2)))
        return factors

    def _product(self, expr: sympy.Expr, length: int) -> Series:
        ring = self.ring
        scale = ring.element(sympy.Mul(*(f for f in sympy.Mul.make_args(expr) if not f.has(self.x))))
        result = None
        for base, exponent, order in self._factors(expr):
            factor = self.terms(base, order, order + length)
            if exponent < 0:
                scale *= ring.inverse(factor[0]) ** -exponent
                factor = series.reciprocal(ring, ring.monic(factor), length)
            factor = series.whole_power(ring, factor, abs(exponent), length)
            result = factor if result is None else ring.product(result, factor, length)
        return series.scaled(result or [ring.one], ring.lowest_terms(scale))

    def _centre(self, expr: sympy.Expr) -> sympy.Expr:
        return coefficients(expr, self.x, self.point, 0)[0]

    def _nonzero(self, inner: sympy.Expr, whole: sympy.Expr, length: int) -> Series:
        if self.valuation(inner, search=1) != 0:
            raise NotAnalyticError(f"{whole} has a branch point at {self.x} = {self.point}")
        return self.terms(inner, 0, length)

    def _function(self, expr: sympy.Expr, length: int) -> Series:
        ring = self.ring
        varying = [arg for arg in expr.args if self.x in arg.free_symbols]
        if not expr.is_Function or isinstance(expr, sympy.Piecewise) or len(varying) != 1:
            return self._by_derivatives(expr, self.x, self.point, length)
        (argument,) = varying
        centre = self._centre(argument)
        if isinstance(expr, sympy.log):
            shape = series.logarithm(ring, ring.monic(self._nonzero(argument, expr, length)), length)
            return [ring.element(sympy.log(centre)), *shape[1:]]
        inner = self.terms(argument, 0, length)
        if isinstance(expr, sympy.exp):
            return series.scaled(series.exponential(ring, inner, length), ring.element(sympy.exp(centre)))
        outer = expr._taylor(ring, centre, length) if hasattr(expr, "_taylor") else None
        if outer is None:
            u = sympy.Dummy("u")
            function = expr.func(*(u if arg == argument else arg for arg in expr.args))
            outer = self._by_derivatives(function, u, centre, length)
        return series.compose(ring, outer, inner, length)

    def _by_derivatives(self, expr: sympy.Expr, u: sympy.Symbol, centre: sympy.Expr, length: int) -> Series:
        if expr.has(sympy.Piecewise, sympy.Abs, sympy.Max, sympy.Min):
            raise NotAnalyticError(f"{expr} is defined by cases, so it has no Taylor series")
        result, derivative = [], expr
        for order in range(length):
            value = derivative.subs(u, centre)
            if value.has(sympy.nan, sympy.zoo) or value.is_infinite:
                raise NotAnalyticError(f"derivative {order} of {expr} has no finite value at {centre}")
            result.append(self.ring.element(value / factorial(order)))
            if order + 1 < length:
                derivative = derivative.diff(u)
                if derivative.has(sympy.LambertW):
                    derivative = _regular_lambert(derivative)
        return result


def _regular_lambert(expr: sympy.Expr) -> sympy.Expr:
    """Write W(u)/u as exp(-W(u)), which has a value at 0."""
    for value in expr.atoms(sympy.LambertW):
        if value.args[0].is_Symbol:
            w = sympy.Dummy("w")
            expr = sympy.factor(expr.xreplace({value: w}).xreplace({value.args[0]: w * sympy.exp(w)}))
            expr = expr.xreplace({w: value})
    return expr
