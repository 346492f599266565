"""A law given by its Laplace-Stieltjes transform."""

from functools import cached_property
from math import factorial, lcm

import sympy
from sympy.core.function import AppliedUndef

from symqueue.algebra.series import Ring, Series
from symqueue.algebra.taylor import NotAnalyticError, coefficients, taylor
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.exponential_integral import expint
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, exact
from symqueue.laws.quantity import Quantity
from symqueue.laws.recognise import delay_of, recognised
from symqueue.laws.transform_checks import fault_of, nearest_singularity

# A tail is found to be heavy if a moment up to this order diverges.
_ORDERS_SEARCHED = 8


class FromTransform(Law):
    """The law on [0, oo) whose transform E[exp(-s X)] is `expr`, in the variable `s`."""

    def __init__(self, expr: Parameter, s: Parameter) -> None:
        written, variable = _read(expr, s)
        super().__init__((written, variable), ())
        self._symbols -= {variable}
        self._s = sympy.Dummy(variable.name, positive=True)
        self._expr = written.replace(sympy.expint, expint).xreplace({variable: self._s})
        self._moments: dict[int, sympy.Expr] = {}
        try:
            mass = self._moment(0)
        except UnsupportedError:
            raise self._refusal(f"it has no clear limit at {variable} = 0") from None
        if mass != 1 and sympy.simplify(mass) != 1:
            raise self._refusal(f"at {variable} = 0 it is {mass}, not 1")
        self._known = recognised(self._expr, self._s, lambda rest: FromTransform(rest, self._s))
        if self._known is None and (fault := fault_of(self._expr, self._s, self._moment)):
            raise self._refusal(fault)
        self.conditions = () if self._known is None else self._known.conditions
        self._lower_end = delay_of(self._expr, self._s) if self._known is None else self._known._lower_end
        self._upper_end = sympy.oo if self._known is None else self._known._upper_end

    def _refusal(self, why: str) -> ParameterError:
        return ParameterError(
            f"{self._arguments[0]} is not the transform E[exp(-{self._arguments[1]} X)] of a time X: {why}"
        )

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self._expr.xreplace({self._s: s})

    def _structure(self) -> Quantity:
        return self if self._known is None else self._known

    def _closed_root(self, rate: sympy.Expr, y: sympy.Expr, s: sympy.Expr) -> sympy.Expr | None:
        return None if self._known is None else self._known._closed_root(rate, y, s)

    @cached_property
    def _is_analytic(self) -> bool:
        """Whether the expression, as written, has a Taylor series at 0."""
        if any(node.args[-1].subs(self._s, 0) == 0 for node in self._expr.atoms(expint, sympy.uppergamma)):
            return False
        try:
            coefficients(self._expr, self._s, 0, 2)
        except NotAnalyticError:
            return False
        return True

    @cached_property
    def _power_tails(self) -> tuple[tuple[int, sympy.Expr], ...]:  # type: ignore[override]
        orders = () if self._is_analytic else range(1, _ORDERS_SEARCHED + 1)
        first = next((n for n in orders if self._moment(n).is_infinite), None)
        return () if first is None else ((1, sympy.Integer(first)),)

    def _diverges(self, n: int) -> bool:
        return not self._is_analytic and bool(self._moment(n).is_infinite)

    @cached_property
    def _decay_rate(self) -> sympy.Expr:
        if self._known is not None:
            return self._known._decay_rate
        return sympy.S.Zero if self._power_tails else nearest_singularity(self._expr, self._s)

    def _series(self, ring: Ring, length: int) -> Series:
        if self._is_analytic:
            return [ring.one, *taylor(ring, self._expr, self._s, 0, length)[1:]]
        return super()._series(ring, length)

    def _moment(self, n: int) -> sympy.Expr:
        if n not in self._moments:
            if self._is_analytic:
                value = coefficients(self._expr, self._s, 0, n)[n] * (-1) ** n * factorial(n)
            else:
                value = sympy.oo if n and self._moment(n - 1).is_infinite else self._at_branch_point(n)
            self._moments[n] = value
        return self._moments[n]

    def _at_branch_point(self, n: int) -> sympy.Expr:
        """Moment n, from a series in a root of s, or else as the limit of a derivative."""
        s = self._s
        root = lcm(*(int(power.exp.q) for power in self._expr.atoms(sympy.Pow) if power.exp.is_Rational))
        if n == 0 and (value := self._expr.subs(s, 0)).is_finite and not value.has(sympy.nan):
            return value
        try:
            if root * n <= 200:
                terms = coefficients(self._expr.subs(s, s**root), s, 0, root * n)
                fractional = [term.is_zero for k, term in enumerate(terms) if k % root]
                return terms[-1] * (-1) ** n * factorial(n) if all(fractional) else sympy.oo
        except NotAnalyticError:
            pass
        try:
            value = sympy.limit((-1) ** n * self._expr.diff(s, n), s, 0)
        except (NotImplementedError, TypeError, ValueError, sympy.PoleError):
            value = sympy.nan
        if value.has(sympy.nan, sympy.zoo, sympy.Limit, sympy.AccumBounds, sympy.sign):
            raise UnsupportedError(f"cannot find moment {n} of {self}; give its parameters numbers")
        return value


def _read(expr: Parameter, s: Parameter) -> tuple[sympy.Expr, sympy.Symbol]:
    variable = exact(s, "s")
    if not variable.is_Symbol:
        raise ParameterError(f"the second argument names the transform's variable, such as 's', not {s!r}")
    written = exact(expr, "the transform", positive=True, known=[variable])
    written = written.xreplace({x: variable for x in written.free_symbols if str(x) == str(variable)})
    if unknown := written.atoms(AppliedUndef):
        raise ParameterError(f"the transform has the unknown function {min(map(str, unknown))}; write it out")
    if written.free_symbols and variable not in written.free_symbols:
        raise ParameterError(f"the transform {written} does not depend on {variable}; name its variable")
    return written, variable
