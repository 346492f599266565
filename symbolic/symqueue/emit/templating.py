"""Finds and renders the document's templates. A user's template replaces the bundled one of its name."""

import traceback
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import jinja2

from symqueue import resources
from symqueue.errors import SymqueueError


class TemplateError(SymqueueError):
    """A template of the user's cannot be used."""


def new_environment(folder: Path | None, **options: Any) -> jinja2.Environment:
    """The bundled templates are also known as bundled/NAME, so that a replacement can extend one."""
    bundled = jinja2.FileSystemLoader(resources.TEMPLATES)
    loaders = [bundled, jinja2.PrefixLoader({"bundled": bundled})]
    if folder is not None:
        _require_a_replacement(folder)
        loaders.insert(0, jinja2.FileSystemLoader(folder, encoding="utf-8-sig"))
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        undefined=jinja2.StrictUndefined,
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
        **options,
    )


def _require_a_replacement(folder: Path) -> None:
    known = sorted(path.name for path in resources.TEMPLATES.glob("*.j2") if not path.name.endswith(".py.j2"))
    given = sorted(path.name for path in folder.iterdir())
    if set(known).isdisjoint(given):
        close = [(name, match) for name in given for match in get_close_matches(name, known, n=1)]
        advice = "Did you mean {1} for {0}?".format(*close[0]) if close else f"They are {', '.join(known)}."
        raise TemplateError(f"No file in {folder} has the name of a template. {advice}")


def render(environment: jinja2.Environment, name: str, **variables: Any) -> str:
    try:
        return environment.get_template(name).render(**variables)
    except Exception as error:
        # Jinja gives the lines of templates their own frames.
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(".j2")
        ]
        users = [frame for frame in frames if not Path(frame.filename).is_relative_to(resources.TEMPLATES)]
        if isinstance(error, UnicodeDecodeError):
            raise TemplateError(f"{name}, or a template that it includes, is not saved as UTF-8.") from None
        if not users:
            raise
        cause = f"there is no template {error}" if isinstance(error, jinja2.TemplateNotFound) else error
        raise TemplateError(f"{users[-1].filename}:{users[-1].lineno}: {cause}") from None
