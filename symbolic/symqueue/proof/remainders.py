"""Steps with little-o terms. `left = right` claims that every function on the left is one on the right."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.algebra.asymptotic import (
    EXACT,
    Expansion,
    ExpansionError,
    LittleO,
    expand_to,
    is_rational_zero,
    is_sharp,
    monomial,
)
from symqueue.algebra.lhopital import Lim, split_quotient
from symqueue.notation.text import plain
from symqueue.proof.context import Context
from symqueue.proof.equation import Claim
from symqueue.proof.identity import Status, Verdict
from symqueue.proof.premises import Premises
from symqueue.proof.rewriting import applies
from symqueue.proof.rules import Rule
from symqueue.proof.trees import denominators, replace_surface, surface

_ANY_ORDER = -1000


class ByExpansion(Rule):
    """Expands both sides as the variable of the remainder tends to 0, or takes the limit there.

    A quotient with remainders above and below the line is a claim about each part.
    """

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        variables = {remainder.variable for remainder in after.atoms(LittleO)}
        if relation == "=" and isinstance(after, Lim) and not before.has(Lim, LittleO):
            before, after = after, before
        try:
            if relation == "=" and isinstance(before, Lim) and before.point == 0 and not variables:
                inside = context.inside(before, before.variable)
                return _Expanding(before.variable, self.claims, inside).limit(before.body, after)
            if relation == "=" and len(variables) == 1 and (x := variables.pop()).is_Symbol:
                return _Expanding(x, self.claims, context).included(before, after)
        except ExpansionError as error:
            return Verdict(Status.UNDECIDED, reason=str(error))
        return Verdict(
            Status.UNDECIDED,
            reason="an expansion must end in remainders of one variable, or take a limit at 0",
        )


class _Expanding(Premises):
    def __init__(self, x: sp.Symbol, claims: Sequence[Claim], context: Context) -> None:
        super().__init__([claim for claim in claims if not claim.relation.has(LittleO)], context)
        self.x, self.nonzero = x, list[sp.Expr]()
        self.expansions = [claim for claim in claims if claim.relation.has(LittleO)]
        self.known: dict[Any, Expansion] = {}

    def limit(self, body: sp.Expr, value: sp.Expr) -> Verdict:
        expansion = self._expanded(self._left(body), 0, self.known)
        if expansion.size < 0 or self.x in value.free_symbols:
            raise ExpansionError(f"{plain(body)} is not known to tend to a constant")
        verdict = self.context.equal(expansion[0], value, self.claims)
        verdict = self._near_zero(replace(verdict, conditions=()), denominators(value))
        if any(condition.has(self.x) for condition in verdict.conditions):
            raise ExpansionError(f"it needs {plain(verdict.conditions[0])} near the point")
        return verdict

    def included(self, before: sp.Expr, after: sp.Expr) -> Verdict:
        left, right = self._left(before), self.reduced(after)
        if not is_sharp(right):
            raise ExpansionError(
                "on the right, each remainder must occur once, in sums, products and quotients"
            )
        parts = split_quotient(left), split_quotient(right)
        if all(part.has(LittleO) for part in parts[1]) and self.x in parts[0][1].free_symbols:
            verdict = self._part_by_part(*parts)
        else:
            verdict = self._within(left, right, monomial(sp.S.One), "")
        return self._near_zero(verdict, ())

    def _near_zero(self, verdict: Verdict, divisors: Iterable[sp.Expr]) -> Verdict:
        """`verdict` with its conditions. Near 0 a divisor is nonzero if its first coefficient is."""
        ledger = self.context.ledger
        needs, ledger.nonzero = [*divisors, *ledger.nonzero], []
        for need in dict.fromkeys(needs):
            try:
                self._expanded(1 / self.reduced(need), _ANY_ORDER, self.known)
            except ExpansionError:
                self.nonzero.append(need)
        return self.provided(verdict, self.nonzero)

    def _part_by_part(self, left: Sequence[sp.Expr], right: Sequence[sp.Expr]) -> Verdict:
        """Both parts may have been divided by one monomial, which the denominators reveal."""
        new = self._expanded(right[1], EXACT, {})
        old = self._expanded(1 / left[1], _ANY_ORDER, self.known)
        if not new.terms:
            raise ExpansionError(f"cannot divide by {plain(right[1])}: no term of it is known to be nonzero")
        if not old.terms:
            return self._within(left[0] / left[1], right[0] / right[1], monomial(sp.S.One), "")
        lead = new[int(new.size)]
        self.nonzero.append(lead)
        scale = monomial(sp.cancel(old[int(old.size)] * lead), int(old.size + new.size))
        return self._within(left[1], right[1], scale, "in the denominator, ") and self._within(
            left[0], right[0], scale, "in the numerator, "
        )

    def _within(self, left: sp.Expr, right: sp.Expr, scale: Expansion, place: str) -> Verdict:
        claimed = self._expanded(right, EXACT, {})
        if claimed.order == EXACT:
            raise ExpansionError("the remainder on the right is multiplied by zero")
        actual = self._expanded(left, claimed.order - scale.size, self.known) * scale
        x = self.x
        for power in sorted({*actual.terms, *claimed.terms}):
            if power > min(actual.order, claimed.order) or is_rational_zero(actual[power] - claimed[power]):
                continue
            if not (verdict := self.context.equal(actual[power], claimed[power], self.claims)):
                found, written = (plain(sp.factor(each[power])) for each in (actual, claimed))
                reason = f"{place}the coefficient of {plain(x**power)} is {found}, not {written}"
                return replace(verdict, reason=reason)
        if actual.order < claimed.order:
            follows, wanted = x ** int(actual.order), x ** int(claimed.order)
            witness = follows * sp.sqrt(x)
            return Verdict(
                Status.REFUTED,
                counterexample={f"o({plain(follows)})": witness},
                residual=witness,
                reason=f"{place}the remainder is o({plain(follows)}), not o({plain(wanted)})",
            )
        return Verdict(Status.PROVED)

    def _expanded(self, expr: sp.Expr, order: float, known: dict[Any, Expansion]) -> Expansion:
        expansion, nonzero = expand_to(expr, self.x, order, known)
        self.nonzero += nonzero
        return expansion

    def _left(self, expr: sp.Expr) -> sp.Expr:
        """`expr` reduced by the premises. Those that expand a function are put among the `known`."""
        expr = self.reduced(expr)
        for claim in self.expansions:
            relation = claim.relation
            variables = {remainder.variable for remainder in relation.atoms(LittleO)}
            if not isinstance(relation, sp.Eq) or relation.lhs.has(LittleO) or len(variables) != 1:
                raise ExpansionError(
                    "a premise must read f(s) == ... + o(s**n), with remainders on the right"
                )
            (s,), head = variables, self.context.normal(relation.lhs)
            if isinstance(head, AppliedUndef) and head.args == (s,) and s in claim.variables:
                if s != self.x and relation.has(self.x):
                    raise ExpansionError(
                        f"the remainder of {plain(head)} is not known to be uniform in {self.x}"
                    )
                uses = [{s: use.args[0]} for use in expr.atoms(head.func)]
                self.known[head.func], nonzero = expand_to(self.reduced(relation.rhs), s, EXACT)
                self.nonzero += nonzero
            elif s == self.x and head in surface(expr):
                uses, expr = [{}], self.reduced(replace_surface(expr, {head: relation.rhs}))
            else:
                continue
            if not all(applies(claim, values, self.context) for values in uses):
                raise ExpansionError(
                    "an expansion does not apply: " + "; ".join(self.context.ledger.obstacles)
                )
        return expr
