"""A calculation: the next expression, then why."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from symqueue.algebra.asymptotic import LittleO
from symqueue.errors import DerivationError
from symqueue.proof import record
from symqueue.proof.context import Context
from symqueue.proof.equation import Claim, Equation
from symqueue.proof.identity import Verdict
from symqueue.proof.prose import read_prose
from symqueue.proof.record import EquationRef, Step, Text
from symqueue.proof.rules import Rule
from symqueue.proof.time_limit import in_time

if TYPE_CHECKING:
    from symqueue.proof.derivation import Derivation

Reason = Rule | Equation | Sequence[Equation] | None
Formula: TypeAlias = str | int | sp.Expr


def as_rule(by: Reason) -> Rule:
    if isinstance(by, Rule):
        return by
    return Rule(*by) if isinstance(by, tuple | list) else Rule() if by is None else Rule(by)  # type: ignore[arg-type]


def checked_step(
    before: sp.Expr, relation: str, after: sp.Expr, rule: Rule, context: Context, reason: Text, line: int
) -> Step:
    """The only place where a step gets its status."""
    verdict = in_time(lambda deadline: rule.check(before, relation, after, context))
    converge = [sp.Lt(sp.Abs(s, evaluate=False), sp.oo, evaluate=False) for s in context.ledger.convergent]

    def recheck(other: sp.Expr) -> Verdict:
        return in_time(lambda deadline: rule.check(before, relation, other, context.fresh()))

    return Step(
        before,
        relation,
        after,
        reason,
        verdict.status,
        line,
        conditions=tuple(dict.fromkeys([*verdict.conditions, *converge])),
        residual=verdict.residual,
        counterexample=verdict.counterexample,
        message=verdict.reason,
        recheck=recheck,
    )


class Chain(Equation):
    """A calculation in progress. As an equation it relates its first expression to its last.

    Each step takes the next expression and `by`: nothing for plain algebra, the equations that it
    follows from, or a rule such as `d.model()`. `why` adds a few words to the printed reason, and
    `breaks` lists the terms of the expression, counted from 0, that begin a new line.
    """

    def __init__(
        self, derivation: Derivation, start: sp.Expr, where: tuple[sp.Basic, ...], reference: EquationRef
    ) -> None:
        self._derivation, self._start, self._where = derivation, start, where
        self._steps: list[Step] = []
        self._numbered = False
        self._relation = "="
        self._needs: list[sp.Basic] = []
        self._facts: list[record.Fact] = []
        super().__init__(Claim(sp.Eq(start, start, evaluate=False)), derivation._context(), reference)

    def eq(
        self, expr: Formula | None = None, by: Reason = None, *, why: str = "", breaks: Iterable[int] = ()
    ) -> Chain:
        """Adds `= expr`. A rule that computes its result, such as a limit, lets `expr` be left out."""
        return self._step("=", expr, by, why, breaks)

    def le(self, expr: Formula, by: Reason = None, *, why: str = "", breaks: Iterable[int] = ()) -> Chain:
        """Adds `<= expr`."""
        return self._step("<=", expr, by, why, breaks)

    def lt(self, expr: Formula, by: Reason = None, *, why: str = "", breaks: Iterable[int] = ()) -> Chain:
        """Adds `< expr`."""
        return self._step("<", expr, by, why, breaks)

    def ge(self, expr: Formula, by: Reason = None, *, why: str = "", breaks: Iterable[int] = ()) -> Chain:
        """Adds `>= expr`."""
        return self._step(">=", expr, by, why, breaks)

    def gt(self, expr: Formula, by: Reason = None, *, why: str = "", breaks: Iterable[int] = ()) -> Chain:
        """Adds `> expr`."""
        return self._step(">", expr, by, why, breaks)

    def _setting(self) -> Context:
        return self._derivation._context().given(*self._where)

    def _step(
        self, relation: str, expr: Formula | None, by: Reason, why: str = "", breaks: Iterable[int] = ()
    ) -> Chain:
        derivation, rule, before = self._derivation, as_rule(by), self.rhs
        overall = _composed(self._relation, relation)
        after = rule.compute(before, self._setting()) if expr is None else derivation._expression(expr)
        derivation._shape(sp.Rel(before, after, "==" if relation == "=" else relation, evaluate=False))
        for remainder in sp.Tuple(before, after).atoms(LittleO):
            derivation._scope._require_in_view(remainder, sp.Tuple(before, after))
        context = self._setting()
        reason = _reason(rule, why, context)
        step = checked_step(before, relation, after, rule, context, reason, derivation._line())
        self._steps.append(replace(step, breaks=_breaks(breaks, after)))
        self._relation = overall
        self._needs += [condition for condition in step.conditions if condition.rhs is not sp.oo]
        self._facts += derivation._account(context.ledger)
        relation_so_far = sp.Rel(self._start, after, "==" if overall == "=" else overall, evaluate=False)
        self._claim = derivation._claim(relation_so_far, (*self._where, *self._needs), self._facts)
        derivation._keep(None, self)
        self._context = derivation._context()
        return self

    def _snapshot(self) -> Equation:
        if not self._steps:
            raise DerivationError("this calculation has no step yet; add one with .eq(...)")
        self._numbered = True
        return Equation(self._claim, self._context, self._reference)

    def _record(self) -> record.Chain:
        assert self._reference is not None
        anchor = self._reference.anchor if self._numbered else None
        return record.Chain(self._start, tuple(self._steps), anchor, self._where)


def _composed(so_far: str, relation: str) -> str:
    directions = {symbol[0] for symbol in (so_far, relation)} - {"="}
    if len(directions) > 1:
        raise DerivationError("a calculation cannot go both up and down; start another with d.calc(...)")
    if not directions:
        return "="
    direction = directions.pop()
    return direction if direction in (so_far, relation) else direction + "="


def _breaks(breaks: Iterable[int], expr: sp.Expr) -> tuple[int, ...]:
    chosen = tuple(breaks) if isinstance(breaks, Iterable) else (breaks,)
    if not all(type(place) is int and 0 < place < len(expr.args) for place in chosen):
        raise DerivationError(f"breaks must list terms between 1 and {len(expr.args) - 1}, such as [1]")
    return tuple(sorted(set(chosen)))


def _reason(rule: Rule, why: str, context: Context) -> Text:
    words = list(read_prose(why or rule.words, context.scope))
    mentions = list(dict.fromkeys(premise._mention() for premise in rule.premises))
    if not mentions:
        return tuple(words)
    listed = [piece for mention in mentions for piece in (", ", mention)][1:]
    return (*words, ", ", *listed) if words else ("by ", *listed)
