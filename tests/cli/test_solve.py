import json
import math
import os
import subprocess
import sys

import pytest
import sympy
from click.testing import CliRunner

from symqueue.cli.main import main
from symqueue.notation.reader import read

MM1 = "MG1(1, Exponential(2))"


def solve(*arguments):
    return CliRunner().invoke(main, ["solve", *map(str, arguments)], catch_exceptions=False)


def values(*arguments):
    report = json.loads(solve(*arguments, "--json").stdout, parse_constant=pytest.fail)
    return {result["query"]: result["value"] for result in report["results"]}


def test_the_summary_of_mm1():
    lines = {line.split()[0]: line.split()[1:] for line in solve(MM1).stdout.splitlines() if line}
    assert lines["load"] == ["0.5"]
    assert lines["mean"] == ["variance", "p50", "p95", "p99"]
    assert lines["number_in_system"] == ["1", "2", "0", "4", "6"]
    expected = [1, 1, math.log(2), math.log(20), math.log(100)]
    assert list(map(float, lines["sojourn_time"])) == pytest.approx(expected, rel=1e-5)


def test_a_symbolic_summary_has_formulas():
    lines = dict(line.split(maxsplit=1) for line in solve("M/M/1").stdout.splitlines())
    assert sympy.cancel(read(lines["sojourn_time.var()"]) - read("1/(mu - lambda)^2")) == 0


def test_a_summary_says_what_it_lacks():
    result = solve("MG1(2, General(moments=[0.2, 0.1]))")
    assert result.exit_code == 0
    assert ["waiting_time", "0.166667", "-"] in [line.split() for line in result.stdout.splitlines()]
    assert "waiting_time" in result.stderr and "moment 3" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["MG1(0.9, Gamma(2.5, 2.5))", "waiting_time.mean()"], "63/10 = 6.3"),
        (["MG1(0.9, Gamma(2.5, 2.5))", "sojourn_time.quantile(0.99)"], "32.16693724"),
        (["MG1(0.9, Deterministic(1))", "number_after_departure(50, initial=5).mean"], "4.21395684592"),
        (["MG1(1, Exponential(4))", "sojourn_time.mean()", "--digits", 25], "0." + "3" * 25),
        ([MM1, "number_in_system.pmf(range(3))"], "[0.5, 0.25, 0.125]"),
        ([MM1, "sojourn_time.moment(200)"], "7.88657867365e+374"),
        ([MM1, "waiting_time.tail_asymptote()"], "rate 1, constant 0.5"),
        ([MM1, "number_in_system.pgf(z)"], "1/(2 - z)"),
        ([MM1, "number_in_system.pmf(99)", "--latex"], r"7.88860905221 \times 10^{-31}"),
        (
            [MM1, "load", "queue.busy_period.var()"],
            "load                     1/2 = 0.5\nqueue.busy_period.var()  3",
        ),
        (["M/G/1", "waiting_time.mean()", "--latex"], r"\frac{\lambda m_{2}}{2 (1 - \lambda m_{1})}"),
        (["MG1(0.8, Lomax(2.5, 1.5))", "waiting_time.var()"], "oo"),
        (["RandomWalk(Discrete([1, -1], [1/3, 2/3]))", "exit_probability(2, -1)"], "1/7 = 0.142857142857"),
    ],
)
def test_answers(arguments, printed):
    result = solve(*arguments)
    assert (result.stdout, result.stderr) == (printed + "\n", "")


def test_an_implicit_root_is_named():
    formula, _, equation = solve("G/M/1", "waiting_time.mean()").stdout.partition(
        ", where sigma is the least root"
    )
    assert sympy.cancel(read(formula) - read("sigma/(mu*(1 - sigma))")) == 0
    assert "sigma = A^*(" in equation


def test_json():
    classes = "PriorityMG1([(0.5, Exponential(1)), (0.25, Exponential(1))], preemptive=True)"
    assert values(classes, "[1].sojourn_time.mean()", "queue[0].load") == {
        "[1].sojourn_time.mean()": pytest.approx(8),
        "queue[0].load": 0.5,
    }
    assert values("MG1(2, Exponential(1))", "busy_period.mean()") == {"busy_period.mean()": "inf"}
    assert values(MM1, "waiting_time.tail_asymptote()", "--digits", 5) == {
        "waiting_time.tail_asymptote()": pytest.approx({"rate": 1, "constant": 0.5})
    }


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["MG1(3, Exponential(2))"], "load is 1.5"),
        ([MM1, "waitng_time.mean()"], "did you mean waiting_time"),
        ([MM1, "waiting_time.variance()"], "did you mean var"),
        ([MM1, "mean()"], "say what the mean is of"),
        ([MM1, "waiting_time.quantile()"], "write quantile(p)"),
        ([MM1, "waiting_time.quantile(99)"], "between 0 and 1"),
        ([MM1, "load", "waiting_time._check()"], "Error"),
        ([MM1, "load.evalf()"], "an answer already"),
        ([MM1, "[0].load"], "only a priority queue"),
        ([MM1, "number_in_system.pmf(range(10**30))"], "limited"),
        (["M/M/1/5", "busy_period.mean()"], "it gives number_in_system"),
        (["M/M/1", "waiting_time.quantile(0.5)"], "numbers for lambda, mu"),
        (["M/M/1", "load", "--digits", 5], "numbers for lambda, mu"),
        ([MM1, "--plot", "picture.doc"], ".png"),
        ([MM1, "load", "--plot", "picture.png"], "needs a random quantity"),
        ([MM1, "--json", "--latex"], "not both"),
    ],
)
def test_bad_input(arguments, complaint):
    result = solve(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr


def test_from_a_file_of_times_to_a_plot(tmp_path):
    (tmp_path / "times.csv").write_text("job,seconds\na,1\nb,1\nc,4\n")
    model = f"MG1(0.25, Empirical({(tmp_path / 'times.csv').as_posix()!r}, column='seconds'))"
    result = solve(model, "number_in_queue.mean()", "--plot", tmp_path / "queue.png")
    assert float(result.stdout) == pytest.approx(0.25**2 * 6)
    assert (tmp_path / "queue.png").read_bytes().startswith(b"\x89PNG")


def test_progress_shows_on_a_terminal():
    terminal, line = pytest.importorskip("pty").openpty()
    script = "from symqueue.cli.progress import progress\nwith progress() as say: say('[0].load')\nprint(1)"
    environment = os.environ | {"TERM": "xterm"}
    result = subprocess.run(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=line, env=environment
    )
    shown = os.read(terminal, 10_000)
    os.close(terminal)
    os.close(line)
    assert result.stdout == b"1\n"
    assert b"[0].load" in shown
