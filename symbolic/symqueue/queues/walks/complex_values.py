"""A formula in one variable as a fast function of a complex ball."""

import math
import operator
from collections.abc import Callable
from functools import reduce

import sympy
from flint import acb, arb

from symqueue.algebra.balls import BallRing
from symqueue.algebra.named_number import as_float
from symqueue.numerics.precision import flint_precision

Function = Callable[[acb], acb]


def compiled(expr: sympy.Expr, x: sympy.Symbol, bits: int) -> Function:
    """Build and call it with FLINT's precision at `bits`."""
    if not expr.has(x):
        constant = acb(BallRing(bits).element(expr))
        return lambda _: constant
    if expr == x:
        return lambda point: point
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sympy.exp | sympy.expint):
        parts = [compiled(argument, x, bits) for argument in expr.args]
        if expr.is_Add or expr.is_Mul:
            join = operator.add if expr.is_Add else operator.mul
            return lambda point: reduce(join, [part(point) for part in parts])
        if expr.is_Pow:
            return lambda point: parts[0](point) ** parts[1](point)
        if isinstance(expr, sympy.exp):
            return lambda point: parts[0](point).exp()
        return lambda point: _expint(parts[0](point), parts[1](point), bits)

    def by_evalf(point: acb) -> acb:
        number = as_float(point.real, bits) + sympy.I * as_float(point.imag, bits)
        value = expr.xreplace({x: number}).evalf(math.ceil(bits * math.log10(2)))
        return acb(*(arb(str(part)) for part in value.as_real_imag()))

    return by_evalf


def _expint(order: acb, point: acb, bits: int) -> acb:
    """FLINT's series loses about 1.5 bits for each unit of the argument, until its asymptotic form serves."""
    size = float(abs(point))
    with flint_precision(bits + (math.ceil(1.5 * size) if size < 2 * bits else 0)):
        return point.mid().expint(order.mid())
