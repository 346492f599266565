"""The algebra of indicators and expectations: cases, linearity, taking out what is known, the tower."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.notation.probability import Event, Expectation, Indicator
from symqueue.proof import normal as forms
from symqueue.proof.names import arguments_of, name_of
from symqueue.proof.trees import bound_variable, canonical, negation, rebuild, replace_surface, surface

if TYPE_CHECKING:
    from symqueue.proof.context import Context


def indicator(relation: sp.Basic, context: Context) -> sp.Expr:
    """In terms of indicators of `==` and `<` alone; 0 or 1 where the setting decides."""
    if relation.rel_op in ("!=", ">=", "<="):
        return 1 - indicator(negation(relation), context)
    lhs, rhs = (canonical(context.normal(side)) for side in relation.args)
    if relation.rel_op == ">" or (relation.rel_op == "==" and not context.scope.is_random(lhs)):
        lhs, rhs = rhs, lhs
    relation = sp.Rel(lhs, rhs, "==" if relation.rel_op == "==" else "<", evaluate=False)
    # An event that no condition mentions is rarely decided, and trying is slow.
    atoms = [atom for atom in surface(relation) if context.scope.is_random(atom)]
    if not atoms or any(condition.has(*atoms) for condition in context.conditions):
        if context.holds(relation):
            return sp.S.One
        if context.holds(negation(relation)):
            return sp.S.Zero
    return Indicator(sp.Tuple(Event.of(relation)))


def by_cases(expr: sp.Expr, context: Context) -> sp.Expr:
    """A normal `expr` made linear in each of its indicators, and simplified on each one's event."""
    found = [atom for atom in surface(expr) if isinstance(atom, Indicator)]
    if not found:
        return expr
    chosen = min(found, key=sp.default_sort_key)
    happens = context.given(chosen.subject[0].relation)
    otherwise = context.normal(replace_surface(expr, {chosen: sp.S.Zero}))
    excess = happens.normal(replace_surface(expr, {chosen: sp.S.One})) - happens.normal(otherwise)
    event = chosen.subject[0].relation
    for name, value in (event.args, event.args[::-1]) if isinstance(event, sp.Eq) else ():
        if name.is_Symbol and value.is_Number:
            excess = happens.normal(replace_surface(excess, {name: value}))
    return by_cases(otherwise, context) + chosen * by_cases(excess, happens)


def is_known(expr: sp.Basic, given: Sequence[sp.Basic], context: Context) -> bool:
    """Whether `expr` is measurable with respect to the sigma-fields among `given`."""
    scope = context.scope
    if not scope.is_random(expr):
        return True
    fields = [field for field in given if not isinstance(field, Event)]
    if not fields:
        return False
    if expr in fields:
        return True
    if isinstance(expr, Expectation):
        return all(is_known(part, fields, context) or _within(part, fields, context) for part in expr.given)
    if bound_variable(expr) is not None:
        _, body, inside = forms.opened(expr, context)
        limits = expr.args[1][1:] if isinstance(expr.args[1], sp.Tuple) else expr.args[2:]
        return is_known(body, fields, inside) and all(is_known(limit, fields, context) for limit in limits)
    meaning = scope.meaning(expr)
    if meaning and meaning.kind == "random":
        time = arguments_of(expr)[:1]
        return (
            bool(time)
            and not any(map(scope.is_random, arguments_of(expr)))
            and any(
                name_of(field) == meaning.filtration and _no_later(time[0], field, context)
                for field in fields
            )
        )
    if meaning and meaning.kind == "defined":
        value = scope.unfolded_once(expr)
        return value is not None and is_known(value, fields, context)
    return all(is_known(argument, fields, context) for argument in arguments_of(expr))


def _no_later(time: sp.Expr, field: sp.Basic, context: Context) -> bool:
    return (
        isinstance(field, sp.Indexed)
        and not context.scope.is_random(field.indices[0])
        and context.holds(sp.Le(time, field.indices[0], evaluate=False))
    )


def _within(smaller: sp.Basic, fields: Sequence[sp.Basic], context: Context) -> bool:
    """Whether `smaller` is an earlier member of the same filtration as one of `fields`."""
    filtrations = {meaning.filtration for meaning in context.scope.meanings.values()}
    return (
        isinstance(smaller, sp.Indexed)
        and name_of(smaller) in filtrations
        and not context.scope.is_random(smaller.indices[0])
        and any(name_of(f) == name_of(smaller) and _no_later(smaller.indices[0], f, context) for f in fields)
    )


def outside_events(given: Sequence[sp.Basic], context: Context) -> Context:
    """Of the events at hand, only those that the conditioning reveals still hold inside an expectation."""
    kept = [c for c in context.conditions if not context.scope.is_random(c)]
    sure = replace(context, conditions=tuple(kept))
    return sure.given(*(c for c in context.conditions if c not in kept and is_known(c, given, sure)))


def setting(given: Sequence[sp.Basic], context: Context) -> Context:
    """The setting of the subject of an expectation."""
    return outside_events(given, context).given(*(part.relation for part in given if isinstance(part, Event)))


def expectation(subject: sp.Expr, given: Sequence[sp.Basic], context: Context) -> sp.Expr:
    sure = outside_events((), context)
    given = [
        Event.of(sure.normal(part.relation)) if isinstance(part, Event) else sure.normal(part)
        for part in given
    ]
    inside = setting(given, context)
    body = by_cases(inside.normal(subject), inside)
    parts = forms.linear_parts(body, lambda part: not is_known(part, given, inside))
    return sp.Add(*(c if part == 1 else c * Expectation(part, *given) for part, c in parts.items()))


def towered(expr: sp.Basic, context: Context) -> sp.Basic:
    """A normal `expr` with each E[Y E[X | F]] made E[Y X], where F reveals Y and the outer condition."""
    if not expr.has(Expectation):
        return expr
    if bound_variable(expr) is not None:
        variable, body, inside = forms.opened(expr, context)
        return forms.rebound(expr, variable, towered(body, inside))
    expr = rebuild(expr, [towered(argument, context) for argument in expr.args])
    factors = sp.Mul.make_args(expr.subject) if isinstance(expr, Expectation) else ()
    for index, inner in enumerate(factors):
        if not isinstance(inner, Expectation) or any(isinstance(part, Event) for part in inner.given):
            continue
        rest = sp.Mul(*factors[:index], *factors[index + 1 :])
        revealed = [rest, *(part for part in expr.given if not _within(part, inner.given, context))]
        if inner.given and all(is_known(part, inner.given, context) for part in revealed):
            return Expectation(rest * inner.subject, *expr.given)
    return expr
