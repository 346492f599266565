"""What is known at one place in a derivation, and the side conditions that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import sympy as sp

from symqueue.algebra.lhopital import Lim
from symqueue.errors import ParameterError
from symqueue.notation.matrices import Determinant
from symqueue.notation.probability import Expectation
from symqueue.notation.transforms import Coefficient, ContourIntegral
from symqueue.proof.identity import Verdict, implies
from symqueue.proof.matching import instances
from symqueue.proof.matrices import is_matrix
from symqueue.proof.normal import normal
from symqueue.proof.polynomials import vanishes
from symqueue.proof.record import Fact
from symqueue.proof.scope import Scope
from symqueue.proof.sums import misses_circle
from symqueue.proof.trees import BINDERS, Unknowns, conjuncts, factored, replace_surface, surface

if TYPE_CHECKING:
    from symqueue.proof.equation import Claim

T = TypeVar("T")
# Any neighbourhood serves for a limit.
_NEAR = sp.Rational(1, 10**9)


@dataclass
class Ledger:
    """What a check has drawn on."""

    nonzero: list[sp.Expr] = field(default_factory=list)
    convergent: list[sp.Expr] = field(default_factory=list)
    hypotheses: list[sp.Basic] = field(default_factory=list)
    """Those of other results, which the result in hand inherits."""
    facts: list[Fact] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    """Why an equation could not be applied, for the message of a step that fails."""

    def absorb(self, other: Ledger) -> None:
        for name, entries in vars(other).items():
            getattr(self, name).extend(entries)

    def charged(self, claim: Claim) -> Claim:
        conditions = [sp.Ne(expr, 0, evaluate=False) for expr in self.nonzero]
        return replace(
            claim,
            conditions=tuple(dict.fromkeys([*claim.conditions, *conditions])),
            facts=tuple(dict.fromkeys([*claim.facts, *self.facts])),
        )


@dataclass(frozen=True, eq=False)
class Context:
    scope: Scope
    hypotheses: tuple[sp.Basic, ...] = ()
    """Simple relations that hold almost surely."""
    conditions: tuple[sp.Basic, ...] = ()
    """Simple relations that hold here: ranges of variables, and events."""
    bounds: tuple[Claim, ...] = ()
    """Known inequalities, which side conditions draw on unasked."""
    model_conditions: tuple[sp.Basic, ...] = ()
    lists_divisors: bool = True
    """Whether to find out which divisors may vanish. One that always does fails a step either way."""
    in_model: bool = False
    """Whether names have been replaced by the model's values, so that matrices can be written out."""
    ledger: Ledger = field(default_factory=Ledger)

    @cached_property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        """All that holds here, in normal form."""
        bare = Context(self.scope)
        stated = (*self.hypotheses, *self.conditions, *self.scope.signs())
        return tuple(_normal_relation(relation, bare) for relation in stated)

    @cached_property
    def _key(self) -> Hashable:
        return self.hypotheses, self.conditions, self.in_model, tuple(map(id, self.bounds))

    @cached_property
    def has_events(self) -> bool:
        return any(isinstance(c, sp.Eq) and self.scope.is_random(c.lhs) for c in self.conditions)

    def remembered(self, work: Callable[[Any, Context], T], subject: Hashable) -> T:
        """`work(subject, self)`, done once in a setting. What it drew on goes on the ledger each time."""
        key = (work, subject, self._key)
        if key not in self.scope.memory:
            # The entry keeps its context alive, and with it the bounds whose ids are in the key.
            trial = self.fresh()
            self.scope.memory[key] = (work(subject, trial), trial)
        value, trial = self.scope.memory[key]
        self.ledger.absorb(trial.ledger)
        return value

    def fresh(self) -> Context:
        other = copy(self)
        vars(other)["ledger"] = Ledger()
        return other

    def given(self, *relations: sp.Basic) -> Context:
        parts = [part for relation in relations for part in conjuncts(relation)]
        return replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *parts])))

    def of(self, claim: Claim) -> Context:
        """The setting in which `claim` holds."""
        hypotheses = tuple(part for relation in claim.hypotheses for part in conjuncts(relation))
        return replace(self.fresh(), hypotheses=hypotheses, conditions=()).given(*claim.conditions)

    def inside(self, binder: sp.Basic, variable: sp.Symbol) -> Context:
        """The setting of the body of `binder`, whose bound variable is now `variable`."""
        context = replace(self, conditions=tuple(c for c in self.conditions if not c.has(variable)))
        low, high, strict = None, None, isinstance(binder, Lim)
        if isinstance(binder, Lim):
            point = binder.point
            if point.is_infinite:
                low, high = (1 / _NEAR, None) if point is sp.oo else (None, -1 / _NEAR)
            else:
                low, high = point - _NEAR * int(binder.side < 1), point + _NEAR * int(binder.side > -1)
        elif isinstance(binder, sp.Sum | sp.Product | sp.Integral):
            _, first, last = binder.args[1]
            gap = 0 if isinstance(binder, sp.Integral) else 1
            if first is -sp.oo or last is sp.oo or self.holds(sp.Le(first, last + gap, evaluate=False)):
                low, high = (None if end.is_infinite else end for end in (first, last))
        elif isinstance(binder, Coefficient):
            # A Taylor series is fixed by the values on one side of 0.
            low, high, strict = sp.S.Zero, _NEAR, True
        elif isinstance(binder, ContourIntegral):
            return context
        less = sp.Lt if strict else sp.Le
        pairs = [(low, variable), (variable, high)]
        return context.given(*(less(*pair, evaluate=False) for pair in pairs if None not in pair))

    def unfolded(self) -> Context:
        """The same setting in the model's own terms."""
        hypotheses = (*map(self.scope.unfold, self.hypotheses), *self.model_conditions)
        conditions = tuple(map(self.scope.unfold, self.conditions))
        return replace(self, hypotheses=hypotheses, conditions=conditions, in_model=True)

    def normal(self, expr: sp.Expr) -> sp.Expr:
        return normal(expr, self)

    def equal(self, before: sp.Expr, after: sp.Expr, using: Sequence[Claim] = ()) -> Verdict:
        """Whether `before == after` follows here by algebra from the claims `using`."""
        from symqueue.proof.deduction import deduce

        return deduce(before, "=", after, using, self)

    def holds(self, relation: sp.Basic) -> bool:
        """Whether `relation` certainly holds. False means that it could not be shown."""
        return all(self.remembered(_holds, part) for part in conjuncts(relation))

    def _follows(self, relation: sp.Basic) -> bool:
        if relation in self.conditions or relation in self.hypotheses:
            return True
        goal = _normal_relation(relation, Context(self.scope))
        known = self.assumptions
        if goal in known or _entailed(relevant(known, goal), goal):
            return True
        trial = self.fresh()
        bounds = trial.bounds_on(goal)
        if bounds and _entailed(relevant(known + bounds, goal), goal):
            self.ledger.facts += trial.ledger.facts
            return True
        if not isinstance(goal, sp.Ne | sp.Eq):
            return any(map(self.holds, self._one_name_unfolded(goal)))
        return False

    def bounds_on(self, *exprs: sp.Basic) -> tuple[sp.Basic, ...]:
        """The instances of the known inequalities that speak of the atoms of `exprs`."""
        atoms = list(dict.fromkeys(atom for expr in exprs for atom in surface(expr)))
        found = []
        for index, bound in enumerate(self.bounds):
            # A bound's own conditions may use only the other bounds, so the search ends.
            others = replace(self, bounds=self.bounds[:index] + self.bounds[index + 1 :])
            for claim in instances(bound, atoms, self.scope):
                if others.meets(claim.hypotheses) and all(map(others.holds, claim.conditions)):
                    found += [
                        _normal_relation(part, Context(self.scope)) for part in conjuncts(claim.relation)
                    ]
                    self.ledger.facts += claim.facts
        return tuple(found)

    def meets(self, hypotheses: Iterable[sp.Basic]) -> bool:
        """Whether `hypotheses` hold almost surely, and not merely on the event at hand."""
        sure = replace(self, conditions=tuple(c for c in self.conditions if not self.scope.is_random(c)))
        return all(map(sure.holds, hypotheses))

    def doubtful_factors(self, expr: sp.Expr) -> list[sp.Expr]:
        """The factors of `expr` that cannot be shown to be nonzero."""
        known = {
            factor for c in self.assumptions if isinstance(c, sp.Ne) for factor in _factors(c.lhs - c.rhs)
        }
        doubtful = []
        for factor in [Determinant(expr)] if is_matrix(expr) else _factors(expr):
            if factor in known or -factor in known or self.holds(sp.Ne(factor, 0, evaluate=False)):
                continue
            if misses_circle(factor, self):
                continue
            if not any(not self.doubtful_factors(form) for form in self._one_name_unfolded(factor)):
                doubtful.append(factor)
        return doubtful

    def _one_name_unfolded(self, expr: sp.Expr) -> Iterable[sp.Expr]:
        for atom in dict.fromkeys(surface(expr)):
            meaning = self.scope.meaning(atom)
            value = self.scope.unfolded_once(atom) if meaning and meaning.kind == "defined" else None
            if value is not None and not value.has(Expectation, *BINDERS):
                yield normal(replace_surface(expr, {atom: value}), Context(self.scope))


