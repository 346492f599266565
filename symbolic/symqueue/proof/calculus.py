"""Steps about limits: continuity, algebra under a limit, and L'Hôpital's rule."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.algebra.lhopital import Lim, NoLimitError, NotIndeterminateError, Value, lhopital, value_at
from symqueue.algebra.written import evaluated
from symqueue.errors import DerivationError, UnsupportedError
from symqueue.notation.text import plain
from symqueue.proof.context import Context
from symqueue.proof.deduction import deduce
from symqueue.proof.equation import Claim
from symqueue.proof.identity import Status, Verdict
from symqueue.proof.matrices import is_smooth
from symqueue.proof.names import arguments_of
from symqueue.proof.premises import Premises
from symqueue.proof.rules import Rule
from symqueue.proof.trees import (
    denominators,
    factored,
    numerator,
    replace_surface,
    substitute,
    surface,
)

_JUMPS = (sp.Piecewise, sp.floor, sp.ceiling, sp.sign, sp.Heaviside, sp.nan, sp.zoo, sp.oo, -sp.oo)


@cache
def _near(name: str) -> sp.Dummy:
    """One stand-in for each bound variable, so that side conditions are not proved twice."""
    return sp.Dummy(name, real=True)


class _Limits(Premises):
    """Takes limits from the premises and from what the names stand for. It assumes no continuity."""

    def __init__(self, claims: Sequence[Claim], context: Context) -> None:
        super().__init__(claims, context)
        self.nonzero: list[sp.Expr] = []
        self._about_limits = any(claim.relation.has(Lim) for claim in claims)

    def taken(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with each limit replaced by its value."""
        limits = [atom for atom in surface(expr) if isinstance(atom, Lim)]
        return replace_surface(expr, {limit: self._value(limit) for limit in limits})

    def differentiated(self, limit: sp.Expr) -> Lim:
        if not isinstance(limit, Lim):
            raise NoLimitError("L'Hôpital's rule applies to a limit, such as lim(f(x) / g(x), x, 0)")
        stage = lhopital(limit, self._values(limit), self.is_zero)
        for value in stage.vanishing:
            self._accepted(value)
        return limit.of(stage.quotient)

    def is_zero(self, expr: sp.Expr) -> bool:
        if numerator(value := self.reduced(expr)) == 0:
            return True
        # Without this, a premise left out would turn a 0/0 into a condition that never holds.
        return value.has(AppliedUndef) and numerator(evaluated(self.context.scope.unfold(value))) == 0

    def _value(self, limit: Lim) -> sp.Expr:
        if (given := self._given(limit)) is not None:
            return given
        if limit.point.is_infinite and not limit.body.has(AppliedUndef):
            step = sp.Dummy("h", positive=True)
            limit = Lim(substitute(limit.body, {limit.variable: sp.sign(limit.point) / step}), step, 0, 1)
        return self._accepted(value_at(limit.of(evaluated(limit.body)), self._values(limit), self.is_zero))

    def _accepted(self, value: Value) -> sp.Expr:
        for base in value.positive:
            if not self.context.holds(sp.Gt(self.reduced(base), 0, evaluate=False)):
                raise NoLimitError(f"{plain(base)} must be positive under a root or a logarithm")
        self.nonzero += value.nonzero
        return value.expr

    def _given(self, limit: Lim) -> sp.Expr | None:
        for side in dict.fromkeys([limit.side, 0]) if self._about_limits else ():
            value = self.reduced(Lim(limit.body, limit.variable, limit.point, side))
            if not value.has(Lim):
                return value
        return None

    def _values(self, limit: Lim) -> Callable[[sp.Expr, Callable[[sp.Expr], sp.Expr]], sp.Expr]:
        scope = self.context.scope

        def value(node: sp.Expr, limit_of: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
            if (given := self._given(limit.of(node))) is not None:
                return given
            meaning, body = scope.meaning(node), scope.unfolded_once(node)
            if meaning is None or body is None or not isinstance(node, AppliedUndef):
                raise NoLimitError(
                    f"{plain(node)} is not known to be continuous; give its limit as a premise"
                )
            there = node.func(*map(limit_of, arguments_of(node)))
            if meaning.kind == "defined" and not body.is_commutative:
                if not all(is_smooth(meaning.body, parameter, scope) for parameter in meaning.parameters):
                    raise NoLimitError(f"{plain(node)} is not known to be continuous")
                return there
            if meaning.kind == "defined":
                # The name stays if its definition, taken at the point, is the limit.
                found = limit_of(evaluated(body))
                return there if found == evaluated(scope.unfolded_once(there)) else found
            if body.has(*_JUMPS) or evaluated(scope.unfold(there)).has(*_JUMPS):
                raise NoLimitError(f"{plain(there)} has no finite value in this model")
            return there

        return value

    def same_near_the_point(self, before: Lim, after: Lim) -> Verdict:
        """Whether the two bodies agree wherever both are defined."""
        x = _near(before.variable.name)
        bodies = [substitute(limit.body, {limit.variable: x}) for limit in (before, after)]
        inside = self.context.inside(before, x).fresh()
        verdict = inside.equal(bodies[0], bodies[1], self.claims)
        inside.ledger.nonzero.clear()  # They are among the verdict's conditions.
        self.context.ledger.absorb(inside.ledger)
        written = {
            numerator(sign * factor.as_base_exp()[0])
            for body in bodies
            for divisor in denominators(body)
            for form in (inside.normal(divisor), self.reduced(divisor, inside.fresh()))
            for factor in sp.Mul.make_args(factored(form))
            for sign in (1, -1)
        }
        needed = [
            c
            for c in verdict.conditions
            if not (c.has(x) and isinstance(c, sp.Ne) and numerator(evaluated(c.lhs - c.rhs)) in written)
        ]
        back = {x: before.variable}
        residual = verdict.residual if verdict.residual is None else substitute(verdict.residual, back)
        if verdict and (open_question := next((c for c in needed if c.has(x)), None)) is not None:
            reason = f"it needs {plain(substitute(open_question, back))} near the point"
            return Verdict(Status.UNDECIDED, reason=reason)
        return replace(verdict, conditions=tuple(needed), residual=residual)

    def ordered(self, before: sp.Expr, relation: str, after: sp.Expr) -> Verdict:
        """A weak inequality that holds near the point holds in the limit. One side may be a constant."""
        limit = before if isinstance(before, Lim) else after
        if relation not in ("<=", ">=") or not isinstance(limit, Lim):
            return Verdict(Status.UNDECIDED, reason="only <= and >= pass to a limit")
        x = _near(limit.variable.name)
        bodies = [
            substitute(side.body, {side.variable: x})
            if isinstance(side, Lim) and side.args[2:] == limit.args[2:]
            else side
            for side in (before, after)
        ]
        claims = [
            claim.instance({limit.variable: x}) if limit.variable in claim.variables else claim
            for claim in self.claims
        ]
        verdict = deduce(bodies[0], relation, bodies[1], claims, self.context.inside(limit, x))
        if verdict and not any(condition.has(x) for condition in verdict.conditions):
            return verdict
        return Verdict(Status.UNDECIDED, reason="the inequality could not be shown near the point")

    def equal(self, before: sp.Expr, after: sp.Expr) -> Verdict:
        if isinstance(before, Lim) and isinstance(after, Lim) and before.args[2:] == after.args[2:]:
            verdict = self.same_near_the_point(before, after)
            if not verdict and not verdict.reason:
                verdict = replace(verdict, reason="the expressions under the two limits differ")
        else:
            verdict = self.context.equal(self.taken(before), self.taken(after), self.claims)
        return self.provided(verdict, self.nonzero)


class ByContinuity(Rule):
    """Takes each limit by continuity. Between two limits at one point it is algebra under the limit."""

    def check(self, before: sp.Expr, relation: str, after: sp.Expr, context: Context) -> Verdict:
        limits = _Limits(self.claims, context)
        if relation != "=":
            return limits.ordered(before, relation, after)
        try:
            return limits.equal(self._prepared(before, limits), after)
        except NotIndeterminateError as error:
            verdicts = [context.equal(part, sp.S.Zero, self.claims) for part in (error.top, error.bottom)]
            failed = next((verdict for verdict in verdicts if not verdict), Verdict(Status.UNDECIDED))
            return replace(failed, reason=str(error))
        except UnsupportedError as error:
            return Verdict(Status.UNDECIDED, reason=str(error))

    def compute(self, before: sp.Expr, context: Context) -> sp.Expr:
        try:
            return self._result(before, _Limits(self.claims, context))
        except UnsupportedError as error:
            raise DerivationError(str(error)) from None

    def _prepared(self, before: sp.Expr, limits: _Limits) -> sp.Expr:
        return before

    def _result(self, before: sp.Expr, limits: _Limits) -> sp.Expr:
        return limits.reduced(limits.taken(before))


class LHopital(ByContinuity):
    """Verifies that a limit is 0/0, and differentiates its numerator and denominator once."""

    words = "0/0, L'Hôpital"

    def _prepared(self, before: sp.Expr, limits: _Limits) -> sp.Expr:
        return limits.differentiated(before)

    _result = _prepared
