"""The premises of a step about limits, put to work on the expressions that the step computes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from symqueue.proof.context import Context
from symqueue.proof.equation import Claim
from symqueue.proof.identity import Status, Verdict
from symqueue.proof.rewriting import rewrites, rewritten
from symqueue.proof.trees import factored, numerator

_ROUNDS = 4


class Premises:
    def __init__(self, claims: Sequence[Claim], context: Context) -> None:
        self.claims, self.context = claims, context
        equations = [claim for claim in claims if isinstance(claim.relation, sp.Eq)]
        self._rewrites = [found for claim in equations for found in islice(rewrites(claim, context), 1)]

    def reduced(self, expr: sp.Expr, context: Context | None = None) -> sp.Expr:
        """`expr` with the left sides of the premises replaced by their right sides."""
        context = context or self.context
        expr = context.normal(expr)
        for _ in range(_ROUNDS):
            start = expr
            for rewrite in self._rewrites:
                if (changed := rewritten(expr, rewrite, context)) != expr:
                    expr = context.normal(changed)
            if expr == start:
                break
        return expr

    def provided(self, verdict: Verdict, nonzero: Iterable[sp.Expr]) -> Verdict:
        """`verdict` with a condition for each of the divisors `nonzero` that may vanish."""
        if not verdict:
            return verdict
        conditions = list(verdict.conditions)
        for divisor in dict.fromkeys([*nonzero, *self.context.ledger.nonzero]):
            if not self._doubtful(divisor):
                continue
            value = self.reduced(divisor)
            if value.has(sp.nan, sp.zoo) or numerator(value) == 0:
                return Verdict(Status.UNDECIDED, reason="the step divides by zero")
            conditions += [sp.Ne(factor, 0, evaluate=False) for factor in self._doubtful(value)]
        return replace(verdict, conditions=tuple(dict.fromkeys(conditions)))

    def _doubtful(self, expr: sp.Expr) -> list[sp.Expr]:
        if not expr.has(sp.I):
            return self.context.doubtful_factors(expr)
        # A complex number is nonzero if its real part or its imaginary part is.
        i, doubtful = sp.Dummy("i", positive=True), []
        for factor in sp.Mul.make_args(factored(numerator(expr).xreplace({sp.I: i}))):
            base = factor.as_base_exp()[0]
            parts = [base.xreplace({i: sp.S.Zero}), base.diff(i)]
            if not base.has(i):
                doubtful += self.context.doubtful_factors(base)
            elif not (all(p.is_real and not p.has(i) for p in parts) and not all(map(self._doubtful, parts))):
                doubtful.append(base.xreplace({i: sp.I}))
        return doubtful
