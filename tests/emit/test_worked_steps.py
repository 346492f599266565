import tomllib

import pytest
import sympy as sp

import symqueue as sq
from symqueue.queues import derivations
from symqueue.resources import DERIVATIONS


@pytest.fixture(scope="module")
def steps():
    return sq.MG1("lam", sq.Deterministic("d")).waiting_time.derivation()


def test_a_quantity_gives_its_steps(steps):
    assert {step.status for step in steps} == {"proved", "cited"}
    assert steps[0].result == "pollaczek_khinchine/balance_equations"
    assert sum(step.relation.has(sp.exp) for step in steps) > 10
    assert "L'Hôpital" in str(steps)


def test_they_display_as_mathematics_and_can_be_saved(steps, tmp_path):
    transform = r"e^{-\lambda d (1 - z)}"
    assert transform in steps._repr_markdown_() and transform in steps._repr_latex_()
    for name, sign in [("a.tex", r"\end{document}"), ("a.html", "<mfrac>"), ("a.MD", "$$")]:
        steps.save(tmp_path / name)
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert transform in text and sign in text


@pytest.mark.parametrize(
    ("subject", "shown"),
    [
        (lambda: sq.Exponential("mu"), r"E[e^{-s X}] = \frac{\mu}{\mu + s}"),
        (lambda: sq.Exponential("s"), r"E[e^{-u X}] = \frac{s}{s + u}"),
        (
            lambda: sq.MG1("lam", sq.Gamma(2, "mu")),
            r"\operatorname{MG1}(\lambda, \operatorname{Gamma}(2, \mu))",
        ),
        (lambda: sq.MG1(1, sq.Exponential(2)).number_in_system, r"E[z^{X}] = \frac{1}{2 - z}"),
        (lambda: sq.MG1(3, sq.Exponential(2)).waiting_time, "the waiting time"),
        (lambda: sq.MG1(1, sq.Exponential(2), capacity=10_000).number_in_system, r"\text{capacity} = 10000"),
    ],
)
def test_models_laws_and_quantities_display_as_mathematics(subject, shown):
    assert shown in subject()._repr_latex_()


def test_the_values_of_an_example_in_a_slip_are_not_given_as_the_models():
    text = (
        sq.ThresholdMG1(1, sq.Exponential(3), sq.Exponential(4), 1)
        .number_in_system.derivation()
        ._repr_markdown_()
    )
    given = text.partition("In this model")[2].partition("##")[0]
    assert r"\rho_{a} = \frac{1}{3}" in given
    assert given.count("=") == 6  # the rate, two transforms, two loads and the threshold


def test_a_variant_never_gets_the_derivation_of_the_plain_queue():
    queue = sq.MG1("lam", sq.General(), discipline="lcfs")
    assert "pollaczek_khinchine/waiting_time" not in derivations._entries(queue).get("waiting_time", [])


def test_every_listed_result_exists():
    tables = tomllib.loads((DERIVATIONS / "_derives.toml").read_text(encoding="utf-8"))
    listed = {name for table in tables.values() for names in table.values() for name in names}
    assert [name for name in listed if not (DERIVATIONS / f"{name}.py").is_file()] == []
