"""Decides identities and inequalities under assumptions. Only exact algebra gives `proved`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symqueue.algebra.assumptions import Assumptions, conjuncts
from symqueue.algebra.deadline import Deadline, OutOfTime
from symqueue.algebra.exact.knowledge import Contradiction
from symqueue.algebra.exact.ratio import TooLarge, Undefined
from symqueue.algebra.unknowns import may_be_complex
from symqueue.algebra.written import evaluated
from symqueue.errors import NotationError, ParameterError
from symqueue.notation.reader import read
from symqueue.notation.text import plain
from symqueue.proof import time_limit as limits
from symqueue.proof.exact import Attempt, is_contradictory, prove
from symqueue.proof.search import has_witness, search
from symqueue.proof.verdict import Status, Verdict

__all__ = ["Status", "Verdict", "check_identity", "decide", "decide_claim", "implies"]

_WORST_FIRST = (Status.REFUTED, Status.UNDECIDED, Status.NUMERIC, Status.PROVED)


def check_identity(
    claim: Any, other: Any = None, /, assuming: Any = (), *, time_limit: float | None = None
) -> Verdict:
    """Check an identity or an inequality, given as text, as a SymPy relation or as its two sides.

    Symbols are real unless assumed otherwise. Contradictory assumptions raise. A check that takes
    more than `time_limit` seconds, 10 by default, is undecided.

    >>> check_identity("rho/(1 - rho) + 1 == 1/(1 - rho)", assuming=["0 < rho < 1"]).status
    <Status.PROVED: 'proved'>
    """
    if isinstance(other, list | tuple) and not assuming:
        other, assuming = None, other
    if isinstance(claim, list | tuple) and len(claim) == 2 and other is None:
        claim, other = claim
    stated = [assuming] if isinstance(assuming, str | sp.Basic | bool) else list(assuming or ())
    names = _names([claim, other, *stated])
    if other is not None:
        claim = sp.Eq(_side(claim, names), _side(other, names), evaluate=False)
    elif isinstance(claim, bool) or claim is sp.true or claim is sp.false:
        raise ParameterError(f"the claim was already reduced to {claim}; pass its two sides as a pair")
    assumptions = [_statement(statement, names, "0 < rho < 1") for statement in stated]
    with limits.time_limit(time_limit):
        return decide_claim(_statement(claim, names, "lhs == rhs"), assumptions)


def decide(lhs: sp.Expr, rhs: sp.Expr, assumptions: Iterable[sp.Basic] = ()) -> Verdict:
    """The verdict on `lhs == rhs`. Pass the sides as written, so that no denominator is lost."""
    return decide_claim(sp.Eq(lhs, rhs, evaluate=False), assumptions)


def decide_claim(claim: sp.Basic, assumptions: Iterable[sp.Basic] = ()) -> Verdict:
    """The verdict on a relation, or on relations joined by And, Or and Not."""

    def check(deadline: Deadline) -> Verdict:
        given = Assumptions.gather(assumptions, [sp.S(claim)])
        _require_consistent(given, deadline)
        verdicts = [_decide(part, given, deadline) for part in conjuncts(claim)] or [Verdict(Status.PROVED)]
        worst = min(verdicts, key=lambda verdict: _WORST_FIRST.index(verdict.status))
        return replace(worst, conditions=tuple(dict.fromkeys(c for v in verdicts for c in v.conditions)))

    try:
        return limits.in_time(check)
    except RecursionError:
        return Verdict(Status.UNDECIDED, reason="the claim is nested too deeply; name its parts")


def implies(assumptions: Iterable[sp.Basic], claim: sp.Basic) -> bool:
    """Whether `claim` follows exactly, with no further condition. False when unsure."""
    given = Assumptions.gather(assumptions, [sp.S(claim)])

    def answer(deadline: Deadline) -> bool:
        attempts = (prove(part, given, deadline, explain=False) for part in conjuncts(claim))
        follows = all(attempt.proved and not attempt.conditions for attempt in attempts)
        return follows and has_witness(given.alone(), deadline)

    try:
        return limits.side_question(answer)
    except (TooLarge, Undefined):
        return False
    except Contradiction:
        raise _contradiction(given.statements) from None


def _decide(claim: sp.Basic, given: Assumptions, deadline: Deadline) -> Verdict:
    try:
        attempt = prove(claim, given, deadline.share(0.7))
    except Contradiction:
        raise _contradiction(given.statements) from None
    except Undefined as error:
        return _without_value(claim, str(error))
    except TooLarge:
        attempt = Attempt(False)
    except OutOfTime:
        verdict = search(claim, None, given, deadline)
        if verdict.status is Status.REFUTED:
            return verdict
        raise
    if not attempt.proved:
        # Not within the conditions: some are only sufficient, and the claim may fail where one does.
        verdict = search(claim, attempt.residual, given, deadline)
        return replace(verdict, conditions=attempt.conditions)
    # A proof under assumptions that nothing meets would prove anything.
    if not has_witness(given.adding(attempt.conditions).alone(), deadline):
        what = "the assumptions and conditions" if attempt.conditions else "the assumptions"
        reason = f"the algebra holds, but no point was found that meets {what}"
        return Verdict(Status.UNDECIDED, attempt.conditions, reason=reason)
    return Verdict(Status.PROVED, attempt.conditions)


def _without_value(claim: sp.Basic, reason: str) -> Verdict:
    if claim.is_Relational and claim.rel_op == "==" and claim.lhs is claim.rhs in (sp.oo, -sp.oo):
        return Verdict(Status.PROVED)
    return Verdict(Status.UNDECIDED, reason=f"the claim has no value: {reason}")


def _require_consistent(given: Assumptions, deadline: Deadline) -> None:
    for name, kind in given.declared:
        if not kind.signs:
            raise ParameterError(f"two symbols named {name} have contradictory signs; rename one")
    if culprits := _culprits(given.alone(), deadline):
        raise _contradiction(culprits)


@lru_cache(maxsize=1024)
def _culprits(given: Assumptions, deadline: Deadline) -> tuple[sp.Basic, ...]:
    """A small set of the assumptions that cannot all hold, or nothing."""
    if has_witness(given, deadline, patient=False) or not is_contradictory(given, deadline):
        return ()
    kept = given.statements
    for statement in given.statements:
        fewer = tuple(other for other in kept if other != statement)
        if is_contradictory(Assumptions(fewer, given.declared), deadline):
            kept = fewer
    return kept


def _contradiction(statements: Sequence[sp.Basic]) -> ParameterError:
    listed = ", ".join(map(plain, statements))
    return ParameterError(f"the assumptions are contradictory: nothing meets {listed}; drop or correct one")


def _names(parts: Iterable[Any]) -> dict[str, Any]:
    """Text refers by name to what the SymPy parts hold. `integer(n)` declares an integer."""
    trees = sp.Tuple(*(part for part in parts if isinstance(part, sp.Basic)))
    complex_symbols = {s.name: s for s in trees.atoms(sp.Symbol) if may_be_complex(s) and not s.is_Dummy}
    functions = {call.func.__name__: call.func for call in trees.atoms(AppliedUndef)}
    return {"integer": _integer, **complex_symbols, **functions}


def _integer(symbol: sp.Basic) -> sp.Basic:
    if not symbol.is_Symbol:
        raise NotationError("integer(...) takes the name of one symbol")
    return sp.Contains(symbol, sp.S.Integers, evaluate=False)


def _side(side: Any, names: dict[str, Any]) -> sp.Expr:
    if isinstance(side, str):
        side = read(side, names, evaluate=False)
    elif isinstance(side, int | float | Fraction) and not isinstance(side, bool):
        side = evaluated(sp.S(side))
    if not isinstance(side, sp.Expr):
        raise ParameterError(f"each side must be an expression, a number or text, not {side!r}")
    return side


def _statement(statement: Any, names: dict[str, Any], example: str) -> sp.Basic:
    result = read(statement, names, evaluate=False) if isinstance(statement, str) else statement
    if not isinstance(result, Boolean | bool) or isinstance(result, sp.Symbol):
        raise ParameterError(f"{statement!r} is not a relation; write one such as {example}")
    return result
