"""Lays checked results out as a document."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.alphabets import greeks

from symqueue.emit import layout
from symqueue.emit.equation_lists import equation_places, with_tidy_list
from symqueue.emit.tex_metrics import width
from symqueue.errors import NotationError
from symqueue.notation import arrange
from symqueue.notation.latex import latex
from symqueue.notation.reader import read
from symqueue.proof import record

_SIGNS = {"==": "=", "=": "=", "<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}
_SHORTEST_PARAGRAPH = 50  # characters
_CAVEATS = {"numeric": "checked numerically only", "undecided": "undecided", "refuted": "refuted"}


def compose(
    results: Sequence[record.Result],
    title: str,
    figures: Mapping[str, layout.Figure] | None = None,
    with_values: bool = False,
) -> layout.Document:
    """One section for each result, in one chapter for each source. `figures` are by a result's id.

    `with_values` ends a conclusion with the library's form of it, which was checked, if that is simpler.
    """
    titles = {result.id: result.title for result in results}
    places = equation_places(results)
    chapters: dict[record.Source | None, list[layout.Section]] = {}
    notation: dict[tuple[str, layout.Prose], layout.NotationRow] = {}
    sources = [result.source for result in results]
    for result in results:
        composer = _Composer(result, titles, places, with_values)
        section = replace(composer.section(), figure=(figures or {}).get(result.id))
        chapters.setdefault(result.source, []).append(section)
        sources += [fact.source for fact in result.rests_on]
        for row in composer.notation():
            notation.setdefault((row.symbol.tex, row.meaning), row)
    return layout.Document(
        title,
        tuple(
            layout.Chapter(_chapter_title(source), _reference(source), tuple(sections))
            for source, sections in chapters.items()
        ),
        tuple(sorted(notation.values(), key=_alphabetical)),
        tuple(filter(None, dict.fromkeys(map(_reference, sources)))),
        dict(sum((Counter(result.counts) for result in results), Counter())),
    )


def _chapter_title(source: record.Source | None) -> str:
    return (source.chapter or source.title if source else "") or "Results"


def _alphabetical(row: layout.NotationRow) -> tuple[int, str, str]:
    """Latin letters, then Greek."""
    bare = re.sub(r"\\(hat|bar|tilde|math[a-z]+|operatorname)|[{}]", "", row.symbol.tex)
    greek = (place for place, name in enumerate(greeks) if re.match(rf"\\(var)?{name}", bare.lower()))
    return next(greek, -1), bare.lower(), bare


def _reference(source: record.Source | None) -> layout.Reference | None:
    """A source with no title is only a chapter's heading."""
    if source is None or not source.title:
        return None
    fields = (source.authors, source.title, source.published, source.year)
    key = hashlib.sha256(repr(fields).encode()).hexdigest()[:8]
    name = re.sub(r"\b(?:\w\.[ -]?)+(?=\w)", "", source.authors) or f"“{source.title}”"
    return layout.Reference(key, name, *fields)


def _listed(items: Sequence[Any]) -> layout.Prose:
    """a, b and c."""
    joints = [", "] * (len(items) - 2) + [" and ", ""][-len(items) :]
    return tuple(part for pair in zip(items, joints, strict=False) for part in pair if part)


