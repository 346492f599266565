import os
import runpy

import pytest
from click.testing import CliRunner

from symqueue.cli.main import main


def export(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)])


def test_writes_a_module_that_runs(tmp_path):
    path = tmp_path / "new" / "gamma.py"
    result = export("MG1(lam, Gamma(k, mu))", "--order", 5, "-o", path)
    assert (result.exit_code, result.stdout) == (0, "")
    moment = runpy.run_path(str(path))["waiting_time_moment_4"]
    assert moment(lam=0.9, k=2.5, mu=2.5) == pytest.approx(49606.69392, rel=1e-12)


def test_says_what_it_leaves_out():
    result = export("MG1(2, Exponential(1))", "--order", 1)
    assert "def busy_root(" in result.stdout
    assert "waiting_time_mean" in result.stderr and "load is 2" in result.stderr


@pytest.mark.parametrize("arguments", [["MG1(1, Gama(2, 2))"], ["M/M/1", "--order", 100_000], ["M/M/1"]])
def test_a_failure_leaves_the_earlier_file(tmp_path, monkeypatch, arguments):
    def full_disk(*paths):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full_disk)
    path = tmp_path / "model.py"
    path.write_text("earlier")
    assert export(*arguments, "-o", path).exit_code == 2
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]
