import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from support.scripts import FIRST_LINE, write_script
from symqueue.cli.main import main

CHAIN = """
chain = (
    d.calc("(x + 1)**2")
    .eq("(x + 1)*(x + 1)")
    .eq("x**2 + {}*x + 1")
)
print("noise")
d.conclude(chain)
"""


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def test_json_is_all_that_goes_to_standard_output(tmp_path):
    outcome = check(write_script(tmp_path / "square.py", CHAIN.format(2)), "--json")
    steps = {"proved": 2, "cited": 0, "numeric": 0, "undecided": 0, "refuted": 0}
    assert outcome.exit_code == 0
    assert json.loads(outcome.stdout) == {
        "results": [
            {"id": "square", "label": "A title", "ok": True, "steps": steps, "rests_on": [], "conditions": []}
        ]
    }


def test_a_wrong_step_gives_script_line_residual_and_counterexample(tmp_path):
    outcome = check(write_script(tmp_path / "square.py", CHAIN.format(3)))
    assert outcome.exit_code == 1 and "FAILED" in outcome.stdout
    for part in (f"square.py:{FIRST_LINE + 3}: refuted", "residual: -x", "counterexample: x = "):
        assert part in outcome.stderr


@pytest.mark.parametrize(
    "body", ["1/0", "d.calc('1 +')", "def (", "import sys; sys.exit(0)", "d.use('absent')"]
)
def test_a_broken_script_gives_file_and_line_and_the_others_are_checked(tmp_path, body):
    write_script(tmp_path / "broken.py", body)
    write_script(tmp_path / "square.py", CHAIN.format(2))
    outcome = check(tmp_path)
    assert outcome.exit_code == 2 and "1 of 2 results pass" in outcome.stdout
    assert f"broken.py:{FIRST_LINE}: " in outcome.stderr and "Traceback" not in outcome.output


def test_numeric_agreement_passes_only_when_allowed(tmp_path):
    sides = ("atan(1/2) + atan(1/3)", "pi/4")
    script = write_script(tmp_path / "machin.py", "d.conclude(d.calc({!r}).eq({!r}))".format(*sides))
    for arguments in ([script], ["--identity", " == ".join(sides)]):
        assert "numeric" in check(*arguments).stdout
        assert (check(*arguments).exit_code, check(*arguments, "--allow-numeric").exit_code) == (1, 0)


def test_open_conditions_are_shown(tmp_path):
    script = write_script(tmp_path / "ratio.py", 'd.conclude(d.calc("x/x").eq("1"))')
    assert "ratio holds provided that x != 0" in check(script).stdout
    assert json.loads(check(script, "--json").stdout)["results"][0]["conditions"] == ["x != 0"]


def test_identity():
    assert check("--identity", "sqrt(x^2) == x", "--assume", "x >= 0").exit_code == 0
    refuted = check("--identity", "sqrt(x^2) == x", "--json")
    assert refuted.exit_code == 1 and json.loads(refuted.stdout)["counterexample"]["x"].startswith("-")
    assert check("--identity", "x/x == 1").stdout == "proved, where x != 0\n"


@pytest.mark.parametrize(
    "arguments", [["--identity", "x +"], ["--assume", "x > 0"], ["absent"], [".", "--identity", "1 == 1"]]
)
def test_bad_input_exits_with_2(arguments):
    assert check(*arguments).exit_code == 2


def test_chapters_checked_side_by_side_report_as_they_do_in_order(tmp_path):
    """A small bundle stands in for the real one, in a process that has no other thread and may fork."""
    for name, coefficient in (("a/one", 2), ("b/one", 3), ("b/two", 2), ("c/one", 2)):
        write_script(tmp_path / f"{name}.py", CHAIN.format(coefficient))
    program = (
        "import pathlib, symqueue.resources as r;"
        f"r.DERIVATIONS = pathlib.Path({str(tmp_path.resolve())!r});"
        "import symqueue.__main__"
    )
    outcome = subprocess.run(
        [sys.executable, "-c", program, "check", "--json"], capture_output=True, text=True
    )
    assert outcome.returncode == 1 and f"one.py:{FIRST_LINE + 3}: refuted step in b/one" in outcome.stderr
    assert json.loads(outcome.stdout) == json.loads(check(tmp_path, "--json").stdout)
