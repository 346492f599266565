"""A wrongly stated citation would poison all that follows, so each is tested on a concrete model."""

import numpy as np
import pytest

from support.citations import faults, worlds_of
from support.evaluation import World
from support.scripts import bundled, bundled_ids, check_script


def citation_faults(result, meanings, worlds):
    return [
        fault
        for cited in result.citations
        for fault in faults(cited.relation, cited.variables, cited.conditions, meanings, worlds)
    ]


@pytest.mark.parametrize("result_id", bundled_ids())
def test_every_citation_is_true_of_a_concrete_model(result_id):
    result, meanings = bundled(result_id)
    assert citation_faults(result, meanings, worlds_of(result_id)) == []


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("E[x*Y] == 2*x", None),
        ("E[x*Y] == 2*x + 1/1000", "off by"),
        ("Y < 3", "off by"),
        ("E[Y] == c", "never tested"),
    ],
)
def test_a_false_or_untested_citation_is_found(tmp_path, statement, fault):
    result = check_script(tmp_path, f'd.variable("x"); d.random("Y"); d.cite(FACT, "{statement}")')
    found = citation_faults(result, {}, [World({"Y": np.array([1, 2, 3])}, {"x": [0.5]})])
    assert [fault in message for message in found] == ([True] if fault else [])
