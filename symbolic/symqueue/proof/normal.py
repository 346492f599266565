"""The normal form in which two sides of a step are compared.

Arguments of functions are canonical, bound variables have standard names, and expectations, sums
and contour integrals are taken apart by linearity. What is left are atoms, joined by plain algebra.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.notation.probability import Expectation, Indicator, Probability
from symqueue.notation.transforms import Coefficient, ContourIntegral
from symqueue.proof import expectations, matrices, sums
from symqueue.proof.trees import (
    binds_otherwise,
    bound_variable,
    by_algebra,
    canonical,
    denominators,
    is_atom,
    rebound,
    substitute,
)

if TYPE_CHECKING:
    from symqueue.proof.context import Context


def normal(expr: sp.Basic, context: Context) -> sp.Basic:
    if not context.has_events and (plain := _plain_form(expr)) is not None:
        return plain
    return context.remembered(_normal, expr)


@lru_cache(maxsize=16384)
def _plain_form(expr: sp.Basic) -> sp.Basic | None:
    """The normal form of an expression that is the same in every setting, and None for any other."""
    if not isinstance(expr, sp.Expr) or expr.is_commutative is False:
        return None
    if not expr.args or isinstance(expr, sp.IndexedBase):
        return expr
    if not (expr.is_Add or expr.is_Mul or isinstance(expr, sp.Pow | sp.Function | sp.Indexed)):
        return None
    arguments = [_plain_form(argument) for argument in expr.args]
    if any(argument is None for argument in arguments) or (expr.is_Pow and not arguments[1].is_Number):  # type: ignore[union-attr]
        return None
    return expr.func(*(map(canonical, arguments) if is_atom(expr) else arguments))


def _normal(expr: sp.Basic, context: Context) -> sp.Basic:
    if isinstance(expr, sp.Expr) and matrices.concerns(expr):
        return matrices.normal(expr, context)
    if not expr.args or isinstance(expr, sp.IndexedBase):
        return _on_event(expr, context) if expr.is_Symbol else expr
    if isinstance(expr, Indicator):
        return sp.Mul(*(expectations.indicator(event.relation, context) for event in expr.subject))
    if isinstance(expr, Probability):
        return expectations.expectation(Indicator(expr.subject), expr.given, context)
    if isinstance(expr, Expectation):
        return expectations.expectation(expr.subject, expr.given, context)
    if binds_otherwise(expr):
        return expr.as_dummy() if isinstance(expr, sp.Lambda) else expr
    if bound_variable(expr) is not None:
        return _binder(expr, context)
    arguments = [normal(argument, context) for argument in expr.args]
    if expr.is_Pow:
        return _power(arguments[0], arguments[1], context)
    if expr.is_Relational:
        return expr.func(*arguments, evaluate=False)
    if is_atom(expr):
        return _on_event(expr.func(*map(canonical, arguments)), context)
    return expr.func(*arguments)


def _on_event(atom: sp.Basic, context: Context) -> sp.Basic:
    """On the event X == 0, X is 0."""
    is_random = context.scope.is_random
    for known in context.conditions:
        if isinstance(known, sp.Eq) and known.lhs == atom and is_random(atom) and not is_random(known.rhs):
            return normal(known.rhs, context)
    return atom


def _power(base: sp.Expr, exponent: sp.Expr, context: Context) -> sp.Expr:
    """A product of powers, one for each factor of the base and term of the exponent, where that is valid."""
    if exponent.is_Number or base.is_zero:
        return base**exponent
    base = canonical(base)
    terms = sp.Add.make_args(by_algebra(sp.expand, exponent))
    if all(term.is_integer for term in terms):
        factors = sp.Mul.make_args(base)
        if len(terms) > 1:
            context.ledger.nonzero.append(base)
        return sp.Mul(*(factor**term for factor in factors for term in terms))
    if len(terms) > 1 and context.holds(sp.Gt(base, 0, evaluate=False)):
        return sp.Mul(*(base**term for term in terms))
    return base ** sp.Add(*terms)


def opened(binder: sp.Basic, context: Context) -> tuple[sp.Symbol, sp.Expr, Context]:
    """A fresh variable, the body of `binder` in it, and the setting of that body."""
    variable = bound_variable(binder)
    assert variable is not None
    if isinstance(binder, sp.Sum | sp.Product) or (variable.is_integer and len(binder.args) == 4):
        fresh = sp.Dummy("_k", integer=True)
    else:
        fresh = sp.Dummy("_u") if isinstance(binder, ContourIntegral) else sp.Dummy("_x", real=True)
    return fresh, substitute(binder.args[0], {variable: fresh}), context.inside(binder, fresh)


def closed(binder: sp.Basic, variable: sp.Symbol, body: sp.Expr) -> sp.Basic:
    """`binder` round `body`, its variable named by the depth of binders within, so that equals are alike."""
    standard = sp.Symbol(f"{variable.name[:2]}{_depth(body)}", **variable.assumptions0)
    return rebound(binder, standard, _renamed(body, variable, standard))


def _depth(expr: sp.Basic) -> int:
    return max(map(_depth, expr.args), default=0) + (bound_variable(expr) is not None)


def _renamed(expr: sp.Basic, old: sp.Symbol, new: sp.Symbol) -> sp.Basic:
    """Sums and products are built anew, as the order of their arguments depends on the name."""
    if expr == old:
        return new
    if not expr.has(old):
        return expr
    arguments = [_renamed(argument, old, new) for argument in expr.args]
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral) and len(arguments) == 2:
        return sums.over(expr.func, arguments[0], arguments[1])
    return expr.func(*arguments)


def _binder(binder: sp.Basic, context: Context) -> sp.Basic:
    binder = rebound(
        binder, bound_variable(binder), binder.args[0], lambda limit: canonical(normal(limit, context))
    )
    if isinstance(binder, sp.Sum | sp.Product) and (terms := sums.written_out(binder)) is not None:
        context.ledger.nonzero += denominators(terms)
        return normal(terms, context)
    variable, body, inside = opened(binder, context)
    inside = inside.fresh()
    written, body = body, normal(body, inside)
    if isinstance(binder, sp.Sum | sp.Product):
        # A divisor that has cancelled must not vanish at any index.
        divisors = {normal(divisor, inside) for divisor in denominators(written)}
        inside.ledger.nonzero += sorted(divisors - set(denominators(body)), key=sp.default_sort_key)
    # What the body divides by is settled in its own setting, where the bound variable has a range.
    needs = [
        need
        for need in inside.ledger.nonzero
        if not (isinstance(binder, ContourIntegral) and need == variable)
    ]
    inside.ledger.nonzero = [
        f for need in needs for f in (inside.doubtful_factors(need) if need.has(variable) else [need])
    ]
    context.ledger.absorb(inside.ledger)
    if isinstance(binder, sp.Sum):
        _, first, last = binder.args[1]
        return sums.summation(body, variable, first, last, context)
    if isinstance(binder, ContourIntegral):
        return sums.contour(body, variable, context)
    if isinstance(binder, Coefficient) and context.holds(sp.Lt(binder.args[2], 0, evaluate=False)):
        return sp.S.Zero
    if isinstance(binder, Coefficient) and (order := binder.args[2]).is_Integer and order >= 0:
        derivative = substitute(body.diff(variable, order), {variable: sp.S.Zero})
        return normal(derivative, context) / sp.factorial(order)
    if isinstance(binder, Coefficient) and context.holds(sp.Ge(binder.args[2], 0, evaluate=False)):
        term = sums.term_of_series(body, variable, binder.args[2])
        if term is not None:
            return normal(term, context)
    return closed(binder, variable, body)


def linear_parts(expr: sp.Expr, varies: Callable[[sp.Basic], bool]) -> dict[sp.Expr, sp.Expr]:
    """`expr` as a sum of products that vary, each with its constant coefficient."""
    if not varies(expr):
        return {sp.S.One: expr}
    parts: dict[sp.Expr, sp.Expr] = {}
    if expr.is_Add:
        pairs = [pair for term in expr.args for pair in linear_parts(term, varies).items()]
    elif expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 1 and expr.base.is_Add):
        pairs = [(sp.S.One, sp.S.One)]
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            pairs = [(p * q, c * e) for p, c in pairs for q, e in linear_parts(factor, varies).items()]
    elif isinstance(expr, sp.exp) and (terms := by_algebra(sp.expand, expr.exp)).is_Add:
        return linear_parts(sp.Mul(*map(sp.exp, sp.Add.make_args(terms))), varies)
    else:
        return {expr: sp.S.One}
    for product, coefficient in pairs:
        constant = sp.Mul(*(factor for factor in sp.Mul.make_args(product) if not varies(factor)))
        product = sp.Mul(*(_idempotent(factor) for factor in sp.Mul.make_args(product) if varies(factor)))
        parts[product] = parts.get(product, sp.S.Zero) + coefficient * constant
    return {product: coefficient for product, coefficient in parts.items() if coefficient != 0}


def _idempotent(factor: sp.Expr) -> sp.Expr:
    if factor.is_Pow and isinstance(factor.base, Indicator) and factor.exp.is_positive:
        return factor.base
    return factor