def _holds(relation: sp.Basic, context: Context) -> bool:
    return context._follows(relation)


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    """Factors of the numerator, one of which vanishes if `expr` does."""
    if vanishes(expr):
        return [sp.S.Zero]
    parts = [
        part.as_base_exp() if part.is_Pow else (part, sp.S.One) for part in sp.Mul.make_args(factored(expr))
    ]
    return [base for base, exponent in parts if not exponent.is_negative and not base.is_nonzero]


def _normal_relation(relation: sp.Basic, context: Context) -> sp.Basic:
    return relation.func(*(normal(side, context) for side in relation.args), evaluate=False)


def relevant(known: Iterable[sp.Basic], *goals: sp.Basic) -> tuple[sp.Basic, ...]:
    """The relations that are linked to `goals` by shared unknowns, and that algebra can use."""
    waiting = {relation: set(surface(relation)) for relation in known if _is_ordinary(relation)}
    reached = {atom for goal in goals for atom in surface(goal)}
    found: list[sp.Basic] = []
    while linked := [relation for relation, atoms in waiting.items() if atoms & reached]:
        found += linked
        reached.update(*map(waiting.pop, linked))
    return tuple(found)


def _is_ordinary(relation: sp.Basic) -> bool:
    """A random time may be infinite, and algebra takes every unknown to be finite."""
    return not any(side.is_infinite for side in relation.args)


@lru_cache(maxsize=8192)
def _entailed(known: tuple[sp.Basic, ...], goal: sp.Basic) -> bool:
    # The variable of a contour integral is complex, and has no order.
    if not _is_ordinary(goal) or any(
        symbol.name.startswith("_u") for symbol in goal.free_symbols if symbol.is_Dummy
    ):
        return False
    unknowns = Unknowns()
    try:
        return implies([unknowns.hide(relation) for relation in known], unknowns.hide(goal))
    except ParameterError:
        # An impossible case, such as the meeting of two disjoint events.
        return False
