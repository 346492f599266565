"""The committed document compiles cleanly. That it is current is the job of `symqueue build --check`."""

from pathlib import Path

import pytest

from support.tex import compile_paper, require_tex
from symqueue.emit.latex_document import MAIN_FILE
from symqueue.emit.pdf import compile_pdf

FOLDER = Path(__file__).parents[2] / "output" / "latex"


@pytest.fixture(scope="module")
def files():
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*.tex"))}


def test_the_document_has_no_overfull_line_and_no_undefined_reference(files):
    require_tex()
    assert compile_pdf(files, MAIN_FILE).warnings == ()


def test_each_fragment_compiles_with_amsmath_and_no_sight_of_the_others(files):
    # Labels of its own for each fragment stand in for a paper of its own, in one run of TeX.
    fragments = {
        name: source.replace("symqueue:", f"{name}:") for name, source in files.items() if name != MAIN_FILE
    }
    assert len(fragments) >= 16
    body = "\n".join(rf"\input{{{name}}}" for name in fragments)
    assert compile_paper(body, fragments).warnings == ()
