import os
import subprocess
import sys

import pytest

from support.scripts import FIRST_LINE, write_script
from symqueue import assert_identity

SQUARE = 'd.conclude(d.calc("(x + 1)**2").eq("x**2 {} 2*x + 1"), name="square")'


def run_pytest(folder, *arguments):
    """Other plugins are left out, for speed."""
    command = [sys.executable, "-m", "pytest", "-p", "symqueue.pytest_plugin", "-p", "no:cacheprovider"]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run([*command, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture
def paper(tmp_path):
    write_script(tmp_path / "paper/one/good.py", SQUARE.format("+"))
    write_script(tmp_path / "paper/one/wrong.py", SQUARE.format("-"))
    write_script(
        tmp_path / "paper/two/user.py", 'from .._shared import TEXT\nd.use("one/good")\n' + SQUARE.format("+")
    )
    write_script(tmp_path / "paper/two/machin.py", 'd.conclude(d.calc("atan(1/2) + atan(1/3)").eq("pi/4"))')
    (tmp_path / "paper/_shared.py").write_text("TEXT = ''\n")
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests/test_own.py").write_text(
        "import sys\ndef test_own():\n    assert 'sympy' not in sys.modules\n"
    )
    return tmp_path


def test_it_is_off_until_asked_for_and_imports_nothing_heavy(paper):
    outcome = run_pytest(paper)
    assert outcome.returncode == 0 and "1 passed" in outcome.stdout


def test_each_result_is_a_test_and_a_failure_names_the_line(paper):
    outcome = run_pytest(paper, "--symqueue", "paper")
    assert outcome.returncode == 1 and "2 failed, 2 passed" in outcome.stdout
    for part in (f"wrong.py:{FIRST_LINE}: refuted", "residual: 4*x", "--symqueue-allow-numeric"):
        assert part in outcome.stdout


def test_the_setting_adds_its_folder_to_testpaths(paper):
    (paper / "pytest.ini").write_text("[pytest]\ntestpaths = tests\nsymqueue_derivations = paper\n")
    assert "1 failed, 4 passed" in run_pytest(paper, "--symqueue-allow-numeric").stdout
    assert "1 test collected" in run_pytest(paper, "--collect-only", "paper/two/user.py").stdout


def test_assert_identity():
    assert assert_identity("x/x == 1").conditions
    with pytest.raises(AssertionError, match=r"(?s)refuted: sqrt\(x\^2\) == x.*counterexample: x = -"):
        assert_identity("sqrt(x^2) == x")
    with pytest.raises(AssertionError, match="numeric"):
        assert_identity("atan(1/2) + atan(1/3)", "pi/4")
    assert assert_identity("atan(1/2) + atan(1/3)", "pi/4", allow_numeric=True).status == "numeric"
    with pytest.raises(AssertionError, match="undecided"):
        assert_identity("x/(x - x) == 1", allow_numeric=True)
