"""Guesses values for the variables of a statement. A guess proves nothing: each is verified."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import sympy as sp

from symqueue.proof.trees import canonical, surface

if TYPE_CHECKING:
    from symqueue.proof.equation import Claim
    from symqueue.proof.scope import Scope

Values = dict[sp.Symbol, sp.Basic]


def same_head(pattern: sp.Basic, target: sp.Basic) -> bool:
    if isinstance(pattern, sp.Indexed) and isinstance(target, sp.Indexed) and pattern.base != target.base:
        return False
    return pattern.func == target.func and len(pattern.args) == len(target.args)


def guess(pattern: sp.Basic, target: sp.Basic, variables: Iterable[sp.Symbol]) -> Values:
    """Values that might make `pattern` into `target`."""
    values: Values = {}
    wanted = set(variables)
    for _ in range(2):
        _match(pattern, target, wanted, values)
    return {old: new for old, new in values.items() if new.free_symbols <= target.free_symbols}


def _match(pattern: sp.Basic, target: sp.Basic, wanted: set[sp.Symbol], values: Values) -> None:
    unknown = (pattern.free_symbols & wanted) - values.keys()
    if not unknown:
        return
    if pattern in unknown:
        if isinstance(target, sp.Expr):
            values[pattern] = target
    elif pattern.is_Add or pattern.is_Mul:
        if isinstance(target, sp.Expr):
            _match_arithmetic(pattern, target, unknown, wanted, values)
    elif same_head(pattern, target):
        for part, other in zip(pattern.args, target.args, strict=True):
            _match(part, other, wanted, values)


def _match_arithmetic(
    pattern: sp.Expr, target: sp.Expr, unknown: set[sp.Symbol], wanted: set[sp.Symbol], values: Values
) -> None:
    variable = min(unknown, key=str)
    if len(unknown) == 1 and not any(atom.args and atom.has(variable) for atom in surface(pattern)):
        known = pattern.xreplace(values)
        slope = known.diff(variable)
        if slope != 0 and not slope.has(variable):
            values[variable] = canonical((target - known.xreplace({variable: sp.S.Zero})) / slope)
            return
    others = [
        part for part in pattern.func.make_args(target) if part not in pattern.args or part.has(*wanted)
    ]
    for part in sorted(pattern.args, key=lambda part: part.is_Symbol):
        for other in others:
            if same_head(part, other) or (part.is_Symbol and len(others) == 1):
                others.remove(other)
                _match(part, other, wanted, values)
                break


def instances(claim: Claim, atoms: Iterable[sp.Basic], scope: Scope) -> Iterator[Claim]:
    """The instances of an inequality that might speak of `atoms`."""
    seen: list[Values] = []
    for atom in atoms:
        for pattern in surface(claim.relation):
            if pattern in claim.variables or not (same_head(pattern, atom) if atom.args else pattern == atom):
                continue
            values = guess(pattern, atom, claim.variables)
            if values not in seen and all(scope.admits(*pair, claim.relation) for pair in values.items()):
                seen.append(values)
                yield claim.instance(values)
