import pytest
import sympy as sp

from support.scripts import bundled
from symqueue import MG1, Deterministic, Exponential, Gamma, Uniform
from symqueue.algebra.written import evaluated
from symqueue.proof.loader import Session
from symqueue.resources import DERIVATIONS

CHAPTER = DERIVATIONS / "baccelli_makowski"
NAMES = (CHAPTER / "_contents.txt").read_text().split()


def worked(name, queue):
    with Session() as session:
        (path,) = session.collect([CHAPTER / f"{name}.py"])
        return session.result(path, queue)


@pytest.mark.parametrize("name", NAMES)
def test_every_step_is_proved_and_tied_to_the_library(name):
    result = bundled(f"baccelli_makowski/{name}")[0]
    assert result.ok and result.counts.keys() <= {"proved", "cited"}
    assert any(conclusion.library for conclusion in result.conclusions)


def test_a_pole_inside_the_contour_is_no_condition():
    for name in ("excess_transform", "transient_transform"):
        steps = bundled(f"baccelli_makowski/{name}")[0].steps
        assert not any(
            condition.free_symbols & condition.atoms(sp.Dummy) for s in steps for condition in s.conditions
        )


def test_the_stationary_law_rests_on_the_theorems_behind_it():
    facts = {fact.name for fact in bundled("baccelli_makowski/stationary_pgf")[0].rests_on}
    assert {"the key renewal theorem", "the optional stopping theorem"} <= facts


def test_any_initial_state_assumes_nothing_of_the_load():
    assert "rho" not in str(bundled("baccelli_makowski/any_initial_state")[0].assumptions)
    assert worked("any_initial_state", MG1(2, Exponential(1))).ok


def test_worked_for_exponential_service_ends_in_the_geometric_law():
    result = worked("stationary_pgf", MG1(1, Exponential(4)))
    z, rho = sp.symbols("z rho", real=True)
    pgf = evaluated(result.conclusions[0].relation.rhs).subs(rho, sp.Rational(1, 4))
    assert result.ok and sp.cancel(pgf - 3 / (4 - z)) == 0


@pytest.mark.parametrize("service", [Deterministic("b"), Gamma("k", "z"), Uniform(0, "c")])
def test_the_same_scripts_hold_for_a_concrete_law(service):
    assert worked("busy_root", MG1("lambda", service)).ok


def test_a_wrong_library_formula_fails_its_result(monkeypatch):
    monkeypatch.setattr(MG1, "arrivals_pgf", lambda queue, z: queue.service.lst(queue.arrival_rate * z))
    (failure, *_) = worked("arrivals_pgf", MG1("lambda", Exponential("mu"))).failures()
    assert failure.status == "refuted" and "library" in failure.message
