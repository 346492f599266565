"""Finding scripts, results that use one another, and what a result needs in order to pass."""

import re
from pathlib import Path

import pytest
import sympy as sp

from support.scripts import check_script, write_script
from symqueue import SymqueueError
from symqueue.proof.loader import check_paths
from symqueue.proof.record import EquationRef, Paragraph, Theorem

TRUE = 'd.conclude(d.calc("x + x").eq("2*x"))'
LEMMA = """
d.assume("c > 1")
d.define("g(x) == c*x", name="g")
d.conclude(d.calc("p").eq("1/c", by=d.cite(FACT, "c*p == 1")), name="p")
"""


def by_id(folder):
    return {result.id: result for result in check_paths([folder])}


def test_ids_order_and_shared_files(tmp_path):
    for name in ("b", "a", "part/z", "part/y"):
        write_script(tmp_path / f"{name}.py", TRUE)
    (tmp_path / "part/_shared.py").write_text("NEXT = '2*x'")
    write_script(tmp_path / "part/z.py", 'from ._shared import NEXT\nd.conclude(d.calc("x + x").eq(NEXT))')
    (tmp_path / "part/_contents.txt").write_text("z\n")
    results = by_id(tmp_path)
    assert list(results) == ["a", "b", "part/z", "part/y"]
    assert all(result.ok for result in results.values())


def test_use_carries_hypotheses_and_facts(tmp_path):
    write_script(tmp_path / "lemma.py", LEMMA)
    write_script(
        tmp_path / "main.py", 'e = d.use("lemma")\nd.conclude(d.calc("g(p)").eq("1", by=(e["g"], e["p"])))'
    )
    main = by_id(tmp_path)["main"]
    assert main.ok and main.uses == ("lemma",) and "cited" not in main.counts
    assert [fact.name for fact in main.rests_on] == ["a fact"]
    assert (sp.Symbol("c", real=True) > 1) in main.assumptions


@pytest.mark.parametrize("own", ['d.assume("c < 1")', 'd.define("c == 0")', 'd.define("g(x) == x")'])
def test_a_result_cannot_be_used_against_its_hypotheses_or_meanings(tmp_path, own):
    write_script(tmp_path / "lemma.py", LEMMA)
    body = f'{own}\ne = d.use("lemma")\nd.conclude(d.calc("g(p)").eq("1", by=(e["g"], e["p"])))'
    write_script(tmp_path / "main.py", body)
    assert not by_id(tmp_path)["main"].ok


def test_a_result_fails_with_one_that_it_uses(tmp_path):
    write_script(tmp_path / "lemma.py", 'd.conclude(d.calc("c").eq("c + 1"))')
    write_script(tmp_path / "main.py", f'd.use("lemma")\n{TRUE}')
    assert "lemma, which does not pass" in by_id(tmp_path)["main"].problems[0].message


def test_a_circular_argument_is_refused(tmp_path):
    write_script(tmp_path / "a.py", f'd.use("b")\n{TRUE}')
    write_script(tmp_path / "b.py", f'd.use("a")\n{TRUE}')
    assert all("circular" in result.problems[0].message for result in by_id(tmp_path).values())


def test_a_script_may_use_a_bundled_result(tmp_path):
    body = """
    e = d.use("baccelli_makowski/arrivals_pgf")
    d.conclude(d.calc("xi(1)").eq("1", by=(e["xi"], e["total"])))
    """
    assert check_script(tmp_path, body).ok


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("pass", "no step"),
        ('d.calc("x").eq("x")', "concludes nothing"),
        ('d.conclude(d.cite(FACT, "c == 1"))', "no step"),
    ],
)
def test_an_empty_argument_does_not_pass(tmp_path, body, message):
    (problem,) = check_script(tmp_path, body).problems
    assert message in problem.message and not problem.broken


@pytest.mark.parametrize(("mean", "ok"), [("1/mu", True), ("2/mu", False)])
def test_a_conclusion_is_compared_with_the_library(tmp_path, mean, ok):
    body = f"""
    d.let("mu", 1 / queue.service.mean())
    d.conclude(d.calc("m").eq("{mean}", by=d.cite(FACT, "m == {mean}")), library=queue.service.mean())
    """
    assert check_script(tmp_path, body, 'MG1("lam", Exponential("mu"))').ok is ok


@pytest.mark.parametrize(
    ("printed", "ok"),
    [("x + x == x", True), ("x + x == 2*x", False), ("Sum(1/(k*(k + 1)), (k, 1, oo)) == 1", False)],
)
def test_a_slip_must_be_false(tmp_path, printed, ok):
    assert check_script(tmp_path, f'{TRUE}\nd.slip("A slip.", "{printed}")').ok is ok


@pytest.mark.parametrize(("load", "ok"), [("rho < 1", True), ("rho >= 1", False)])
def test_an_unstable_queue_is_not_tied_to_a_stationary_formula(tmp_path, load, ok):
    body = f"""
    d.let("rho", queue.load)
    d.assume("{load}")
    d.conclude(d.calc("2 - rho - 1").eq("1 - rho"), library=queue.number_in_system.probability(0))
    """
    result = check_script(tmp_path, body, 'MG1("lam", Exponential("mu"))')
    assert result.ok is ok and all("unstable" in problem.message for problem in result.problems)


def test_prose_is_text_formulas_and_references(tmp_path):
    body = r'''
    """50% of \\input{x}."""
    d.proof()
    e = d.calc("x + x").eq("2*x")
    d.text(f"By {e}, `x**2`.")
    d.conclude(e)
    '''
    opening, theorem, chain, text = check_script(tmp_path, body).blocks
    assert opening == Paragraph((r"50% of \input{x}.",))
    assert isinstance(theorem, Theorem) and theorem.proof_follows
    assert text.text == (
        "By ",
        EquationRef(chain.anchor, "A title"),
        ", ",
        sp.Symbol("x", real=True) ** 2,
        ".",
    )


def test_the_script_in_the_manual_passes(tmp_path):
    page = (Path(__file__).parents[2] / "docs/derivations.md").read_text("utf-8")
    (tmp_path / "mean.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL).group(1))
    (result,) = check_paths([tmp_path])
    assert result.ok and result.counts == {"proved": 3, "cited": 1}


def test_paths_without_scripts_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "absent.py"):
        with pytest.raises(SymqueueError):
            check_paths([path])


@pytest.mark.parametrize(("assumed", "passes"), [("c > 0", True), ("c > -1", False)])
def test_the_range_of_a_variable_that_an_equation_lacks_need_only_be_possible(tmp_path, assumed, passes):
    mean = 'law = d.cite(FACT, "f(c) == abs(c)")\nd.conclude(d.calc("f(c)").eq("c", by=law), name="size")'
    write_script(tmp_path / "first.py", f'd.variable("s", "0 < s < c")\n{mean}')
    step = 'd.calc("f(c)").eq("c", by=d.use("first")["size"])'
    user = write_script(tmp_path / "second.py", f'd.assume("{assumed}")\nd.conclude({step})')
    assert check_paths([user])[0].ok == passes
