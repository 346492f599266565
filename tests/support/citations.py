"""Tests a statement of a derivation, exactly as it is written, in the concrete worlds of its chapter.

A chapter's worlds are in tests/support/worlds/<chapter>.py, whose `worlds(name)` returns a list of `World`s
for the script of that name. A statement must be true in each world that knows its names and meets its
conditions, and there must be such a world.
"""

from importlib import import_module
from itertools import product

import numpy as np
import sympy as sp

from support.evaluation import Evaluator, UnknownName
from symqueue.algebra.asymptotic import LittleO
from symqueue.notation.text import plain
from symqueue.proof.trees import conjuncts

LOOSEST = 0.03


def worlds_of(result_id):
    chapter, _, name = result_id.rpartition("/")
    return import_module(f"support.worlds.{chapter.replace('/', '_')}").worlds(name)


def faults(relation, variables, conditions, meanings, worlds):
    """Why the statement is not confirmed: nothing if it is."""
    found, excuses, tested = [], [], 0
    for world in worlds:
        assert world.tolerance <= LOOSEST
        evaluator = Evaluator(world, meanings)
        try:
            outcomes = list(_outcomes(relation, variables, conditions, evaluator))
        except UnknownName as error:
            excuses.append(f"a world lacks {error}")
            continue
        tested += len(outcomes)
        found += [outcome for outcome in outcomes if outcome]
    if not tested:
        found.append(f"never tested ({'; '.join(excuses) or 'no point meets its conditions'})")
    return [f"{plain(relation)}: {fault}" for fault in found]


def _outcomes(relation, variables, conditions, evaluator):
    """For each point that meets the conditions, what is wrong there, or an empty string."""
    for variable in variables:
        if variable.name not in evaluator.world.points:
            raise UnknownName(f"points for {variable.name}")
    for point in product(*(evaluator.world.points[variable.name] for variable in variables)):
        values = dict(zip(variables, point, strict=True))
        applies = True
        for condition in conditions:
            applies = applies & evaluator(condition, values) if np.any(applies) else applies
        if np.any(applies):
            errors = [_error(part, values, applies, evaluator) for part in conjuncts(relation)]
            yield (
                "" if all(e <= evaluator.world.tolerance for e in errors) else f"off by {errors} at {values}"
            )


def _error(relation, values, applies, evaluator):
    """How far the relation is from true, relative to its sides; for random sides, as a root mean square."""
    lhs, rhs = (np.asarray(evaluator(side, values)) * 1.0 for side in relation.args)

    def size(x):
        if np.ndim(x) != 1:
            return np.abs(x).max()
        weights = evaluator.weights(x) * applies
        return np.sqrt(np.where(weights > 0, weights * np.abs(x) ** 2, 0).sum() / weights.sum())

    if remainders := relation.atoms(LittleO):
        return size(lhs - rhs) / min(abs(evaluator(remainder.scale, values)) for remainder in remainders)
    gap = lhs - rhs
    if isinstance(relation, sp.Ne) or relation.rel_op in "<>":
        return float(size(1.0 - evaluator(relation, values)) > 0)
    if not isinstance(relation, sp.Eq):
        gap = np.maximum(gap if relation.rel_op == "<=" else -gap, 0)
    # Against a side that is exactly 0 only an absolute error has a meaning.
    scale = 1 if 0 in relation.args else max(size(lhs), size(rhs))
    return size(gap) / scale if scale > 1e-13 or np.isnan(scale) else 0
