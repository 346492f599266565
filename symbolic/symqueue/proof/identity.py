"""Decides whether two expressions are equal under assumptions."""

from collections.abc import Iterable

import sympy as sp

from symqueue.algebra.written import evaluated
from symqueue.notation.reader import read
from symqueue.proof.verdict import Status, Verdict

__all__ = ["Status", "Verdict", "check_identity", "decide"]


def decide(lhs: sp.Expr, rhs: sp.Expr, assumptions: Iterable[sp.Basic] = ()) -> Verdict:
    """The verdict on `lhs == rhs`."""
    residual = sp.cancel(evaluated(sp.S(lhs)) - evaluated(sp.S(rhs)))
    return Verdict(Status.PROVED) if residual == 0 else Verdict(Status.UNDECIDED, residual=residual)


def check_identity(claim: str, assuming: Iterable[str] = ()) -> Verdict:
    """The verdict on a claim in the notation."""
    relation = read(claim, evaluate=False)
    return decide(relation.lhs, relation.rhs, [read(text) for text in assuming])
