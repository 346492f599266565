"""Whatever is typed, the answer is a result or a clear refusal, and no code is run."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import MG1, Gamma, SymqueueError, check_identity
from symqueue.cli.main import main
from symqueue.queues.model import Model
from symqueue.queues.model_text import read_model

SEEDED = {"derandomize": True, "deadline": None, "database": None}
HUGE = ["9**9**9**9", "(" * 5000 + "1" + ")" * 5000, "1e999999999", "factorial(10**9)", "1+" * 20_000 + "1"]


def run(*arguments):
    return CliRunner().invoke(main, arguments)


def is_refusal(outcome):
    return outcome.exit_code == 2 and not outcome.stdout and "Traceback" not in outcome.stderr


@pytest.mark.parametrize("text", HUGE, ids=lambda text: text[:16])
def test_every_place_that_reads_text_refuses_what_is_past_a_limit(text, tmp_path):
    for arguments in (
        ["check", "--identity", f"{text} == 1"],
        ["check", "--identity", "x == x", "--assume", f"x < {text}"],
        ["solve", f"MG1({text}, Exponential(1))"],
        ["solve", f"MG1('{text}', Exponential(1))"],
        ["solve", "M/M/1", f"waiting_time.lst({text})"],
        ["export", f"MG1(1, Deterministic({text}))", "-o", str(tmp_path / "out.py")],
    ):
        outcome = run(*arguments)
        assert is_refusal(outcome) and "limit" in outcome.stderr, arguments[:2]


def test_a_moment_of_order_100000_is_refused(tmp_path):
    assert is_refusal(run("solve", "M/G/1", "waiting_time.moment(100000)"))
    assert is_refusal(run("export", "M/G/1", "--order", "100000", "-o", str(tmp_path / "out.py")))


@pytest.mark.parametrize(
    "code", ["open('{}', 'w')", "__import__('pathlib').Path('{}').touch()", "eval(\"open('{}', 'w')\")"]
)
def test_text_is_never_run(code, tmp_path):
    code = code.format(mark := tmp_path / "mark")
    assert is_refusal(run("check", "--identity", f"{code} == 1"))
    assert is_refusal(run("solve", f"MG1({code}, Exponential(1))"))
    assert is_refusal(run("solve", "M/M/1", code))
    assert not mark.exists()


LEAVES = st.sampled_from(
    ["0", "1", "2", "-1", "0.5", "x", "lambda", "oo", "1j", "1/0", "'x'", "None", "True", "x > 1"]
)
LAWS = "Exponential Erlang Gamma Uniform Discrete Deterministic Hyperexponential Mixture General Lomax"
LAWS += " PhaseType Hypoexponential Weibull Lognormal Normal FromTransform Setup NPolicy"
MODELS = ["MG1", "GIG1", "RandomWalk", "PriorityMG1", "ThresholdMG1", "EmbeddedChain"]
KEYWORDS = st.sampled_from(["", "", "", "", "batch=", "capacity=", "when_idle=", "discipline="])


def calls(names, arguments, most):
    return st.builds(
        lambda name, first, keyword, last: f"{name}({', '.join([*first, keyword + last])})",
        st.sampled_from(names),
        st.lists(arguments, max_size=most - 1),
        KEYWORDS if most > 2 else st.just(""),
        arguments,
    )


VALUES = st.recursive(
    LEAVES,
    lambda inner: (
        calls(LAWS.split(), inner, 2)
        | st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*^,"), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=200, **SEEDED)
@given(calls(MODELS, VALUES, 4) | VALUES.map("MG1(1, {})".format) | st.text("MGDE/12k(),. ", max_size=8))
def test_any_model_text_is_read_or_refused_cleanly(text):
    with contextlib.suppress(SymqueueError):
        assert isinstance(read_model(text), Model)


FORMULAS = st.recursive(
    st.sampled_from(["0", "1", "-2", "0.5", "x", "y", "oo", "pi", "1j", "X[x]"]),
    lambda inner: (
        st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*/^"), inner)
        | calls(
            ["sqrt", "log", "exp", "abs", "max", "floor", "factorial", "binomial", "LambertW", "tan", "f"],
            inner,
            2,
        )
    ),
    max_leaves=4,
)
CLAIMS = st.builds("{} {} {}".format, FORMULAS, st.sampled_from(["==", "<", ">=", "!="]), FORMULAS)


@settings(max_examples=100, **SEEDED)
@given(CLAIMS, st.lists(CLAIMS, max_size=1))
def test_any_claim_gets_a_verdict_or_is_refused_cleanly(claim, assumptions):
    with contextlib.suppress(SymqueueError):
        verdict = check_identity(claim, assuming=assumptions, time_limit=0.3)
        assert (verdict.counterexample is not None) >= (verdict.status == "refuted")


def test_threads_get_the_same_answers_and_leave_the_callers_precision():
    def work(digits):
        queue = MG1(0.9, Gamma(2.5, 2.5))
        return (
            queue.busy_period.moment(3, digits=digits),
            queue.number_in_system.pmf(20, digits=digits),
            queue.waiting_time.sf(2, digits=digits),
            queue.waiting_time.moment(digits // 10),
            check_identity(f"sqrt(x^2) + 1e-{digits} == abs(x)").counterexample,
        )

    jobs = [12, 20, 30, 20, 12, 30]
    with mpmath.workdps(7), ThreadPoolExecutor(3) as pool:
        before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
        together = list(pool.map(work, jobs))
        assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before
    alone = {digits: work(digits) for digits in set(jobs)}
    assert together == [alone[digits] for digits in jobs]
