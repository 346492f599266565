"""The examples in the README, the manual and the docstrings run, and print what they show."""

import doctest
import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from symqueue.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
SOURCES = [path for path in sorted((ROOT / "symbolic").rglob("*.py")) if ">>> " in path.read_text("utf-8")]


def blocks(page, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    """The words of each shell line, and what the page shows it to print, if anything."""
    lines = [(line, "") for block in blocks(page, "sh") for line in block.splitlines()]
    for block in blocks(page, "console"):
        lines += [entry.split("\n", 1) for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]
    return [(words, shown) for line, shown in lines if (words := shlex.split(line, comments=True))]


def run_symqueue(words):
    # Checking every bundled script, and TeX, are slow and have tests of their own: here they must only parse.
    if words[0] in ("build", "check") and words[1:] in ([], ["--check"]):
        main.get_command(None, words[0]).make_context(words[0], words[1:])
        return ""
    words = [re.sub(r"\.pdf$", ".tex", word) for word in words] + ["--no-pdf"] * (words[0] == "build")
    run = CliRunner().invoke(main, words, catch_exceptions=False)
    assert run.exit_code == 0, (words, run.output)
    return run.stdout


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon|sh|console")], ids=lambda p: p.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    if python := blocks(page, "pycon"):
        examples = doctest.DocTestParser().get_doctest("\n".join(python), {}, page.name, str(page), 0)
        outcome = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
        assert outcome.attempted and not outcome.failed
    for (program, *words), shown in commands(page):
        printed = None
        if program == "cd":
            monkeypatch.chdir(words[0])
        elif program == "symqueue":
            printed = run_symqueue(words)
        elif program == "python" and words[0] == "-c":
            printed = subprocess.check_output([sys.executable, *words], text=True)
        if shown and printed is not None:
            assert doctest.OutputChecker().check_output(shown, printed, FLAGS), (words, printed)


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_docstrings(source):
    name = ".".join(source.relative_to(ROOT / "symbolic").with_suffix("").parts)
    assert not doctest.testmod(importlib.import_module(name), optionflags=FLAGS).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
