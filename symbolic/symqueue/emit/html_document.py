"""A laid-out document as one HTML page with MathML, which needs no network and no other file."""

import re
from pathlib import Path
from typing import Any

from markupsafe import Markup

from symqueue.emit import layout, web_math
from symqueue.emit.mathml import mathml
from symqueue.emit.templating import new_environment, render
from symqueue.emit.tex_breaks import break_formula, split_terms
from symqueue.emit.tex_metrics import width
from symqueue.notation.latex_text import safe_label

_PHONE = 14.0
_BEFORE_A_STOP = re.compile(r"<math>(?:(?!</math>).)*</math>[.,;:)]+")
_ROOM = 27.0  # ems of the widest piece; on a narrower screen a piece scrolls


def html_page(document: layout.Document, templates: Path | None = None) -> str:
    writer = _Writer(document)
    environment = new_environment(templates, autoescape=True, finalize=writer.printed)
    environment.filters.update(
        label=safe_label,
        fact=writer.fact,
        link=writer.link,
        pieces=_pieces,
        source=web_math.whole,
        ems=lambda f: width(f.tex),
    )
    page = render(environment, "document.html.j2", document=document)
    # A browser would start a line with the punctuation that follows a formula.
    return _BEFORE_A_STOP.sub(r'<span style="white-space: nowrap">\g<0></span>', page)


def _pieces(part: layout.Formula | layout.Line, equation: layout.Equation | None = None) -> Markup:
    """A displayed formula in pieces, between which the browser may start a line. `equation` ends with it."""
    line = part if isinstance(part, layout.Line) else layout.Line("", part)
    pieces = []
    for index, term in enumerate(split_terms(line.formula.tex)):
        parts = [re.sub(r"^\\q?quad ", "", each) for each in break_formula(term, _ROOM)]
        parts = [piece for each in parts for piece in split_terms(each, width(each) > _PHONE)]
        pieces += [
            (index in line.breaks and not place, "{}" * bool(index or place) + tex)
            for place, tex in enumerate(parts)
        ]
    if line.relation:
        pieces[0] = (False, f"{{}} {line.relation} {pieces[0][1]}")
    if equation and equation.where:
        pieces.append((False, rf"\quad {web_math.where(equation)}"))
    if equation:
        pieces[-1] = (pieces[-1][0], pieces[-1][1] + equation.punctuation)
    return Markup("").join(Markup("<br>" if asked else "<wbr>") + mathml(tex, True) for asked, tex in pieces)


class _Writer:
    def __init__(self, document: layout.Document) -> None:
        self.numbers = document.numbers
        self.sections = {section.id: section for section in document.sections}
        self.references = {reference.key: number for number, reference in enumerate(document.references, 1)}

    def printed(self, value: Any) -> Any:
        if isinstance(value, tuple | list):
            return Markup("").join(map(self.printed, value))
        if isinstance(value, layout.Formula):
            terms = split_terms(value.inline) if width(value.inline) > 12 else [value.inline]
            return Markup("<wbr>").join(mathml("{}" * bool(i) + term) for i, term in enumerate(terms))
        if isinstance(value, layout.Reference):
            entry = Markup('{} <a href="#reference-{}">[{}]</a>')
            return entry.format(value.short, value.key, self.references[value.key])
        if isinstance(value, float):
            return f"{value:.1f}"
        return self.link(value) if isinstance(value, layout.Link) else value

    def link(self, link: layout.Link, keyed: bool = False) -> Markup:
        if link.target not in self.numbers:
            return Markup('<span title="{}">{}</span>').format(link.title, link.stand_in(keyed))
        number = self.numbers[link.target]
        text = f"({number})" if link.to_equation else f"Result\u00a0{number}"
        return Markup('<a href="#{}" title="{}">{}</a>').format(safe_label(link.target), link.title, text)

    def fact(self, name: str, section: layout.Section) -> Markup:
        """The name of a fact, linked to where it is cited: here, or in the nearest result that is used."""
        found, seen = [section], {section.id}
        for each in found:
            for block in each.blocks:
                if isinstance(block, layout.Cited) and block.name == name:
                    return Markup('<a href="#{}">{}</a>').format(
                        safe_label(block.equations[0].anchor or ""), name
                    )
            new = [used.target for used in each.uses if used.target in self.sections.keys() - seen]
            seen.update(new)
            found += [self.sections[target] for target in new]
        return Markup.escape(name)
