import re

import pytest

from support import sample_results
from support.tex import compile_paper
from symqueue.emit.pdf import TexError
from symqueue.emit.tex_breaks import break_formula
from symqueue.emit.tex_metrics import width
from symqueue.notation.latex import latex

LONG = [latex(step.expr) for step in sample_results.long().steps]


def test_estimates_are_close_to_what_tex_measures():
    formulas = [
        *LONG,
        r"\sum_{n=0}^{\infty} z^{n} X_{n + 1}",
        r"\lim_{z \uparrow 1} \frac{a''(z)}{1 - z} \leq \mathrm{E}\!\left[ \frac{x}{2} \right]^{2}",
        r"\begin{cases} 1 & \text{for } z < 0 \\ z & \text{otherwise} \end{cases}",
    ]
    boxes = "".join(rf"\setbox0\hbox{{$\displaystyle {tex}$}}\xdef\all{{\all\the\wd0}}" for tex in formulas)
    with pytest.raises(TexError) as report:  # an error message is the shortest way out of TeX
        compile_paper(rf"\def\all{{}}{boxes}" + "\n" + r"\errmessage{\all}", options="10pt")
    measured = [float(points) / 10 for points in re.findall(r"([\d.]+)pt", str(report.value))]
    for tex, ems in zip(formulas, measured, strict=True):
        assert 0.99 < width(tex) / ems < 1.15, tex


@pytest.mark.parametrize("room", [16, 28])
def test_every_line_fits(room):
    for tex in LONG:
        for line in break_formula(tex, room):
            assert width(line) <= room
            assert line.count(r"\left") == line.count(r"\right")


def test_a_break_avoids_the_inside_of_brackets():
    lines = break_formula("x (a + b + c + d) + y (a + b + c + d)", 14)
    assert lines == ["x (a + b + c + d)", r"\quad + y (a + b + c + d)"]


def test_a_conditioning_bar_loses_its_stretch_with_its_brackets():
    tex = rf"E\left[ {LONG[0]} \;\middle|\; F \right]"
    assert r"\Big|" in break_formula(tex, 20)[-1]


def test_the_author_can_ask_for_breaks():
    assert break_formula("a + b (c + d) - e", 30, before=[2]) == ["a + b (c + d)", r"\quad - e"]
    assert break_formula("a (b + c)", 30, before=[1]) == ["a", r"\quad \times (b + c)"]
