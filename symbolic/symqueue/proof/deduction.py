"""Decides whether a step follows by algebra from the equations that it names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.algebra.asymptotic import LittleO
from symqueue.notation.probability import Expectation, Indicator
from symqueue.notation.text import plain
from symqueue.proof.context import Context, relevant
from symqueue.proof.expectations import by_cases, towered
from symqueue.proof.identity import Status, Verdict, decide, decide_claim
from symqueue.proof.matching import instances
from symqueue.proof.names import arguments_of, named_parts
from symqueue.proof.polynomials import Polynomials, vanishes
from symqueue.proof.rewriting import Rewrite, applies, rewrites, rewritten
from symqueue.proof.sums import aligned, may_diverge
from symqueue.proof.trees import BINDERS, Unknowns, conjuncts, denominators, is_atom, surface

if TYPE_CHECKING:
    from symqueue.proof.equation import Claim

_ROUNDS = 3
_ORIENTATIONS = 8
_MAX_NODES = 1500


def deduce(
    before: sp.Expr, relation: str, after: sp.Expr, using: Sequence[Claim], context: Context
) -> Verdict:
    """The verdict on `before relation after`. What it draws on goes on the context's ledger."""
    if before.has(LittleO) or after.has(LittleO) or any(claim.relation.has(LittleO) for claim in using):
        return Verdict(Status.UNDECIDED, reason="remainder terms are not algebra; use by=d.expansion(...)")
    equations = [claim for claim in using if isinstance(claim.relation, sp.Eq)]
    inequalities = [claim for claim in using if claim not in equations]
    if not using and not any(is_atom(x) or not x.is_commutative for x in [*surface(before), *surface(after)]):
        return _plain(before, relation, after, context)
    if relation == "=" and equations and _termwise(before, after, equations, context):
        return Verdict(Status.PROVED)
    first = None
    for attempt in _attempts(before, after, equations, context):
        first = first or attempt
        if attempt.is_closed():
            first = attempt
            break
        if relation != "=":
            break
    assert first is not None
    verdict = first.verdict(relation, inequalities)
    context.ledger.absorb(first.context.ledger)
    return verdict


def _termwise(before: sp.Expr, after: sp.Expr, equations: Sequence[Claim], context: Context) -> bool:
    """Whether both sides are sums over one range whose terms are equal, with no condition."""
    if not (isinstance(before, sp.Sum) and isinstance(after, sp.Sum) and before.args[1:] == after.args[1:]):
        return False
    variable = before.args[1][0]
    if len(before.args) > 2 or any(hypothesis.has(variable) for hypothesis in context.hypotheses):
        return False
    # Under the sum the name is an index. A premise about a constant of that name says nothing of it.
    meaning = context.scope.meaning(variable)
    if (meaning and meaning.kind != "variable") or any(
        variable not in claim.variables and any(variable in part.free_symbols for part in claim.parts)
        for claim in equations
    ):
        return False
    inside = context.inside(before, variable).fresh()
    verdict = deduce(before.args[0], "=", after.args[0], equations, inside)
    if not verdict or verdict.conditions:
        return False
    context.ledger.absorb(inside.ledger)
    return True


