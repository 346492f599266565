"""A laid-out document as LaTeX files: the main file, and one fragment for each result."""

import re
from pathlib import Path
from typing import Any

import jinja2

from symqueue.emit import layout, tex_display, tex_prose
from symqueue.emit.templating import new_environment, render
from symqueue.emit.tex_prose import Tex
from symqueue.errors import ParameterError

MAIN_FILE = "symqueue.tex"


def fragment_name(result_id: str) -> Tex:
    r"""The name of a result's file, in characters that are safe in \input on any system."""
    safe = re.sub(r"[^A-Za-z0-9/_-]", lambda char: f"+{ord(char[0]):x}", result_id).replace("/", "-")
    return Tex(f"{safe}.tex" if f"{safe.lower()}.tex" != MAIN_FILE else f"{safe}-result.tex")


def latex_files(document: layout.Document, templates: Path | None = None) -> dict[str, str]:
    """Sources by file name. A template in the folder `templates` replaces the bundled one of its name."""
    environment = _environment(templates)
    files = {MAIN_FILE: render(environment, "document.tex.j2", document=document)}
    owners: dict[str, str] = {}
    for section in document.sections:
        name = fragment_name(section.id)
        if (other := owners.setdefault(name.lower(), section.id)) != section.id:
            raise ParameterError(
                f"The results {other} and {section.id} would share the file {name}. Rename one."
            )
        files[name] = render(environment, "fragment.tex.j2", section=section)
    return files


def worked_latex(document: layout.Document, templates: Path | None = None) -> str:
    """A document that is worked for one model, as a single file."""
    return render(_environment(templates), "worked.tex.j2", document=document)


def _printed(value: Any) -> Any:
    """What a template prints is escaped unless it is known to be LaTeX."""
    if isinstance(value, jinja2.Undefined | int):
        return value
    if isinstance(value, float):
        return f"{value:.1f}"
    return tex_prose.prose(tuple(value)) if isinstance(value, tuple | list) else tex_prose.span(value)


def _environment(templates: Path | None) -> jinja2.Environment:
    environment = new_environment(templates, finalize=_printed)
    environment.filters.update(
        tex=Tex,
        cite=tex_prose.cite,
        link=tex_prose.link,
        ems=tex_prose.ems,
        label=tex_prose.label,
        displays=tex_display.displays,
        file=fragment_name,
    )
    return environment
