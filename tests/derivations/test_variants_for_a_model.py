"""The scripts on chains and variants hold for a user's own model, and notice when the library differs."""

import pytest

from support.scripts import bundled, bundled_ids
from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    EmbeddedChain,
    Erlang,
    Exponential,
    Lomax,
    MultipleVacations,
    NPolicy,
    PriorityMG1,
    Setup,
    Uniform,
)
from symqueue.proof.loader import Session
from symqueue.resources import DERIVATIONS

CASES = [
    ("skip_free/stationary", EmbeddedChain("exp(0.8*(z - 1))", ["z**3", "(1 + z)/2", "exp(z - 1)"], "z")),
    ("skip_free/multiple_vacations", MG1(0.5, Lomax(1.5, 0.5), when_idle=MultipleVacations(Uniform(0, 1)))),
    (
        "skip_free/batches_when_idle",
        MG1(0.2, Exponential(1), batch=Discrete([0, 1, 3], [0.2, 0.4, 0.4]), when_idle=NPolicy(4)),
    ),
    ("room_and_order/finite_room", MG1(1, Exponential(1), capacity=4)),
    ("room_and_order/lcfs", MG1(0.9, Deterministic(1), discipline="lcfs")),
    (
        "room_and_order/preemptive_priority",
        PriorityMG1([(0.1, Erlang(2, 2)), (0.2, Deterministic(1)), (0.1, Exponential(1))], preemptive=True),
    ),
]


def worked(result_id, model):
    with Session() as session:
        return session.result(*session.collect([DERIVATIONS / f"{result_id}.py"]), model)


@pytest.mark.parametrize(("result_id", "model"), CASES, ids=[name for name, _ in CASES])
def test_a_script_passes_for_a_concrete_model(result_id, model):
    result = worked(result_id, model)
    assert result.ok and any(conclusion.library for conclusion in result.conclusions)


def test_the_formulas_of_one_policy_are_refused_for_another():
    result = worked("skip_free/single_vacation", MG1(0.5, Exponential(1), when_idle=Setup(Exponential(2))))
    assert "refuted" in result.counts


@pytest.mark.parametrize("result_id", [i for i in bundled_ids() if i.startswith(("skip_free", "room_and"))])
def test_every_step_is_proved_and_no_statement_has_a_stray_condition(result_id):
    result, _ = bundled(result_id)
    assert result.ok
    stray = [c for conclusion in result.conclusions for c in conclusion.where if c.rel_op == "!="]
    assert len(stray) == (result_id == "skip_free/n_policy")
