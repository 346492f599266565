"""Writes small derivation scripts and checks them."""

import textwrap
from functools import cache

from symqueue.proof.loader import Session, check_paths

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
def _bundled():
    session = Session()
    return session, {session.id_of(path): path for path in session.collect()}


def bundled_ids():
    return list(_bundled()[1])


@cache
def bundled(result_id):
    """A bundled result, and the meanings of its names. Each is checked once in a process."""
    session, paths = _bundled()
    path = paths[result_id]
    result = session.result(path)
    assert not any(problem.broken for problem in result.problems), result.problems
    return result, session.draft(path, session.script(path))._scope.meanings


def bundled_results():
    return {result_id: bundled(result_id)[0] for result_id in bundled_ids()}
