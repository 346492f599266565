"""What every command shares: exit statuses, and output that survives its surroundings."""

import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from symqueue.cli import solve
from symqueue.cli.main import main

COMMAND = [sys.executable, "-m", "symqueue"]


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (OverflowError, 2)])
def test_a_command_that_is_cut_short(monkeypatch, error, status):
    def stop(*arguments):
        raise error

    monkeypatch.setattr(solve, "_Work", stop)
    result = CliRunner().invoke(main, ["solve", "M/M/1"], catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (status, "")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND, "solve", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_documents_are_utf8_in_any_locale(tmp_path):
    (tmp_path / "ж.txt").write_text("1\n")
    arguments = ["export", "MG1(0.5, Empirical('ж.txt'))", "--order", "1"]
    environment = os.environ | {"PYTHONIOENCODING": "latin-1"}
    result = subprocess.run([*COMMAND, *arguments], capture_output=True, env=environment, cwd=tmp_path)
    assert "ж.txt" in result.stdout.decode()


def test_an_exact_answer_may_have_any_number_of_digits():
    limit = sys.get_int_max_str_digits()
    result = CliRunner().invoke(
        main, ["solve", "MG1(1, Deterministic(1e900))", "service.moment(5)", "--latex"]
    )
    assert result.stdout == "1" + "0" * 4500 + "\n"
    assert sys.get_int_max_str_digits() == limit