def _letters(index: int) -> str:
    return chr(ord("A") + index % 26) * (1 + index // 26)


def _is_convergence(condition: sp.Basic) -> bool:
    return isinstance(condition, sp.StrictLessThan) and condition.rhs is sp.oo and condition.lhs.has(sp.Sum)


def _starts_small(block: layout.Block | None) -> bool:
    first = block.text[0] if isinstance(block, layout.Paragraph) and block.text else None
    return isinstance(first, str) and first[:1].islower()


def _punctuated(block: layout.Block, following: layout.Block | None) -> layout.Block:
    """A display is part of a sentence, which may go on after it."""
    if not isinstance(block, layout.Display | layout.Cited | layout.Statement):
        return block
    marks = [","] * (len(block.equations) - 1) + ["," if _starts_small(following) else "."]
    equations = (replace(each, punctuation=mark) for each, mark in zip(block.equations, marks, strict=False))
    return replace(block, equations=tuple(equations))


def _merged(last: layout.Block, block: layout.Block) -> layout.Block | None:
    """Neighbours that are set as one: displays, citations of one fact, a paragraph and a few more words."""
    if isinstance(last, layout.Display) and isinstance(block, layout.Display):
        return layout.Display(last.equations + block.equations)
    if isinstance(last, layout.Paragraph) and isinstance(block, layout.Paragraph):
        lead_in = sum(len(part) if isinstance(part, str) else 5 for part in block.text) < _SHORTEST_PARAGRAPH
        return replace(last, text=(*last.text, " ", *block.text)) if lead_in else None
    if isinstance(last, layout.Cited) and isinstance(block, layout.Cited):
        same = last.name == block.name and block.text in (last.text, ())
        return replace(last, equations=last.equations + block.equations) if same else None
    return None


def _link_word(cited: layout.Cited, display: layout.Display) -> layout.Paragraph:
    """A calculation does not follow a citation without a word."""
    anchors = {equation.anchor for equation in cited.equations}
    reasons = (part for line in display.equations[0].lines for part in line.reason)
    follows = any(isinstance(part, layout.Link) and part.target in anchors for part in reasons)
    return layout.Paragraph(("Hence" if follows else "Also",))


class _Composer:
    def __init__(
        self, result: record.Result, titles: Mapping[str, str], places: Mapping[str, int], with_values: bool
    ) -> None:
        self.places, self.with_values = places, with_values
        self.result = result
        self.cited: list[tuple[record.Fact, record.Text]] = []
        self.titles = dict(titles)
        self.others = sorted(result.uses, key=lambda name: [*titles, name].index(name))

    def section(self) -> layout.Section:
        result = self.result
        blocks: list[layout.Block] = []
        for block in map(self.block, result.blocks):
            if blocks and (both := _merged(blocks[-1], block)):
                blocks[-1] = both
            elif blocks and isinstance(block, layout.Paragraph):
                blocks.append(replace(block, continues=isinstance(blocks[-1], layout.Display)))
            elif blocks and isinstance(block, layout.Display) and isinstance(blocks[-1], layout.Cited):
                blocks += [_link_word(blocks[-1], block), block]
            else:
                blocks.append(block)
        return layout.Section(
            result.id,
            result.title,
            result.label,
            _reference(result.source),
            tuple(map(_punctuated, blocks, [*blocks[1:], None])),
            tuple(dict.fromkeys(fact.name for fact in result.rests_on)),
            tuple(map(self.link, self.others)),
            self.conditions(),
            result.counts,
        )

    def conditions(self) -> layout.Prose:
        chains = (block for block in self.result.blocks if isinstance(block, record.Chain))
        needed = [condition for chain in chains for step in chain.steps for condition in step.conditions]
        formulas = self.formulas(condition for condition in needed if not _is_convergence(condition))
        converge = ["convergence of the series that are rearranged"] * any(map(_is_convergence, needed))
        return _listed([*formulas, *converge])

    def notation(self) -> Iterable[layout.NotationRow]:
        for row in self.result.notation:
            yield layout.NotationRow(
                self.formula(row.symbol), self.prose(row.meaning), self.link(self.result.id)
            )

    def block(self, block: record.Block) -> layout.Block:
        match block:
            case record.Paragraph():
                return layout.Paragraph(self.prose(block.text))
            case record.Definition():
                return layout.Display((self.equation(block.relation, block.anchor, block.where),))
            case record.Chain():
                return layout.Display((self.chain(block),))
            case record.Citation():
                equation = self.equation(block.relation, block.anchor, block.where)
                reference = _reference(block.fact.source)
                # A section gives a fact's hypotheses once.
                text = () if (block.fact, block.hypotheses) in self.cited else self.prose(block.hypotheses)
                self.cited.append((block.fact, block.hypotheses))
                return layout.Cited(block.fact.name, text, reference, (equation,))
            case record.Theorem():
                equations = tuple(map(self.conclusion, block.conclusions))
                assumptions = _listed(self.formulas(self.result.assumptions))
                return layout.Statement(assumptions, equations, block.proof_follows)
            case record.Note():
                printed = None if block.printed is None else self.equation(block.printed)
                values = (block.counterexample or {}).items()
                point = (sp.Eq(_symbol(name), value, evaluate=False) for name, value in values)
                return layout.Remark(
                    self.prose(block.text), block.slip, printed, _listed(self.formulas(point))
                )

    def conclusion(self, conclusion: record.Conclusion) -> layout.Equation:
        relation, check = conclusion.relation, conclusion.library
        equation = self.equation(relation, conclusion.anchor, conclusion.where)
        if self.with_values and check and isinstance(relation, sp.Eq) and check.previous == relation.rhs:
            value, shown = self.formula(check.expr), equation.lines[0].formula
            is_new = not relation.rhs.is_Rational and sorted(value.tex) != sorted(shown.tex)
            if is_new and width(value.tex) < max(1.2 * width(shown.tex), 15):
                return replace(equation, lines=(*equation.lines, layout.Line("=", value)))
        return equation

    def chain(self, chain: record.Chain) -> layout.Equation:
        lines = []
        for step in chain.steps:
            reason = self.prose(with_tidy_list(step.reason, self.places))
            if caveat := _CAVEATS.get(str(step.status)):
                reason += (f"; {caveat}" if reason else caveat,)
            formula = self.formula(step.expr)
            lines.append(layout.Line(_SIGNS[step.relation], formula, reason, str(step.status), step.breaks))
        return layout.Equation(
            self.formula(chain.start), tuple(lines), chain.anchor, self.formulas(chain.where)
        )

    def equation(
        self, relation: sp.Basic, anchor: str | None = None, where: Iterable = ()
    ) -> layout.Equation:
        if both := arrange.chain(relation):
            last = layout.Line(_SIGNS[both[1].rel_op], self.formula(both[1].rhs))
            return layout.Equation(self.formula(both[0]), (last,), anchor, self.formulas(where))
        if not relation.is_Relational:
            return layout.Equation(self.formula(relation), (), anchor, self.formulas(where))
        line = layout.Line(_SIGNS[relation.rel_op], self.formula(relation.rhs))
        return layout.Equation(self.formula(relation.lhs), (line,), anchor, self.formulas(where))

    def formula(self, expr: sp.Basic) -> layout.Formula:
        names = self.result.latex_names
        return layout.Formula(latex(expr, names), latex(expr, names, inline=True))

    def formulas(self, exprs: Iterable[sp.Basic]) -> tuple[layout.Formula, ...]:
        return tuple(dict.fromkeys(map(self.formula, exprs)))

    def link(self, result: str, anchor: str | None = None, title: str = "") -> layout.Link:
        if title:
            self.titles.setdefault(result, title)
        title = self.titles.get(result, result)
        if result != self.result.id and result not in self.others:
            self.others.append(result)
        mark = _letters(self.others.index(result)) if result != self.result.id else ""
        return layout.Link(anchor or result, anchor is not None, title, mark)

    def prose(self, text: record.Text) -> layout.Prose:
        return tuple(map(self.span, text))

    def span(self, part: Any) -> str | layout.Formula | layout.Link:
        if isinstance(part, record.EquationRef):
            return self.link(part.result, part.anchor, part.title)
        if isinstance(part, record.ResultRef):
            return self.link(part.id, title=part.title)
        return part if isinstance(part, str) else self.formula(part)


def _symbol(name: Any) -> sp.Basic:
    """A counterexample names symbols, and values of unknown functions, in the notation."""
    if not isinstance(name, str):
        return name
    try:
        return read(name, evaluate=False)
    except NotationError:
        return sp.Symbol(name)
