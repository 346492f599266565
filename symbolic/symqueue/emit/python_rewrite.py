"""Brings an expression into the vocabulary that the code generator knows."""

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symqueue.algebra.fixed_point import FixedPoint

_BY_GAMMA = (sympy.factorial, sympy.binomial, sympy.RisingFactorial, sympy.FallingFactorial, sympy.beta)


def rewritten(expr: sympy.Expr) -> sympy.Expr | None:
    """The same value in other functions, if the outermost one has such a form."""
    if isinstance(expr, _BY_GAMMA):
        return _changed(expr, expr.rewrite(sympy.gamma, piecewise=False, deep=False))
    if isinstance(expr, HyperbolicFunction):
        return _changed(expr, expr.rewrite(sympy.exp, deep=False))
    if isinstance(expr, sympy.Min | sympy.Max):
        first, rest = expr.args[0], expr.func(*expr.args[1:])
        is_first = sympy.Le(first, rest) if isinstance(expr, sympy.Min) else sympy.Ge(first, rest)
        return sympy.Piecewise((first, is_first), (rest, True), evaluate=False)
    if isinstance(expr, sympy.erfc):
        return 1 - sympy.erf(*expr.args)
    if isinstance(expr, sympy.uppergamma):
        order, x = expr.args
        return x**order * sympy.expint(1 - order, x, evaluate=False)
    if hasattr(expr, "_written_out") and not isinstance(expr, FixedPoint):
        return expr._written_out()
    return None


def first_case(expr: sympy.Piecewise) -> tuple[sympy.Rel, sympy.Expr, sympy.Expr] | None:
    """One relation, the value where it holds, and the value elsewhere. None if some case has no value."""
    (value, condition), *others = expr.args
    if not others:
        return None
    rest = others[0].expr if others[0].cond is sympy.true else sympy.Piecewise(*others, evaluate=False)
    if condition.is_Relational:
        return condition, value, rest
    if not isinstance(condition, sympy.And | sympy.Or) or not condition.args[0].is_Relational:
        return None
    inner = sympy.Piecewise((value, condition.func(*condition.args[1:])), (rest, True), evaluate=False)
    return (
        (condition.args[0], inner, rest)
        if isinstance(condition, sympy.And)
        else (condition.args[0], value, inner)
    )


def _changed(old: sympy.Expr, new: sympy.Expr) -> sympy.Expr | None:
    return None if new == old else new
