"""The probabilities of a count whose generating function is a user's formula."""

import operator
from functools import reduce

import sympy
from flint import arb, arb_series

from symqueue.algebra.balls import BallRing
from symqueue.algebra.series import padded
from symqueue.algebra.taylor import taylor
from symqueue.errors import ParameterError
from symqueue.laws.count_numbers.tables import BallTables, Head, head, head_by_subtraction
from symqueue.laws.general import General
from symqueue.laws.pgf_count import PgfCount
from symqueue.laws.quantity import Quantity
from symqueue.numerics.precision import flint_precision

_FUNCTIONS = {
    sympy.exp: arb_series.exp,
    sympy.log: arb_series.log,
    sympy.sin: arb_series.sin,
    sympy.cos: arb_series.cos,
    sympy.atan: arb_series.atan,
    sympy.erf: arb_series.erf,
    sympy.erfc: arb_series.erfc,
    sympy.gamma: arb_series.gamma,
}


class NotElementary(Exception):
    """FLINT has no series for a part of the formula, or that part is singular at the centre."""


@head.register(PgfCount)
def formula_head(count: Quantity, balls: BallTables, length: int) -> Head:
    if isinstance(getattr(count, "time", None), General):
        raise ParameterError("probabilities need a concrete law; General(...) gives moments alone")
    z = sympy.Dummy("z")
    pgf = count._closed_form(z).replace(
        lambda node: isinstance(node, sympy.sinh | sympy.cosh | sympy.tanh),
        lambda node: node.rewrite(sympy.exp),
    )

    def probabilities(ring: BallRing, size: int) -> list[arb]:
        try:
            with flint_precision(ring.bits, size):
                probs = padded(ring, elementary_series(pgf, z, ring.zero, ring, size).coeffs(), size)
        except NotElementary:
            probs = taylor(ring, pgf, z, 0, size)
        for n, prob in enumerate(probs):
            if prob < 0:
                law = getattr(count, "time", None) or count._description
                raise ParameterError(
                    f"{law} is not a distribution: it gives the count {n} a negative probability"
                )
        return probs

    return head_by_subtraction(probabilities, count._mean, balls, length)


def elementary_series(
    expr: sympy.Expr, z: sympy.Symbol, centre: arb, ring: BallRing, size: int
) -> arb_series:
    """The Taylor series of `expr`, by FLINT, whose cap on series must be at least `size`."""
    if not expr.has(z):
        if expr.is_extended_real is False:
            raise NotElementary
        return arb_series([ring.element(expr)], prec=size)
    if expr == z:
        return arb_series([centre, 1], prec=size)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in _FUNCTIONS):
        raise NotElementary
    parts = [elementary_series(arg, z, centre, ring, size) for arg in expr.args]
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, parts)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return _whole_power(parts[0], int(expr.exp))
    if expr.is_Pow and expr.exp.is_Integer and parts[0][0] != 0:
        return _whole_power(parts[0].inv(), -int(expr.exp))
    if (expr.is_Pow or expr.func is sympy.log) and not parts[0][0] > 0:
        raise NotElementary
    if expr.is_Pow:
        return parts[0].sqrt() if expr.exp == sympy.S.Half else (parts[0].log() * parts[1]).exp()
    return _FUNCTIONS[expr.func](parts[0])


def _whole_power(base: arb_series, exponent: int) -> arb_series:
    if exponent == 1:
        return base
    half = _whole_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half