def _plain(before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
    unknowns = Unknowns()
    known = [*context.assumptions, *context.bounds_on(before, after)]
    return _decide(before, relation, after, known, unknowns)


def _decide(
    lhs: sp.Expr, relation: str, rhs: sp.Expr, known: Sequence[sp.Basic], unknowns: Unknowns
) -> Verdict:
    assumptions = [unknowns.hide(fact) for fact in relevant(known, lhs, rhs)]
    lhs, rhs = unknowns.hide(lhs), unknowns.hide(rhs)
    if relation == "=":
        return decide(lhs, rhs, assumptions)
    return decide_claim(sp.Rel(lhs, rhs, relation, evaluate=False), assumptions)


def _attempts(
    before: sp.Expr, after: sp.Expr, equations: Sequence[Claim], context: Context
) -> Iterator[Attempt]:
    for claim in equations if len(equations) == 1 else ():
        attempt = Attempt(before, after, context)
        if attempt.is_multiple_of(claim):
            yield attempt
    attempt = Attempt(before, after, context)
    attempt.apply([rewrite for claim in equations for rewrite in islice(rewrites(claim, context), 1)])
    yield attempt
    # Another way to read an equation is worth a try only if it touches what is left to show.
    left = sp.Tuple(*attempt.sides, *Attempt(before, after, context).sides)
    choices = [found for claim in equations if (found := list(rewrites(claim, context, left)))]
    for chosen in islice(product(*choices), 1, _ORIENTATIONS):
        attempt = Attempt(before, after, context)
        attempt.apply(chosen, rounds=1)
        if not attempt.has_swollen():
            yield attempt


class Attempt:
    """The two sides of a step, as they are rewritten. What they divide by is rewritten with them."""

    def __init__(self, before: sp.Expr, after: sp.Expr, context: Context) -> None:
        self.context = context.fresh()
        self.sides = [self.context.normal(before), self.context.normal(after)]
        self.context.ledger.nonzero += [*denominators(before), *denominators(after)]
        self.applied: Sequence[Rewrite] = ()
        self.settled = False

    def is_multiple_of(self, claim: Claim) -> bool:
        """Whether the step is the equation itself, rearranged or multiplied through."""
        context = self.context
        known = context.normal(claim.relation.lhs) - context.normal(claim.relation.rhs)
        wanted = self.sides[0] - self.sides[1]
        if not (
            wanted.is_commutative and known.is_commutative and set(surface(known)) <= set(surface(wanted))
        ):
            return False
        ring = Polynomials(known, wanted)
        (top, _), (goal, _) = ring.fraction(known), ring.fraction(wanted)
        if top.is_ground or not goal or goal % top:
            return False
        context.ledger.nonzero += denominators(known)
        if applies(claim, {}, context):
            self.sides = [sp.S.Zero, sp.S.Zero]
            return True
        return False

    def apply(self, chosen: Sequence[Rewrite], rounds: int = _ROUNDS) -> None:
        self.applied = chosen
        for number in range(rounds):
            start = self.sides
            for rewrite in chosen:
                self.sides = [self._rewritten(side, [rewrite], self.context) for side in self.sides]
            if self.has_swollen():
                self.sides = start if number else self.sides
                return
            if self.sides == start or vanishes(self.sides[0] - self.sides[1]):
                return

    def has_swollen(self) -> bool:
        """Equations that feed one another make the sides grow without end, and lead nowhere."""
        nodes = (node for side in self.sides for node in sp.preorder_traversal(side))
        return next(islice(nodes, _MAX_NODES, None), None) is not None

    @staticmethod
    def _rewritten(expr: sp.Expr, chosen: Sequence[Rewrite], context: Context) -> sp.Expr:
        for rewrite in chosen:
            if (changed := rewritten(expr, rewrite, context)) != expr:
                expr = context.normal(changed)
        return expr

    def is_closed(self) -> bool:
        """Whether the sides are now equal as rational functions of their atoms."""
        if not self.settled and not vanishes(self.sides[0] - self.sides[1]):
            context, self.settled = self.context, True
            if any(mean.subject.has(Expectation) for side in self.sides for mean in side.atoms(Expectation)):
                self.sides = [context.normal(towered(side, context)) for side in self.sides]
            pair = aligned(sp.Tuple(*self.sides), context)
            if list(pair) != self.sides:
                pair = [self._rewritten(side, self.applied, context) for side in pair]
            self.sides = [by_cases(side, context) for side in pair]
        return not self._is_undefined() and vanishes(self.sides[0] - self.sides[1])

    def _is_undefined(self) -> bool:
        return any(side.has(sp.nan, sp.zoo) for side in self.sides)

    def verdict(self, relation: str, inequalities: Sequence[Claim]) -> Verdict:
        context, unknowns = self.context, Unknowns()
        conditions = None if self._is_undefined() else self._conditions()
        if conditions is None:
            return Verdict(Status.UNDECIDED, reason="the step divides by zero")
        if any(symbol.name.startswith("_k") for c in conditions for symbol in c.atoms(sp.Dummy)):
            return Verdict(Status.UNDECIDED, reason="a divisor under a sum may vanish at some index")
        if any(may_diverge(series, context) for series in dict.fromkeys(context.ledger.convergent)):
            return Verdict(Status.UNDECIDED, reason="it splits a series into parts that may diverge")
        rational = all(_is_rational(side) for side in self.sides)
        if relation == "=" and rational and self.is_closed():
            return Verdict(Status.PROVED, conditions)
        known = [*context.assumptions, *context.bounds_on(*self.sides), *_chance_bounds(self.sides)]
        atoms = [atom for side in self.sides for atom in surface(side)]
        for claim in inequalities:
            for instance in [claim, *instances(claim, atoms, context.scope)]:
                trial = context.fresh()
                if applies(instance, {}, trial) and not any(
                    map(trial.doubtful_factors, trial.ledger.nonzero)
                ):
                    known += [context.normal(part) for part in conjuncts(instance.relation)]
                    context.ledger.absorb(trial.ledger)
        verdict = _decide(self.sides[0], relation, self.sides[1], known, unknowns)
        fixed = (
            [x for x in surface(self.sides[0] - self.sides[1]) if _is_determined(x)]
            if verdict.status is Status.REFUTED
            else []
        )
        if fixed and not context.scope.is_random(fixed[0]):
            verdict = Verdict(
                Status.UNDECIDED,
                residual=verdict.residual,
                reason=f"the value of {plain(fixed[0])} is not known",
            )
        reason = verdict.reason
        if not verdict and context.ledger.obstacles:
            reason = "an equation does not apply: " + "; ".join(dict.fromkeys(context.ledger.obstacles))
        return replace(
            verdict,
            conditions=tuple(dict.fromkeys([*conditions, *map(unknowns.show, verdict.conditions)])),
            residual=None if verdict.residual is None else unknowns.show(verdict.residual),
            reason=reason,
        )

    def _conditions(self) -> tuple[sp.Basic, ...] | None:
        """The divisors that may vanish; None if one does."""
        context = self.context
        doubtful: list[sp.Expr] = []
        for need in dict.fromkeys(context.ledger.nonzero):
            quiet = context.fresh()
            need = quiet.normal(need)
            if not context.lists_divisors and not self.applied and not vanishes(need):
                continue
            factors = quiet.doubtful_factors(need)
            if factors:
                later = self._rewritten(need, list(self.applied) * _ROUNDS, quiet)
                defined = quiet.normal(context.scope.unfold(later, lambda meaning: meaning.kind == "defined"))
                if later.has(sp.nan, sp.zoo) or vanishes(later) or vanishes(defined):
                    return None
                if later != need and not quiet.doubtful_factors(later):
                    factors = []
            doubtful += [factor for factor in factors if -factor not in doubtful]
            context.ledger.facts += quiet.ledger.facts
        pinned = any(known.rel_op in ("==", "<=", ">=") for known in context.assumptions)
        if pinned and any(context.holds(sp.Eq(factor, 0, evaluate=False)) for factor in doubtful):
            return None
        return tuple(sp.Ne(factor, 0, evaluate=False) for factor in dict.fromkeys(doubtful))


def _is_determined(atom: sp.Basic) -> bool:
    """Whether `atom` is a sum, limit or indicator of known functions, whose value cannot be chosen."""
    return isinstance(atom, (*BINDERS, Indicator)) and not any(map(arguments_of, named_parts(atom)))


def _chance_bounds(sides: Sequence[sp.Expr]) -> list[sp.Basic]:
    chances = [
        atom
        for atom in dict.fromkeys(atom for side in sides for atom in surface(side))
        if isinstance(atom, Indicator)
        or (
            isinstance(atom, Expectation)
            and all(isinstance(f, Indicator) for f in sp.Mul.make_args(atom.subject))
        )
    ]
    return [sp.Le(*pair, evaluate=False) for chance in chances for pair in ((0, chance), (chance, 1))]


def _is_rational(expr: sp.Basic) -> bool:
    """Whether `expr` is defined wherever its denominators are not zero."""
    if expr.is_Pow and not expr.exp.is_integer:
        return False
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp):
        return all(map(_is_rational, expr.args))
    return is_atom(expr) or not expr.args
