import shutil

import pytest

from support.scripts import bundled
from symqueue import MG1, Deterministic, Exponential, Gamma, General, Uniform
from symqueue.algebra.asymptotic import LittleO
from symqueue.proof.loader import Session
from symqueue.proof.record import Chain
from symqueue.resources import DERIVATIONS

CHAPTER = DERIVATIONS / "pollaczek_khinchine"
FOR_ANY_LAW = ["balance_equations", "mean", "higher_moments", "waiting_time", "heavy_traffic"]


def checked(names, model=None, folder=CHAPTER):
    with Session() as session:
        session.collect([folder])
        return {name: session.result(folder / f"{name}.py", model) for name in names}


def faults(results):
    return [
        (r.id, fault.line, fault.message) for r in results.values() for fault in (*r.problems, *r.failures())
    ]


@pytest.fixture(scope="module")
def general():
    return {name: bundled(f"{CHAPTER.name}/{name}")[0] for name in [*FOR_ANY_LAW, "mm1"]}


def test_every_step_is_proved_and_every_result_is_tied_to_the_library(general):
    assert faults(general) == []
    assert all(any(c.library for c in result.conclusions) for result in general.values())


def test_the_mean_meets_zero_over_zero_twice_in_a_row(general):
    chains = [block for block in general["mean"].blocks if isinstance(block, Chain)]
    marks = ["".join("L" if "L'Hôpital" in str(step.reason) else "." for step in c.steps) for c in chains]
    assert [mark for mark in marks if "L" in mark] == ["..LL."]


def test_heavy_traffic_carries_remainders(general):
    assert sum(step.expr.has(LittleO) for step in general["heavy_traffic"].steps) >= 5


def test_the_mean_and_heavy_traffic_need_two_moments_only():
    assert faults(checked(["mean", "heavy_traffic"], MG1(2, General(moments=[0.2, 0.1])))) == []


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (MG1("lam", Gamma("k", "mu")), FOR_ANY_LAW),
        (MG1(0.9, Deterministic(1)), ["mean", "waiting_time", "heavy_traffic"]),
        (MG1(0.5, Uniform(0, 2)), ["mean"]),
        (MG1(5, Exponential(6)), ["mm1"]),
    ],
    ids=repr,
)
def test_the_scripts_hold_for_concrete_laws(model, names):
    assert faults(checked(names, model)) == []


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("mean", "(4*z - 1 - 2*a_hat(z))", "(4*z - 2*a_hat(z))"),
        ("heavy_traffic", "m2) + o(epsilon**2))", "m2) + o(epsilon**3))"),
        (
            "heavy_traffic",
            "(1/2)*t**2*epsilon**2 +",
            "t**2*epsilon**2 +",
        ),
    ],
)
def test_a_slip_in_a_script_is_refuted(tmp_path, name, right, wrong):
    folder = shutil.copytree(CHAPTER, tmp_path / "chapter").resolve()
    script = folder / f"{name}.py"
    text = script.read_text(encoding="utf-8")
    assert text.count(right) == 1
    script.write_text(text.replace(right, wrong), encoding="utf-8")
    result = checked([name], MG1("lambda", General()), folder)[name]
    assert result.failures()[0].status == "refuted"
