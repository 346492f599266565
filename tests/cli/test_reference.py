import re
from pathlib import Path

import pytest

from symqueue.cli.main import COMMANDS, main
from symqueue.queues.model_text import read_model

PAGE = (Path(__file__).parents[2] / "docs" / "commands.md").read_text("utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_every_option(name):
    section = PAGE.split(f"\n## {name}\n")[1].split("\n## ")[0]
    options = {flag for parameter in main.get_command(None, name).params for flag in parameter.opts}
    assert set(re.findall(r"`(--?[a-z-]+)", section)) == {flag for flag in options if flag.startswith("-")}


def test_the_example_models_are_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("times.csv").write_text("seconds\n0.1\n0.3\n")
    for line in PAGE.split("```text\n")[1].split("```")[0].splitlines():
        assert type(read_model(line)).__name__ == line.partition("(")[0]
