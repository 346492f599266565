"""A formula in one variable as a fast function of a complex ball."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy
from flint import acb, arb

from symqueue.algebra.balls import BallRing, as_float
from symqueue.laws.empirical import Empirical
from symqueue.laws.law import Law
from symqueue.numerics.precision import flint_precision

Function = Callable[[acb], acb]


def is_elementary(expr: sympy.Expr, x: sympy.Symbol) -> bool:
    """Whether `compiled` needs no help from SymPy."""
    return all(isinstance(f, sympy.exp | sympy.expint) or not f.has(x) for f in expr.atoms(sympy.Function))


def in_floats(law: Law) -> Function:
    import numpy as np

    from symqueue.laws.time_numbers.structure import Compiler
    from symqueue.numerics.ball_arrays import Floats

    node = Compiler()(law)

    def value(point: acb) -> acb:
        with np.errstate(all="ignore"):
            return node.transform(Floats.of([point])).item(0).mid()

    return value


def on_the_axis(law: Law, bits: int, allowed: Callable[[arb], arb]) -> Callable[[list[arb]], list[acb]]:
    """The transform of `law` at each i*t, by the cheapest route that errs less than allowed(t)."""
    import numpy as np

    from symqueue.laws.time_numbers.structure import Compiler
    from symqueue.numerics.ball_arrays import Floats, Precise

    s = sympy.Dummy("s")
    formula = law._closed_form(s)
    function = compiled(formula, s, bits)
    if is_elementary(formula, s):
        return lambda points: [function(acb(0, t)) for t in points]
    node = Compiler()(law)

    def by_node(arithmetic: Any, points: list[arb]) -> list[acb]:
        with np.errstate(all="ignore"):
            tails = node.tail(arithmetic.of([acb(0, t) for t in points]))
        return [1 - acb(0, t) * tails.item(k) for k, t in enumerate(points)]

    def values(points: list[arb]) -> list[acb]:
        found = by_node(Floats, points)
        slower = [lambda some: by_node(Precise, some), lambda some: [function(acb(0, t)) for t in some]]
        for route in () if isinstance(law, Empirical) else slower:
            lost = [k for k, t in enumerate(points) if not found[k].rad() < allowed(t)]
            for k, value in zip(lost, route([points[k] for k in lost]) if lost else (), strict=True):
                found[k] = value
        return found

    return values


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
