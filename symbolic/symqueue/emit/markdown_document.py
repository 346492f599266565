"""A laid-out document as Markdown, with mathematics between dollar signs as Jupyter and GitHub read it."""

import re
from pathlib import Path
from typing import Any

import jinja2

from symqueue.emit import layout, web_math
from symqueue.emit.templating import new_environment, render

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_MARKUP = re.compile(r"[\\`*_\[\]<>&#$|~]|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")


class _Markdown(str):
    """Text that is ready to print. Templates escape every other string."""


def markdown(document: layout.Document, templates: Path | None = None) -> str:
    writer = _Writer(document)
    environment = new_environment(templates, finalize=writer.printed)
    environment.filters.update(link=writer.link, display=writer.display)
    return re.sub(r"\n{3,}", "\n\n", render(environment, "document.md.j2", document=document))


def _escaped(text: str) -> str:
    return _MARKUP.sub(
        lambda char: _ENTITIES.get(char[0], "\\" + char[0]), re.sub(r"\s*[\r\n]\s*", " ", text)
    )


class _Writer:
    def __init__(self, document: layout.Document) -> None:
        self.numbers = document.numbers

    def printed(self, value: Any) -> Any:
        if isinstance(value, _Markdown | jinja2.Undefined | int):
            return value
        if isinstance(value, tuple | list):
            return "".join(map(self.printed, value))
        if isinstance(value, layout.Formula):
            return f"${value.inline}$"
        return _escaped(self.words(value))

    def words(self, part: str | layout.Link | layout.Reference) -> str:
        if isinstance(part, layout.Reference):
            return f"{part.short} {part.year}" if part.year else part.short
        return self.link(part) if isinstance(part, layout.Link) else str(part)

    def link(self, link: layout.Link, keyed: bool = False) -> str:
        if link.target not in self.numbers:
            return link.stand_in(keyed)
        return f"({self.numbers[link.target]})" if link.to_equation else f"Result {self.numbers[link.target]}"

    def reason(self, text: layout.Prose) -> str:
        parts = (
            p.inline if isinstance(p, layout.Formula) else web_math.words_in_math(self.words(p)) for p in text
        )
        return re.sub(r"(\\text\{[^{}\\]*)\}\\text\{(?=[^{}\\]*\})", r"\1", "".join(parts))

    def display(self, equation: layout.Equation, margin: str = "") -> _Markdown:
        """A display, with `margin` before each of its lines."""
        tag = rf" \tag{{{self.numbers[equation.anchor]}}}" if equation.anchor else ""
        lines = [
            "$$",
            *(web_math.whole(equation, self.reason, equation.punctuation) + tag).splitlines(),
            "$$",
        ]
        return _Markdown("\n".join(margin + line for line in lines))
