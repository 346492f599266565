"""Proof of a relation by exact algebra, by cases where a sign is not known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import sympy as sp

from symqueue.algebra.assumptions import Assumptions
from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.canonical import Canonical
from symqueue.algebra.exact.field import OutOfGenerators
from symqueue.algebra.exact.knowledge import Contradiction
from symqueue.algebra.exact.ratio import TooLarge, Undefined

_T = TypeVar("_T")
_RING_SIZES = (24, 96, 400, 2_000)
_MAX_CASE_DEPTH = 4
_MAX_RESIDUAL_TERMS = 400


@dataclass(frozen=True)
class Attempt:
    proved: bool
    conditions: tuple[sp.Basic, ...] = ()
    residual: sp.Expr | None = None


def prove(claim: sp.Basic, assumptions: Assumptions, deadline: Deadline, explain: bool = True) -> Attempt:
    """Tries to prove a relation or an Or. With `explain`, a failure comes with its residual."""
    return _attempt(claim, assumptions, deadline, _MAX_CASE_DEPTH, explain)


def is_contradictory(assumptions: Assumptions, deadline: Deadline) -> bool:
    """Whether exact reasoning shows that no point meets the assumptions."""
    for position, statement in enumerate(assumptions.statements):
        if isinstance(statement, sp.Or):
            rest = assumptions.statements[:position] + assumptions.statements[position + 1 :]
            others = Assumptions(rest, assumptions.declared)
            return all(is_contradictory(others.adding([case]), deadline) for case in statement.args)
    try:
        _within(assumptions, deadline, lambda canonical: canonical.known.check_consistent())
    except (Contradiction, Undefined):
        return True
    except TooLarge:
        return False
    return False


def _within(
    assumptions: Assumptions,
    deadline: Deadline,
    work: Callable[[Canonical], _T],
    circular_as_exp: bool = False,
) -> _T:
    for size in _RING_SIZES:
        try:
            shared = _assumed(assumptions.alone(), size, deadline, circular_as_exp)
            return work(shared.continued(assumptions, deadline))
        except OutOfGenerators:
            continue
    raise TooLarge


@lru_cache(maxsize=128)
def _assumed(assumptions: Assumptions, size: int, deadline: Deadline, circular_as_exp: bool) -> Canonical:
    """The steps of a derivation share their assumptions, so those are learnt once, and copied."""
    canonical = Canonical(assumptions, size, deadline, circular_as_exp)
    canonical.assume()
    return canonical


def _attempt(
    claim: sp.Basic, assumptions: Assumptions, deadline: Deadline, depth: int, explain: bool
) -> Attempt:
    def work(canonical: Canonical) -> tuple[Canonical, Attempt]:
        known = canonical.known
        proved = canonical.truth(claim) is True
        if not proved and depth < _MAX_CASE_DEPTH:
            known.check_consistent()  # an impossible case needs no proof
        conditions = tuple(condition for condition, _, _ in known.conditions)
        residual = None
        if explain and not proved and claim.is_Relational:
            gap = known.reduce(canonical.difference(claim))
            if len(gap.top) + len(gap.bottom) <= _MAX_RESIDUAL_TERMS:
                residual = known.as_expr(gap, factored=True)
        return canonical, Attempt(proved, conditions, residual)

    canonical, attempt = _within(assumptions, deadline, work)
    if attempt.proved:
        return attempt
    if canonical.functions.saw_circular and _within(assumptions, deadline, work, True)[1].proved:
        return Attempt(True, attempt.conditions)
    for cases in _forks(claim, canonical, assumptions)[:2] if depth else ():
        conditions = list(attempt.conditions)
        rest = tuple(s for s in assumptions.statements if not (isinstance(s, sp.Or) and s.args == cases))
        for case in cases:
            narrower = Assumptions(rest, assumptions.declared).adding([*attempt.conditions, case])
            try:
                outcome = _attempt(claim, narrower, deadline, depth - 1, False)
            except Contradiction:
                continue
            except Undefined:
                outcome = Attempt(is_contradictory(narrower, deadline))
            if not outcome.proved:
                break
            conditions += outcome.conditions
        else:
            return Attempt(True, tuple(dict.fromkeys(conditions)))
        if depth < _MAX_CASE_DEPTH:
            break
    return attempt


def _forks(claim: sp.Basic, canonical: Canonical, assumptions: Assumptions) -> list[tuple[sp.Basic, ...]]:
    """Lists of cases, each of which covers every point."""
    forks = [statement.args for statement in assumptions.statements if isinstance(statement, sp.Or)]
    forks += [tuple(cases) for cases in canonical.known.forks]
    for case in claim.args if isinstance(claim, sp.Or) else ():
        real = case.is_Relational and canonical.known.sign(canonical.difference(case)) <= ss.REAL
        if real and canonical.truth(case) is None:
            forks.append((case, sp.Not(case, evaluate=False)))
    return list(dict.fromkeys(forks))
