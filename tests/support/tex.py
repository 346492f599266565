"""TeX for tests: needed or skipped, and a bare paper to compile things in."""

import os

import pytest

from symqueue.emit.pdf import compile_pdf, has_tex


def require_tex():
    if has_tex():
        return
    if os.environ.get("SYMQUEUE_REQUIRE_TEX") == "1":
        pytest.fail("pdflatex is not installed, and SYMQUEUE_REQUIRE_TEX=1")
    pytest.skip("pdflatex is not installed")


def compile_paper(body, files=(), options="11pt"):
    """A user's paper that loads amsmath and nothing else."""
    require_tex()
    paper = rf"\documentclass[{options}]{{article}}\usepackage{{amsmath}}\begin{{document}}"
    return compile_pdf({**dict(files), "paper.tex": paper + "\n" + body + "\n\\end{document}\n"}, "paper.tex")
