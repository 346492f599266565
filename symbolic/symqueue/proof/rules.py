"""What a step may give as its reason, and the kinds of reason that need no calculus."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symqueue.algebra.fixed_point import FixedPoint
from symqueue.errors import DerivationError
from symqueue.notation.matrices import Entry
from symqueue.proof.context import Context
from symqueue.proof.deduction import deduce
from symqueue.proof.equation import Claim, Equation
from symqueue.proof.identity import Status, Verdict
from symqueue.proof.matrices import scalars_by_entries, shape_of
from symqueue.proof.names import name_of, names_in
from symqueue.proof.trees import conjuncts, denominators, negation


class Rule:
    """A kind of step. This one is algebra from the `premises`; other kinds override `check`.

    A rule reaches a verdict through `context`, whose ledger then shows what the step rests on.
    """

    words = ""
    """Prose that opens the printed reason. The numbers of the premises follow it."""

    def __init__(self, *premises: Equation) -> None:
        for premise in premises:
            if not isinstance(premise, Equation):
                raise DerivationError(
                    f"a step rests on equations, not on {type(premise).__name__}; "
                    "give what d.define, d.assume, d.cite or d.calc returned, and words as why="
                )
        self.premises = tuple(premise._snapshot() for premise in premises)

    @property
    def claims(self) -> list[Claim]:
        return [premise._claim for premise in self.premises]

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        """The verdict on `before relation after`, both as written."""
        return deduce(before, relation, after, self.claims, context)

    def compute(self, before: sp.Expr, context: Context) -> sp.Expr:
        """The next expression, for a step that leaves it out. It is then checked like any other."""
        raise DerivationError("this kind of step cannot work out its own result; write the next expression")


class FromModel(Rule):
    """Algebra with every name replaced by what it stands for in the model."""

    words = "from the model"

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        unfold, inner = context.scope.unfold, context.unfolded()
        claims = [_unfolded(claim, context) for claim in self.claims]
        lhs, rhs = unfold(before), unfold(after)
        if isinstance(lhs, FixedPoint) and not isinstance(rhs, FixedPoint):
            lhs = lhs.equation(lhs, lhs.point)
        verdict = deduce(lhs, relation, rhs, claims, inner)
        theirs = {
            symbol.name
            for symbol in (lhs.free_symbols | rhs.free_symbols)
            if symbol.is_Symbol and not name_of(symbol)
        }
        if not verdict and (
            unbound := sorted(theirs & names_in(before, after) - context.scope.meanings.keys())
        ):
            hint = f'{unbound[0]} here is not the model\'s; name that with d.let("{unbound[0]}", ...)'
            return replace(verdict, reason=hint)
        if claims:
            return verdict
        # A model's function is defined even where its formula is 0/0, as a uniform law's transform is
        # at 0. So only what the script itself divides by restricts its variables.
        scope = context.scope
        kept = [c for c in verdict.conditions if not (isinstance(c, sp.Ne) and scope.variables_in(c))]
        for side in self.own_sides(before, after):
            for divisor in denominators(scope.unfold(side, lambda meaning: meaning.kind == "defined")):
                factors = context.doubtful_factors(context.normal(divisor))
                kept += [sp.Ne(factor, 0, evaluate=False) for factor in factors]
        return replace(verdict, conditions=tuple(dict.fromkeys(kept)))

    def own_sides(self, before: sp.Expr, after: sp.Expr) -> tuple[sp.Expr, ...]:
        return before, after


class AgainstLibrary(FromModel):
    """The right side is what the library returns. The two are compared wherever both are defined."""

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        return super().check(before, relation, after, replace(context, lists_divisors=False))

    def own_sides(self, before: sp.Expr, after: sp.Expr) -> tuple[sp.Expr, ...]:
        return ()


def _unfolded(claim: Claim, context: Context) -> Claim:
    unfold = context.scope.unfold
    return replace(
        claim,
        relation=unfold(claim.relation),
        conditions=tuple(map(unfold, claim.conditions)),
        hypotheses=tuple(map(unfold, claim.hypotheses)),
    )


class Entrywise(Rule):
    """Matrices are equal if their entries are, and the entries of a product are sums."""

    words = "entry by entry"

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        sizes = [size for size in shape_of(before, context.scope) if size != 1]
        indices = [sp.Dummy(name, integer=True) for name in "ij"[: len(sizes)]]
        for index, size in zip(indices, sizes, strict=True):
            context = context.given(sp.Le(1, index, evaluate=False), sp.Le(index, size, evaluate=False))
        lhs, rhs = (
            Entry(side, *indices)
            if sizes and side != 0
            else scalars_by_entries(context.normal(side), context)
            for side in (before, after)
        )
        verdict = deduce(lhs, relation, rhs, self.claims, context)
        divisors = [context.normal(divisor) for side in (before, after) for divisor in denominators(side)]
        needs = [
            sp.Ne(f, 0, evaluate=False) for divisor in divisors for f in context.doubtful_factors(divisor)
        ]
        return replace(verdict, conditions=tuple(dict.fromkeys([*verdict.conditions, *needs])))


class Cases(Rule):
    """One premise for each case, where the cases leave nothing out."""

    words = "in each case"

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        conditions: list[sp.Basic] = []
        rest = context
        for number, claim in enumerate(self.claims, 1):
            case = _case_of(claim, rest)
            if len(case) > 1 or (case and number == len(self.claims)):
                return Verdict(
                    Status.UNDECIDED, reason="the cases do not cover everything, one condition each"
                )
            verdict = deduce(before, relation, after, [claim], rest.given(*case))
            conditions += verdict.conditions
            if not verdict or not case:
                return replace(verdict, conditions=tuple(dict.fromkeys(conditions)))
            rest = rest.given(negation(case[0]))
        return Verdict(Status.UNDECIDED, reason="no case was given")


def _case_of(claim: Claim, context: Context) -> Sequence[sp.Basic]:
    return [part for whole in claim.conditions for part in conjuncts(whole) if not context.holds(part)]
