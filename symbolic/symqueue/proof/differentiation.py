"""Differentiates both sides of an equation, where that is valid."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.errors import DerivationError
from symqueue.notation.probability import Indicator
from symqueue.proof.names import arguments_of, name_of, named_parts
from symqueue.proof.trees import BINDERS, conjuncts, substitute

if TYPE_CHECKING:
    from symqueue.proof.context import Context
    from symqueue.proof.equation import Claim

_STEP = sp.Dummy("h", positive=True)
_KINKED = (sp.Abs, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.sign, sp.Piecewise, Indicator)


def differentiated(claim: Claim, variable: sp.Symbol, order: int, context: Context) -> Claim:
    limits = [
        part for c in claim.conditions + claim.hypotheses for part in conjuncts(c) if part.has(variable)
    ]
    pinned = any(context.holds(sp.Eq(*part.args, evaluate=False)) for part in limits)
    if variable.is_integer or pinned or any(_has_kink(part, variable) for part in limits):
        raise DerivationError(f"the equation must hold on an interval of {variable} to be differentiated")
    sides = [context.normal(side) for side in claim.relation.args]
    for side in sides:
        if _has_kink(side, variable):
            raise DerivationError(
                f"{side} may have a kink or a jump in {variable}; treat each piece by itself"
            )
        for node in side.atoms(sp.Sum, sp.Product, sp.Integral):
            if variable in node.free_symbols and not _may_go_inside(node, variable):
                raise DerivationError("of infinite sums and integrals, only a power series is differentiated")
    # Agreement on one side of a point may say nothing of the derivative there; such an end is left out.
    conditions = claim.conditions + tuple(
        sp.Rel(*limit.args, limit.rel_op[0], evaluate=False)
        for limit in limits
        if limit.rel_op in ("<=", ">=") and not _holds_at_the_end(sides, limit, variable, context)
    )
    # A root has no derivative where it vanishes, whether it is written out or hidden in a name.
    written = context.scope.unfold(sp.Tuple(*sides), lambda meaning: meaning.kind == "defined")
    conditions += tuple(
        nonzero
        for root in sp.ordered(written.atoms(sp.Pow))
        if not root.exp.is_integer
        and root.base.has(variable)
        and root.base.free_symbols <= written.free_symbols
        if not context.holds(nonzero := sp.Ne(root.base, 0, evaluate=False))
    )
    relation = sp.Eq(*(side.diff(variable, order) for side in sides), evaluate=False)
    # A power series may converge at the edge of its disc where its derivative does not.
    conditions += tuple(
        sp.Lt(sp.Abs(series, evaluate=False), sp.oo, evaluate=False)
        for series in sp.ordered(relation.atoms(sp.Sum))
        if series.args[-1][-1].is_infinite and variable in series.free_symbols
    )
    return context.ledger.charged(replace(claim, relation=relation, conditions=conditions))


def _has_kink(expr: sp.Basic, variable: sp.Symbol) -> bool:
    return any(variable in node.free_symbols for node in expr.atoms(*_KINKED))


def _may_go_inside(node: sp.Expr, variable: sp.Symbol) -> bool:
    index, *ends = node.args[1]
    if isinstance(node, sp.Integral) or any(end.has(variable) for end in ends):
        return False
    if not any(end.is_infinite for end in ends):
        return True
    varying = [factor for factor in sp.Mul.make_args(node.args[0]) if factor.has(variable)]
    return isinstance(node, sp.Sum) and varying == [variable**index]


def _holds_at_the_end(sides: list[sp.Expr], limit: sp.Basic, variable: sp.Symbol, context: Context) -> bool:
    """Whether the derivatives agree where `limit` is an equality.

    An unknown function's derivative there is one-sided, so it must always be taken from the same side.
    """
    scope, both = context.scope, sp.Tuple(*sides)
    both = scope.unfold(both, lambda meaning: meaning.kind == "defined")
    if _has_kink(scope.unfold(both), variable) or any(
        variable in b.free_symbols for b in both.atoms(*BINDERS)
    ):
        return False
    slack = context.normal(limit.gts - limit.lts)
    inwards = slack.diff(variable)
    if not (inwards.is_number and inwards):
        return False
    step = {variable: variable - slack / inwards + sp.sign(inwards) * _STEP}
    approaches = []
    for call in named_parts(both):
        meaning = scope.meaning(call)
        for argument in arguments_of(call) if not (meaning and meaning.kind == "model") else ():
            if argument.has(variable):
                path = context.normal(substitute(argument, step))
                point, speed = context.normal(substitute(path, {_STEP: sp.S.Zero})), path.diff(_STEP)
                signs = [s for s in (1, -1) if context.holds(sp.Gt(s * speed, 0, evaluate=False))]
                approaches += [(str(name_of(call)), point, sign) for sign in signs]
    return scope.approach(approaches)
