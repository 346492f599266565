"""A laid-out document as LaTeX files: the main file, and one fragment for each result."""

import re
from pathlib import Path
from typing import Any

import jinja2

from symqueue import resources
from symqueue.emit import layout, tex_display, tex_prose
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
    files = {MAIN_FILE: environment.get_template("document.tex.j2").render(document=document)}
    owners: dict[str, str] = {}
    for section in document.sections:
        name = fragment_name(section.id)
        if (other := owners.setdefault(name.lower(), section.id)) != section.id:
            raise ParameterError(
                f"The results {other} and {section.id} would share the file {name}. Rename one."
            )
        files[name] = environment.get_template("fragment.tex.j2").render(section=section)
    return files


def _printed(value: Any) -> Any:
    """What a template prints is escaped unless it is known to be LaTeX."""
    if isinstance(value, jinja2.Undefined | int):
        return value
    if isinstance(value, float):
        return f"{value:.1f}"
    return tex_prose.prose(tuple(value)) if isinstance(value, tuple | list) else tex_prose.span(value)


def _environment(templates: Path | None) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder for folder in (templates, resources.TEMPLATES) if folder]),
        undefined=jinja2.StrictUndefined,
        finalize=_printed,
        # Jinja's own marks are LaTeX's braces and comments.
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        cite=tex_prose.cite,
        link=tex_prose.link,
        ems=tex_prose.ems,
        label=tex_prose.label,
        displays=tex_display.displays,
        file=fragment_name,
    )
    return environment
