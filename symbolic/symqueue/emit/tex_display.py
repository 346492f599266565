"""Sets equations as the rows of an amsmath display that fits the line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symqueue.emit import layout
from symqueue.emit.tex_breaks import break_formula
from symqueue.emit.tex_metrics import width
from symqueue.emit.tex_prose import Tex, label, prose, prose_width
from symqueue.emit.web_math import where

LINE = 32.6  # ems: the narrowest text of LaTeX's standard one-column classes, so fragments fit any of them
_NUMBER = 3.8  # an equation number with the space before it
_GAP, _COLUMN_GAP = 1.2, 2.0  # between a formula and its reason: at least, and if there is room
_SMALL = 0.89  # the width of \footnotesize text, against normal
_NOTHING = Tex()


@dataclass(frozen=True)
class Row:
    left: Tex
    right: Tex
    reason: Tex = _NOTHING
    label: Tex = _NOTHING
    shift: float = 0
    """The ems from the end of the widest formula to the reason; negative beside a shorter one."""
    wrap: float = 0
    """The ems in which to wrap the reason; 0 if it is sure to fit on one line."""
    keep: bool = False
    """Whether the page must not break after it."""
    skip: int = 0
    """Extra points below it."""


@dataclass(frozen=True)
class Rows:
    rows: tuple[Row, ...]

    @property
    def has_reasons(self) -> bool:
        return any(row.reason for row in self.rows)


def displays(equations: Sequence[layout.Equation], margin: float = 0) -> list[Rows]:
    """The equations in as few displays as fit. Those of one display are aligned on their relations."""
    room = LINE - margin
    groups: list[list[layout.Equation]] = []
    for equation in equations:
        if groups and _align_well([*groups[-1], equation], room):
            groups[-1].append(equation)
        else:
            groups.append([equation])
    return [_display(group, room) for group in groups]


def _tail(equation: layout.Equation) -> str:
    return (rf" \quad {where(equation)}" if equation.where else "") + equation.punctuation


def _sides(equation: layout.Equation) -> list[str]:
    return [f"{line.relation} {line.formula.tex}" for line in equation.lines]


def _right_width(tex: str) -> float:
    return width("{}" + tex)


def _free(equations: Sequence[layout.Equation], room: float) -> float:
    return room - _NUMBER * any(equation.anchor for equation in equations)


def _align_well(equations: Sequence[layout.Equation], room: float) -> bool:
    if not all(equation.lines for equation in equations):
        return False
    lefts = [width(equation.left.tex) for equation in equations]
    rights = [_right_width(side) for each in equations for side in _sides(each)]
    rights += [_right_width(_sides(each)[-1] + _tail(each)) for each in equations]
    return max(lefts) - min(lefts) < 3 or max(lefts) + max(rights) <= _free(equations, room) - 2


@dataclass
class _Draft:
    left: str
    right: str
    reason: layout.Prose = ()
    anchor: str | None = None
    continued: bool = False
    closes: bool = False


def _drafts(equation: layout.Equation, left_width: float, room: float, free: float) -> list[_Draft]:
    """The rows of one equation. With a `left_width` of 0, its left side has rows of its own."""
    drafts = []
    if not left_width:
        drafts = [_Draft("", line, continued=True) for line in break_formula(equation.left.tex, free - 0.5)]
    indent = "" if left_width else r"\quad "
    for line in equation.lines:
        numbered = line is equation.lines[-1]
        space = (free if numbered else room) - (left_width or 1) - 1.9
        first, *rest = break_formula(line.formula.tex, space, line.breaks)
        drafts.append(_Draft("" if drafts else equation.left.tex, f"{indent}{line.relation} {first}"))
        for more in rest:
            drafts[-1].continued = True
            drafts.append(_Draft("", indent + more.replace("quad ", "quad {}", 1)))
        drafts[-1].reason = line.reason
    last = drafts[-1]
    if not equation.where or left_width + _right_width(last.right + _tail(equation)) <= free:
        last.right += _tail(equation)
    else:
        last.continued = True
        lines = break_formula(where(equation) + equation.punctuation, free - left_width - 3)
        drafts += [_Draft("", rf"\qquad {line}", continued=True) for line in lines]
    last.anchor = equation.anchor
    drafts[-1].continued, drafts[-1].closes = False, True
    return drafts


def _display(equations: Sequence[layout.Equation], room: float) -> Rows:
    free = _free(equations, room)
    left_width = max(width(equation.left.tex) for equation in equations)
    options = []
    for column in [left_width, 0.0] if left_width < free - 8 and equations[0].lines else [0.0]:
        drafts = [draft for each in equations for draft in _drafts(each, column, room, free)]
        display = _with_reasons(drafts, column, room)
        # A broken formula is harder to read than a left side or a reason on a row of its own.
        options.append((len(display.rows) + 1.5 * sum(_is_continuation(d) for d in drafts), display))
    return min(options, key=lambda option: option[0])[1]


def _is_continuation(draft: _Draft) -> bool:
    return "quad {}" in draft.right


def _reason_width(reason: layout.Prose, room: float) -> tuple[float, bool]:
    """The ems to allow for a reason, and whether it may have to wrap in them."""
    size = _SMALL * prose_width(reason)
    return min(size, room - 4), size > room - 4


def _with_reasons(drafts: Sequence[_Draft], left_width: float, room: float) -> Rows:
    """Reasons stand in a column. One moves right to clear its formula, or else to a row of its own."""
    ends = [left_width + _right_width(draft.right) for draft in drafts]
    free = room - _NUMBER * any(draft.anchor for draft in drafts)
    sizes = [_reason_width(draft.reason, free) for draft in drafts]
    # The furthest right that each reason may start.
    limits = [(free if draft.anchor else room) - size for draft, (size, _) in zip(drafts, sizes, strict=True)]
    beside = [i for i, draft in enumerate(drafts) if draft.reason and ends[i] + _GAP <= limits[i]]
    column = min([max(ends) + _COLUMN_GAP, *(limits[i] for i in beside)])
    rows = []
    for index, (draft, (size, wraps)) in enumerate(zip(drafts, sizes, strict=True)):
        row = Row(Tex(draft.left), Tex(draft.right), label=label(draft.anchor) if draft.anchor else _NOTHING)
        start = max(column, ends[index] + _GAP)
        if draft.reason and index not in beside:
            rows.append(replace(row, keep=True, skip=-2))
            row, start = Row(_NOTHING, _NOTHING), min(column, free - size)
        row = replace(row, reason=prose(draft.reason), shift=start - max(ends), wrap=size * wraps)
        # No page ends after an equation's first row, or before its last.
        lonely = not draft.closes and (not index or drafts[index - 1].closes or drafts[index + 1].closes)
        rows.append(replace(row, keep=draft.continued or lonely or len(drafts) < 4, skip=3 * draft.closes))
    return Rows(tuple(rows))
