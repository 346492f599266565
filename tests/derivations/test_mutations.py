"""Alters each proved step of each bundled script. An altered step that passes must be shown to be true.

Each step gets one alteration, chosen by a seed. SYMQUEUE_MUTANTS=all tries every one, which takes minutes.
"""

import os
import random
from unittest.mock import patch

import pytest
import sympy as sp

from support.citations import faults, worlds_of
from support.mutation import mutants
from support.scripts import bundled, bundled_ids
from symqueue import SymqueueError
from symqueue.algebra.written import evaluated
from symqueue.proof import identity
from symqueue.proof.names import named_parts
from symqueue.proof.record import Chain


def chosen_mutants(step, seed):
    by_kind = {}
    for kind, mutant in mutants(step.expr):
        by_kind.setdefault(kind, []).append(mutant)
    if os.environ.get("SYMQUEUE_MUTANTS") == "all":
        return [mutant for some in by_kind.values() for mutant in some]
    rng = random.Random(seed)
    return [rng.choice(by_kind[rng.choice(sorted(by_kind))])]


def passes(step, mutant):
    # The search for a counterexample is slow, and never gives `proved`.
    with patch.object(identity, "search", lambda *_: identity.Verdict(identity.Status.UNDECIDED)):
        try:
            return bool(step.recheck(mutant))
        except SymqueueError:
            return False


def doubts(step, mutant, conditions, result, meanings):
    """Why the altered step cannot be confirmed without the checker."""
    if sp.expand(evaluated(step.expr) - evaluated(mutant)) == 0:
        return []
    claim = sp.Rel(step.previous, mutant, "==" if step.relation == "=" else step.relation, evaluate=False)
    others = {m.head for m in meanings.values() if m.kind == "variable"}
    variables = sorted(others.intersection(named_parts(claim)), key=str)
    conditions = [c for c in conditions if not others.difference(variables).intersection(named_parts(c))]
    return faults(claim, variables, conditions, meanings, worlds_of(result.id))


@pytest.mark.parametrize("result_id", bundled_ids())
def test_no_altered_step_that_is_false_passes(result_id):
    result, meanings = bundled(result_id)
    steps = [
        (step, block.where) for block in result.blocks if isinstance(block, Chain) for step in block.steps
    ]
    steps += [
        (conclusion.library, conclusion.where) for conclusion in result.conclusions if conclusion.library
    ]
    assert steps and all(step.status == "proved" for step, _ in steps)
    unexplained = [
        f"line {step.line}: {doubt}"
        for number, (step, where) in enumerate(steps)
        for mutant in chosen_mutants(step, f"{result_id} {number}")
        if passes(step, mutant)
        for doubt in doubts(step, mutant, (*result.assumptions, *where), result, meanings)
    ]
    assert unexplained == []


def test_a_checker_that_passes_everything_is_caught(monkeypatch):
    monkeypatch.setitem(globals(), "passes", lambda step, mutant: True)
    with pytest.raises(AssertionError, match="off by"):
        test_no_altered_step_that_is_false_passes("baccelli_makowski/arrivals_pgf")
