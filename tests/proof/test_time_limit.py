from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from support.scripts import FIRST_LINE, write_script
from symqueue.cli.main import main
from symqueue.proof.time_limit import in_time, time_limit


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def test_work_that_never_reads_the_clock_is_interrupted_on_any_thread():
    def stubborn(deadline):
        while True:
            try:  # noqa: SIM105
                sum(range(100))
            except Exception:
                pass

    def limited():
        with time_limit(0.01):
            return in_time(stubborn)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(limited).result(60).status == "undecided"
        assert pool.submit(sum, range(10**5)).result() == 4999950000


def test_a_step_that_runs_out_of_time_is_undecided_and_never_passes(tmp_path):
    script = write_script(tmp_path / "square.py", 'd.conclude(d.calc("(x + 1)**2").eq("x**2 + 2*x + 1"))')
    outcome = check(script, "--time-limit", "1e-9", "--allow-numeric")
    assert outcome.exit_code == 1
    assert f"square.py:{FIRST_LINE}: undecided" in outcome.stderr and "time limit" in outcome.stderr
    assert check("--identity", "x == x", "--time-limit", "1e-9").stdout.startswith("undecided")
    assert check(script).exit_code == 0


@pytest.mark.parametrize("limit", ["0", "-1", "nan"])
def test_a_limit_must_be_positive(limit):
    assert check("--identity", "x == x", "--time-limit", limit).exit_code == 2
