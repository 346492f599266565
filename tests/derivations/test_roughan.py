import numpy as np
import pytest
from scipy.stats import poisson
from sympy import S

from support.scripts import bundled
from support.threshold import threshold_chain
from symqueue import Deterministic, Exponential, ThresholdMG1
from symqueue.proof.loader import Session
from symqueue.proof.record import Note
from symqueue.resources import DERIVATIONS

CHAPTER = DERIVATIONS / "roughan"


def slips(name):
    return [b for b in bundled(f"roughan/{name}")[0].blocks if isinstance(b, Note) and b.printed is not None]


@pytest.mark.parametrize("name", (CHAPTER / "_contents.txt").read_text().split())
def test_every_step_is_proved_and_tied_to_the_library(name):
    result = bundled(f"roughan/{name}")[0]
    assert result.ok and result.counts.keys() <= {"proved", "cited"}
    assert any(conclusion.library for conclusion in result.conclusions)


def test_threshold_0_is_derived_without_a_matrix():
    with Session() as session:
        (path,) = session.collect([CHAPTER / "stationary_pgf.py"])
        result = session.result(path, ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), 0))
    assert result.ok and all(conclusion.library for conclusion in result.conclusions)


def test_the_two_switching_rules_differ_in_the_chain_too():
    states = np.arange(90)
    first, second = 4 / 9 * (5 / 9) ** states, poisson.pmf(states, 0.5)
    (slip,) = slips("martingale")
    for name, threshold in (("L2", 2), ("L3", 3)):
        mean = threshold_chain(first, second, threshold).sum(axis=0) @ states
        assert float(slip.counterexample[name]) == pytest.approx(mean, rel=1e-9)


def test_the_slips_about_the_matrix_have_the_geometric_chances_as_counterexamples():
    assert [slip.counterexample for slip in slips("switching_state")] == [{"q3": 1 / S(16)}, {"q1": 1 / S(4)}]
