"""Prose, references and labels in LaTeX that needs no package and no other fragment."""

import re

from symqueue.emit import layout
from symqueue.emit.tex_breaks import break_formula
from symqueue.emit.tex_metrics import TEXT, text_width, width
from symqueue.notation.latex_text import escape, safe_label

_LONGEST_INLINE = 14.0  # ems; a wider formula is cut into pieces that a line may end between
_LINE_MARKS = re.compile(r"^\\q?quad (\\times (?!\d))?|\\backslash$")
_LONG_WORD = re.compile(r"\S{24,}")


class Tex(str):
    """LaTeX that is ready to print. Templates escape every other string."""


def label(target: str) -> Tex:
    return Tex("symqueue:" + safe_label(target))


def words(text: str) -> Tex:
    """Plain text, with places to break in any word too long for a line."""
    text = re.sub(r'(?<![^\s(])"(?=\S)', "“", text)
    pieces = _LONG_WORD.sub(lambda word: "\0".join(re.findall(r"[^/_]{0,15}[/_]|.{1,16}", word[0])), text)
    return Tex(r"\allowbreak{}".join(map(escape, pieces.split("\0"))))


def prose(text: layout.Prose) -> Tex:
    return Tex("".join(map(span, text)))


def span(part: str | layout.Formula | layout.Link | layout.Reference) -> Tex:
    if isinstance(part, str):
        return part if isinstance(part, Tex) else words(part)
    if isinstance(part, layout.Formula):
        lines = break_formula(part.inline, _LONGEST_INLINE)
        return Tex("$" + r" \allowbreak ".join(_LINE_MARKS.sub("", line) for line in lines) + "$")
    if isinstance(part, layout.Reference):
        return cite(part)
    return link(part)


def link(part: layout.Link, keyed: bool = False) -> Tex:
    """The target's number if the document has it, and otherwise its stand-in."""
    name = label(part.target)
    number = rf"\eqref{{{name}}}" if part.to_equation else rf"Result~\ref{{{name}}}"
    if not part.mark:
        return Tex(number)
    return Tex(rf"\ifcsname r@{name}\endcsname {number}\else {words(part.stand_in(keyed))}\fi{{}}")


def cite(reference: layout.Reference, place: str = "") -> Tex:
    """The authors, then the entry's number if the document has our bibliography, or else the year."""
    key = label(reference.key)
    number = rf"\cite[{{{words(place)}}}]{{{key}}}" if place else rf"\cite{{{key}}}"
    year = words((f"\u00a0{reference.year}" if reference.year else "") + (f", {place}" if place else ""))
    return Tex(rf"{words(reference.short)}\ifcsname b@{key}\endcsname~{number}\else {year}\fi{{}}")


def ems(part: layout.Formula) -> float:
    return prose_width((part,))


def prose_width(text: layout.Prose) -> float:
    """In ems, at most."""
    total = 0.0
    for part in text:
        if isinstance(part, layout.Formula):
            total += width(part.inline, TEXT)
        elif isinstance(part, layout.Link):
            total += text_width("(10.00)" if part.to_equation else f"Result 10.00 {part.title}")
        else:
            total += text_width(part if isinstance(part, str) else f"{part.short} [00]")
    return total
