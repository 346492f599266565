"""Applies a known equation to an expression, wherever it fits and its conditions hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.notation.probability import Expectation, Indicator
from symqueue.notation.text import plain
from symqueue.notation.transforms import ContourIntegral
from symqueue.proof.expectations import by_cases, setting
from symqueue.proof.matching import Values, guess, same_head
from symqueue.proof.matrices import Word, concerns, is_matrix
from symqueue.proof.names import names_in
from symqueue.proof.normal import opened
from symqueue.proof.trees import (
    Unknowns,
    binds_otherwise,
    bound_variable,
    conjuncts,
    negation,
    rebound,
    rebuild,
    substitute,
    surface,
)

if TYPE_CHECKING:
    from collections.abc import Iterator

    from symqueue.proof.context import Context, Ledger
    from symqueue.proof.equation import Claim


@dataclass(frozen=True)
class Rewrite:
    """An equation solved for one of its atoms."""

    claim: Claim
    atom: sp.Basic
    value: sp.Expr
    ledger: Ledger
    """What solving it drew on."""


def rewrites(claim: Claim, context: Context, goal: sp.Basic | None = None) -> Iterator[Rewrite]:
    """Each way to solve `claim` for an atom: its left side's first, then any that `goal` may hold."""
    solved = False
    home = context.of(claim)
    lhs, rhs = (home.normal(side) for side in claim.relation.args)
    if isinstance(lhs, Word) and len(lhs.factors) == 1 and not rhs.has(lhs.factors[0]):
        # A single matrix is replaced wherever it is a factor.
        yield Rewrite(claim, lhs.factors[0], rhs, home.ledger)
        solved, candidates = True, list(surface(rhs))
    elif lhs in surface(lhs) and lhs not in claim.variables and not rhs.has(lhs):
        yield Rewrite(claim, lhs, rhs, home.ledger)
        solved, candidates = True, list(surface(rhs))
    else:
        lhs, rhs = by_cases(lhs, home), by_cases(rhs, home)
        candidates = sorted(surface(lhs), key=lambda atom: -sp.count_ops(atom)) + list(surface(rhs))
    unknowns = Unknowns()
    top = unknowns.hide(lhs - rhs).as_numer_denom()[0]
    for atom in dict.fromkeys(candidates):
        if atom in claim.variables or isinstance(atom, Indicator):
            continue
        if solved and goal is not None and not _may_hold(goal, atom):
            continue
        if any(other != atom and other.has(atom) for other in unknowns.symbols) and not atom.args:
            continue
        symbol = unknowns.hide(atom)
        slope = top.diff(symbol)
        if slope != 0 and not slope.has(symbol) and top.is_polynomial(symbol):
            if is_matrix(unknowns.show(slope)):
                continue
            solved, solving = True, home.fresh()
            solving.ledger.absorb(home.ledger)
            solving.ledger.nonzero.append(unknowns.show(slope))
            yield Rewrite(
                claim, atom, unknowns.show(-top.xreplace({symbol: sp.S.Zero}) / slope), solving.ledger
            )


def rewritten(expr: sp.Basic, rewrite: Rewrite, context: Context) -> sp.Basic:
    """A normal `expr` with each instance of the atom replaced. The result is not normal."""
    is_candidate = expr == rewrite.atom or (expr.args and same_head(rewrite.atom, expr))
    if is_candidate and (value := _replacement(expr, rewrite, context)) is not None:
        return value
    if not expr.args or binds_otherwise(expr) or isinstance(expr, sp.IndexedBase):
        return expr
    if not _may_hold(expr, rewrite.atom):
        return expr
    if bound_variable(expr) is not None:
        variable, body, inside = opened(expr, context)
        inside = inside.fresh()
        body = rewritten(inside.normal(body), rewrite, inside)
        needs = inside.ledger.nonzero
        inside.ledger.nonzero = [need for need in needs if not need.has(variable)]
        on_circle = variable if isinstance(expr, ContourIntegral) else None
        if any(inside.doubtful_factors(need) for need in needs if need.has(variable) and need != on_circle):
            context.ledger.obstacles.append(
                "it would divide by something that may vanish under a sum or limit"
            )
            return expr
        context.ledger.absorb(inside.ledger)
        return rebound(expr, variable, body, lambda limit: rewritten(limit, rewrite, context))
    if isinstance(expr, Expectation):
        return Expectation(rewritten(expr.subject, rewrite, setting(expr.given, context)), *expr.given)
    if expr.is_Mul and (marks := [factor for factor in expr.args if isinstance(factor, Indicator)]):
        # Beside an indicator only its event matters.
        happens = context.given(*(mark.subject[0].relation for mark in marks))
        return rebuild(expr, [rewritten(f, rewrite, context if f in marks else happens) for f in expr.args])
    return rebuild(expr, [rewritten(argument, rewrite, context) for argument in expr.args])


def _may_hold(expr: sp.Basic, atom: sp.Basic) -> bool:
    return expr.has(atom.base if isinstance(atom, sp.Indexed) else atom.func if atom.args else atom)


def _replacement(target: sp.Basic, rewrite: Rewrite, context: Context) -> sp.Expr | None:
    claim = rewrite.claim
    values = {} if target == rewrite.atom else guess(rewrite.atom, target, claim.variables)
    trial = context.fresh()
    wanted = trial.normal(target) if concerns(target) else target
    if target != rewrite.atom and (not values or trial.normal(substitute(rewrite.atom, values)) != wanted):
        return None
    if not applies(claim, values, trial):
        context.ledger.obstacles += trial.ledger.obstacles
        return None
    trial.ledger.nonzero += [substitute(need, values) for need in rewrite.ledger.nonzero]
    trial.ledger.facts += rewrite.ledger.facts
    context.ledger.absorb(trial.ledger)
    return substitute(rewrite.value, values)


def applies(claim: Claim, values: Values, context: Context) -> bool:
    """Whether the instance of `claim` holds here. What it still needs goes on the ledger."""
    ledger, scope = context.ledger, context.scope
    for variable, value in values.items():
        if not scope.admits(variable, value, claim.relation):
            ledger.obstacles.append(f"{plain(value)} cannot stand for {variable}")
            return False
    instance = claim.instance(values)
    for condition in (part for whole in instance.conditions for part in conjuncts(whole)):
        if isinstance(condition, sp.Ne) and not scope.is_random(condition):
            ledger.nonzero.append(condition.lhs - condition.rhs)
        elif condition.rhs is sp.oo and isinstance(condition.lhs, sp.Abs) and condition.lhs.has(sp.Sum):
            ledger.convergent.append(condition.lhs.args[0])
        elif not context.holds(condition):
            ledger.obstacles.append(f"it needs {plain(condition)}")
            return False
    for general in (part for whole in claim.hypotheses for part in conjuncts(whole)):
        hypothesis = substitute(general, values)
        if context.meets([hypothesis]):
            continue
        varies = general.has(*claim.variables) if claim.variables else False
        if (
            varies
            or scope.variables_in(hypothesis)
            or not names_in(hypothesis)
            or context.holds(negation(hypothesis))
        ):
            ledger.obstacles.append(f"it needs {plain(hypothesis)}")
            return False
        ledger.hypotheses.append(hypothesis)
    ledger.facts += claim.facts
    return True
