"""A statement that a derivation has established, and that later steps may rest on."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.errors import DerivationError
from symqueue.proof.differentiation import differentiated
from symqueue.proof.prose import marker
from symqueue.proof.record import EquationRef, Fact
from symqueue.proof.trees import conjuncts, substitute

if TYPE_CHECKING:
    from symqueue.proof.context import Context


@dataclass(frozen=True)
class Claim:
    """For all `variables`: under the `hypotheses`, `relation` holds wherever the `conditions` do.

    A hypothesis holds almost surely. A condition may be an event, outside which nothing is claimed.
    """

    relation: sp.Basic
    variables: tuple[sp.Symbol, ...] = ()
    conditions: tuple[sp.Basic, ...] = ()
    hypotheses: tuple[sp.Basic, ...] = ()
    facts: tuple[Fact, ...] = ()

    @property
    def parts(self) -> tuple[sp.Basic, ...]:
        return (self.relation, *self.conditions, *self.hypotheses)

    def instance(self, values: dict[sp.Symbol, sp.Basic], variables: tuple[sp.Symbol, ...] = ()) -> Claim:
        return replace(
            self,
            relation=substitute(self.relation, values),
            variables=tuple(dict.fromkeys([v for v in self.variables if v not in values] + [*variables])),
            conditions=tuple(substitute(condition, values) for condition in self.conditions),
            hypotheses=tuple(substitute(hypothesis, values) for hypothesis in self.hypotheses),
        )


class Equation:
    """An equation or an inequality that is known: defined, assumed, cited or derived.

    Give it as `by=` to a step, or put it in an f-string to refer to its number.
    """

    def __init__(self, claim: Claim, context: Context, reference: EquationRef | None) -> None:
        self._claim, self._context, self._reference = claim, context, reference

    @property
    def lhs(self) -> sp.Expr:
        """The left side, as written."""
        return conjuncts(self._claim.relation)[0].lhs

    @property
    def rhs(self) -> sp.Expr:
        """The right side, as written."""
        return conjuncts(self._claim.relation)[-1].rhs

    def at(self, **values: str | int | sp.Expr) -> Equation:
        """The same statement with values for some of its variables: `root.at(y="xi(z)")`."""
        scope = self._context.scope
        chosen = {self._variable(name): scope.read(value) for name, value in values.items()}
        for variable, value in chosen.items():
            if not (isinstance(value, sp.Expr) and scope.admits(variable, value, self._claim.relation)):
                raise DerivationError(
                    f"{value} cannot stand for {variable}: an integer variable takes an integer, "
                    "and a variable under an expectation takes nothing random"
                )
        return self._with(self._claim.instance(chosen, scope.variables_in(*chosen.values())))

    def diff(self, variable: str, order: int = 1) -> Equation:
        """Both sides differentiated `order` times. At an end of the range, only if both are smooth."""
        symbol, claim = self._variable(variable), self._claim
        if not isinstance(claim.relation, sp.Eq) or type(order) is not int or order < 1:
            raise DerivationError("only an equation can be differentiated, once or more")
        return self._with(differentiated(claim, symbol, order, self._context.of(claim)))

    def _variable(self, name: str) -> sp.Symbol:
        for variable in self._claim.variables:
            if variable.name == name:
                return variable
        known = ", ".join(variable.name for variable in self._claim.variables) or "none"
        raise DerivationError(
            f"{name} is not a variable of this equation (it has: {known}); declare one with d.variable(...)"
        )

    def _with(self, claim: Claim) -> Equation:
        other = copy(self._snapshot())
        other._claim = claim
        return other

    def _snapshot(self) -> Equation:
        """What is known now, for a step to rest on."""
        return self

    def _mention(self) -> EquationRef | sp.Basic:
        """How prose refers to it: by its number, or as the formula itself if it has none."""
        return self._snapshot()._reference or self._claim.relation

    def __format__(self, specification: str) -> str:
        return marker(self._mention())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {sp.sstr(self._claim.relation, order='none')}>"
