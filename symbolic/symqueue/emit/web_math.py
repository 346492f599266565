"""Equations as LaTeX for readers other than TeX: the clipboard, Markdown and notebooks."""

import re
from collections.abc import Callable

from symqueue.emit import layout
from symqueue.emit.tex_breaks import break_formula
from symqueue.notation.latex_text import escape

_ROOM = 34.0  # ems


def words_in_math(text: str) -> str:
    r"""Words in \text. MathJax shows any character there, but reads few commands."""
    return r"\text{" + "".join(char if char > "~" else escape(char) for char in text) + "}"


def where(equation: layout.Equation) -> str:
    return r"\text{if } " + r",\ ".join(each.inline for each in equation.where) if equation.where else ""


def whole(
    equation: layout.Equation, reason: Callable[[layout.Prose], str] | None = None, end: str = ""
) -> str:
    """One formula, aligned if it has several lines. `reason` writes a step's reason, to go beside it."""
    rows = [[equation.left.tex, "", ""]]
    for line in equation.lines:
        first, *rest = break_formula(line.formula.tex, _ROOM, line.breaks)
        if rows[-1][1]:
            rows.append(["", "", ""])
        rows[-1][1] = f"{line.relation} {first}"
        rows += [["", re.sub(r"quad ", "quad {}", more, count=1), ""] for more in rest]
        rows[-1][2] = reason(line.reason) if reason and line.reason else ""
    rows[-1][1] += (rf" \quad {where(equation)}" if equation.where else "") + end
    if len(rows) == 1:
        left, right, why = rows[0]
        return f"{left} {right}".strip() + (rf" \qquad {why}" if why else "")
    lines = (f"{left} &{right}".strip() + (f" && {why}" if why else "") for left, right, why in rows)
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
