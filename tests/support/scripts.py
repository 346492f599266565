"""Writes small derivation scripts and checks them."""

import textwrap
from functools import cache

from symqueue.proof.loader import check_paths

HEADER = """from symqueue import *
FACT = Fact("a fact")
@derivation("A title"{options})
def script({parameters}):
"""
FIRST_LINE = 5


def write_script(path, body, model=None):
    """A script whose function has `body`, which starts on line FIRST_LINE."""
    options, parameters = (f", model={model}", "d, queue") if model else ("", "d")
    path.parent.mkdir(parents=True, exist_ok=True)
    body = textwrap.indent(textwrap.dedent(body).strip("\n"), "    ")
    path.write_text(HEADER.format(options=options, parameters=parameters) + body + "\n", encoding="utf-8")
    return path


def check_script(folder, body, model=None):
    (result,) = check_paths([write_script(folder / "script.py", body, model)])
    return result


@cache
def bundled_results():
    return {result.id: result for result in check_paths()}
