"""Where a function of one real unknown crosses zero."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.points.values import NoValue, Value, ball, is_exact, middle, rational, signs_of

_MAX_DEGREE = 24
_POWERS = [*range(-12, 13), -200, -60, -30, -20, 16, 20, 25, 30, 40, 60, 100, 200, 400]
_GRID = sorted({Fraction(0), *(sign * Fraction(2) ** power for power in _POWERS for sign in (1, -1))})
_UNIT_GRID = [Fraction(0), *(1 - Fraction(1, 2**power) for power in (*range(1, 12), 16, 24, 40)), Fraction(1)]


def least_root(function: Callable[[Value], Value]) -> Value:
    """The least root in [0, 1] of a convex function that is not negative at 0."""
    for root in _scanned(function, _UNIT_GRID):
        if not (is_exact(root) and root == 1):  # a lesser root may hide just below 1
            return root
    raise NoValue


def real_roots(expr: sp.Expr, unknown: sp.Expr, value_at: Callable[[sp.Expr, Value], Value]) -> list[Value]:
    """Real roots of `expr` as a function of `unknown`, each exact or in a ball. Some may be missed."""
    try:
        top = _as_fraction(expr, unknown, lambda constant: value_at(constant, rational(0)))[0]
    except NoValue:
        return list(_scanned(lambda value: value_at(expr, value), _GRID))
    roots = []
    for factor, _ in top.factor()[1] if top.degree() > 0 else ():
        if factor.degree() == 1:
            roots.append(-factor[0] / factor[1])
        else:
            roots += [root for root, _ in factor.complex_roots() if root.imag.is_zero()]
    return roots


def _as_fraction(expr: sp.Expr, unknown: sp.Expr, value_of: Callable[[sp.Expr], Value]) -> tuple[Any, Any]:
    from flint import fmpq_poly

    one = fmpq_poly([1])
    if expr == unknown:
        return fmpq_poly([0, 1]), one
    if not expr.has(unknown):
        if not is_exact(value := value_of(expr)) or value.height_bits() > 4_000:
            raise NoValue
        return fmpq_poly([value]), one
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _MAX_DEGREE:
        top, bottom = (part ** abs(int(expr.exp)) for part in _as_fraction(expr.base, unknown, value_of))
        top, bottom = (top, bottom) if expr.exp > 0 else (bottom, top)
    elif expr.is_Add or expr.is_Mul:
        top, bottom = (one * 0 if expr.is_Add else one), one
        for argument in expr.args:
            above, below = _as_fraction(argument, unknown, value_of)
            top, bottom = (top * below + above * bottom if expr.is_Add else top * above), bottom * below
    else:
        raise NoValue
    if bottom.is_zero() or max(top.degree(), bottom.degree()) > _MAX_DEGREE:
        raise NoValue
    return top, bottom


def _scanned(function: Callable[[Value], Value], grid: Iterable[Fraction]) -> Iterator[Value]:
    previous = None
    for position in map(rational, grid):
        try:
            signs = signs_of(function(position))
        except NoValue:
            previous = None
            continue
        if signs == ss.ZERO:
            yield position
        elif previous and ss.times(previous[1], signs) == ss.NEGATIVE:
            try:
                root = _narrowed(function, previous[0], position)
            except NoValue:
                root = None
            if root is not None:
                yield root
        previous = position, signs


def _narrowed(function: Callable[[Value], Value], low: Value, high: Value) -> Value:
    """Bisection, then secant steps, then a check that the sign changes across a tiny ball."""
    from flint import acb, ctx

    side = signs_of(function(low))
    while (high - low) * 2**24 > abs(low) + abs(high) and (high - low) * 2**1000 > 1:
        centre = (low + high) / 2
        low, high = (centre, high) if signs_of(function(centre)) == side else (low, centre)
    radius = (abs(low) + abs(high)) / 2 ** (ctx.prec // 2)
    old, new, old_value = low, high, ball(function(low))
    for _ in range(40):
        value = ball(function(new))
        if value.contains(0) or abs(new - old) * 2**20 < radius:
            break
        old, new, old_value = new, new - _rounded(value * (new - old) / (value - old_value)), value
    simple = rational(middle(new).limit_denominator(10**6))
    if abs(simple - new) < radius and signs_of(function(simple)) == ss.ZERO:
        return simple
    if ss.times(signs_of(function(new - radius)), signs_of(function(new + radius))) != ss.NEGATIVE:
        raise NoValue
    root = acb(ball(new - radius).real.union(ball(new + radius).real))
    function(root)  # has no value if the change of sign is a pole
    return root


def _rounded(value: Value) -> Value:
    if not value.is_finite():
        raise NoValue
    return rational(middle(value))
