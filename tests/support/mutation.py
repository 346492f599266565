"""Small alterations of a formula as it was written: a sign, a constant, an exponent."""

import sympy as sp

from symqueue.algebra.asymptotic import LittleO
from symqueue.notation.probability import Event
from symqueue.proof.trees import bound_variable, rebuild


def mutants(expr):
    """Every pair of a kind of alteration and the formula with one such alteration."""
    yield "sign", sp.Mul(-1, expr, evaluate=False)
    yield from _within(expr)


def _within(expr):
    if expr.is_Rational:
        yield "constant", expr + 1
    if isinstance(expr, LittleO | sp.Lambda | sp.IndexedBase):
        return
    for place, argument in enumerate(expr.args[:1] if bound_variable(expr) is not None else expr.args):
        altered = []
        if expr.is_Add and not isinstance(argument, LittleO):
            altered.append(("sign", sp.Mul(-1, argument, evaluate=False)))
        if expr.is_Pow and place == 1:
            altered.append(("exponent", argument + (-1 if argument.is_negative else 1)))
        elif not (expr.is_Mul and argument == -1) and not (isinstance(expr, Event) and place == 0):
            altered += _within(argument)
        for kind, other in altered:
            yield kind, rebuild(expr, [*expr.args[:place], other, *expr.args[place + 1 :]])
