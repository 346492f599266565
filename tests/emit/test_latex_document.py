from dataclasses import replace

import pytest

from support import sample_results
from support.tex import compile_paper, require_tex
from symqueue.emit.compose import compose
from symqueue.emit.figures import bundled_figures
from symqueue.emit.latex_document import MAIN_FILE, fragment_name, latex_files
from symqueue.emit.pdf import compile_pdf
from symqueue.emit.tex_prose import label
from symqueue.errors import SymqueueError
from symqueue.proof import record
from symqueue.proof.identity import Status

RESULTS = [sample_results.first(), sample_results.long(), sample_results.hostile()]


@pytest.fixture(scope="module")
def files():
    return latex_files(
        compose(RESULTS, sample_results.HOSTILE, {"a/first": bundled_figures()["roughan/stationary_pgf"]})
    )


def test_long_formulas_and_odd_text_compile_cleanly(files):
    require_tex()
    assert compile_pdf(files, MAIN_FILE).warnings == ()


def test_fragments_need_neither_our_preamble_nor_the_results_they_refer_to(files):
    body = "".join(rf"\input{{{fragment_name(result.id)}}}" for result in RESULTS[1:])
    assert compile_paper(body, files).warnings == ()


def test_faults_in_the_typesetting_are_reported():
    warnings = compile_paper(r"\hbox to 1pt{wide} \ref{nowhere}").warnings
    assert any("Overfull" in line for line in warnings)
    assert any("nowhere" in line for line in warnings)


def test_a_fragment_shows_what_it_assumes_and_rests_on(files):
    fragment = files["a-first.tex"]
    assert r"Suppose that $\rho < 1$ and $0 < z < 1$" in fragment
    assert r"\textsc{Cited:} \emph{the key renewal theorem}" in fragment
    assert r"\textsc{Rests on:} the key renewal theorem." in fragment


def test_the_appendix_reports_each_slip_with_its_counterexample(files):
    appendix = files[MAIN_FILE].partition(r"\appendix")[2]
    assert "A factor is missing." in appendix
    assert r"\emph{Refuted} at $z = 1/2$." in appendix
    assert r"\appendix" not in latex_files(compose(RESULTS[1:], "Title"))[MAIN_FILE]


def test_side_conditions_and_unproved_steps_are_shown():
    chain = sample_results.chain("x/x", "1")
    step = replace(chain.steps[0], conditions=(sample_results.written("x != 0"),), status=Status("numeric"))
    result = replace(RESULTS[0], blocks=(record.Chain(chain.start, (step,)),))
    fragment = latex_files(compose([result], "Title"))["a-first.tex"]
    assert r"$x \neq 0$" in fragment
    assert "checked numerically only" in fragment


def test_a_reason_lists_equations_in_order_with_runs_as_ranges():
    end, xi, limit = (record.EquationRef(f"a/first:{name}") for name in ("end", "xi", "limit"))
    blocks = (*RESULTS[0].blocks, sample_results.chain("x", ("x", ("by ", limit, ", ", end, ", ", xi))))
    fragment = latex_files(compose([replace(RESULTS[0], blocks=blocks)], "Title"))["a-first.tex"]
    assert r"by \eqref{symqueue:a/first:end}--\eqref{symqueue:a/first:limit}" in fragment


def test_different_results_never_share_a_label_or_a_file():
    assert len({label(name) for name in ("a b", "a_b", "a.20.b", "a%b")}) == 4
    assert fragment_name("symqueue") != MAIN_FILE
    with pytest.raises(SymqueueError, match="share the file"):
        latex_files(compose([RESULTS[0], replace(RESULTS[0], id="a-First")], "Title"))


def test_a_template_can_be_replaced_and_a_mistake_in_it_is_not_silent(tmp_path):
    document = compose([replace(RESULTS[0], title="50% off")], "Title")
    (tmp_path / "fragment.tex.j2").write_text("<< section.title >>")
    assert latex_files(document, tmp_path)["a-first.tex"] == r"50\% off"
    (tmp_path / "fragment.tex.j2").write_text("<< section.titel >>")
    with pytest.raises(SymqueueError, match=r"fragment.tex.j2:1: .*titel"):
        latex_files(document, tmp_path)
