"""What the checker says of a claim."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import sympy as sp


class Status(StrEnum):
    """How far a claim has been established."""

    PROVED = "proved"
    CITED = "cited"
    NUMERIC = "numeric"
    UNDECIDED = "undecided"
    REFUTED = "refuted"


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. It is true only when the claim is proved.

    `conditions` are relations that the claim needs and the assumptions do not give. A refuted claim
    has a `counterexample`, from each unknown's name to its value, and a `residual`, the left side
    minus the right. `reason` says in words why a claim is not proved.
    """

    status: Status
    conditions: tuple[sp.Basic, ...] = ()
    counterexample: Mapping[str, sp.Expr] | None = None
    residual: sp.Expr | None = None
    reason: str = ""

    def __bool__(self) -> bool:
        return self.status is Status.PROVED
