import pytest
from click.testing import CliRunner

from support.tex import require_tex
from symqueue.cli.main import main
from symqueue.errors import UnsupportedError
from symqueue.laws.quantity import Quantity
from symqueue.queues import derivations, plain
from symqueue.queues.model import ModelQuantity


def derive(*arguments):
    return CliRunner().invoke(main, ["derive", *map(str, arguments)], catch_exceptions=False)


def test_the_law_is_put_in_at_each_step_and_the_value_follows():
    run = derive("MG1(0.9, Gamma(2, 2))", "waiting_time.mean()")
    assert run.exit_code == 0
    assert run.stdout.count("(29 - 9 z)^{2}") > 5  # a(z) = (2/(2 + 0.9 (1 - z)))^2
    assert r"\frac{27}{4}" in run.stdout  # 0.9 * 1.5 / (2 * 0.1)


def test_a_long_transform_gives_a_clean_pdf(tmp_path):
    require_tex()
    run = derive(
        "MG1(lam, Discrete([1, 2, 5], [0.5, 0.3, 0.2]))", "number_in_system.mean()", "-o", tmp_path / "a.pdf"
    )
    assert run.exit_code == 0 and "TeX:" not in run.stderr
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_law_without_a_third_moment_still_gets_its_mean():
    run = derive("MG1(2, General(moments=[0.2, 0.1]))", "waiting_time")
    assert run.exit_code == 0
    assert r"\frac{1}{6}" in run.stdout  # 2 * 0.1 / (2 * 0.6)


def test_a_result_is_kept_as_far_as_it_holds(monkeypatch):
    def first_moment_only(quantity, n, digits=None):
        if n > 1:
            raise UnsupportedError("there is no second moment")
        return Quantity.moment(quantity, n, digits=digits)

    monkeypatch.setattr(ModelQuantity, "moment", first_moment_only)
    run = derive("MG1(0.5, Deterministic(1))", "waiting_time")
    assert run.exit_code == 0 and "Left out the end" in run.stderr
    assert "w_{1} &=" in run.stdout and "w_{2}" not in run.stdout
    assert "The general result goes on, but there is no second moment." in run.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["M/D/1", "-o", "a.docx"], ".tex, .pdf, .html, .md"),
        (["M/D/1", "wating_time"], "did you mean waiting_time"),
        (["M/D/1", "service.mean()"], "given, not derived"),
        (["MG1(1.2, Deterministic(1))", "waiting_time"], "its load is 1.2"),
    ],
)
def test_bad_input(arguments, message):
    run = derive(*arguments)
    assert run.exit_code == 2 and message in run.stderr


def test_nothing_is_written_if_the_library_departs_from_the_derivation(tmp_path, monkeypatch):
    monkeypatch.setattr(plain.Plain, "sojourn_time", plain.Plain.waiting_time)
    run = derive("M/D/1", "sojourn_time", "-o", tmp_path / "a.md")
    assert run.exit_code == 1 and "waiting_time.py" in run.stderr
    assert not (tmp_path / "a.md").exists()


def test_an_unstable_queue_gets_what_holds_at_any_load():
    run = derive("MG1(1.2, Deterministic(1))")
    assert run.exit_code == 0
    assert "The double transform from any start" in run.stdout
    assert "balance equations" not in run.stdout and "Left out" in run.stderr


def test_a_value_with_no_script_of_its_own_is_given_and_said_to_be_so(monkeypatch):
    table = {"MG1": {"number_in_system": ["pollaczek_khinchine/balance_equations"]}}
    monkeypatch.setattr(derivations, "_tables", lambda: table)
    run = derive("MG1(1, Exponential(4))", "busy_period.mean()")
    assert run.exit_code == 0 and "No script derives busy_period" in run.stderr
    assert r".mean()} &= \frac{1}{3}" in run.stdout
    assert derive("MG1(1, Exponential(4))", "busy_period").exit_code == 2


@pytest.mark.parametrize("method", ["moment", "lst"])
def test_a_crash_in_a_script_fails_and_is_not_just_left_out(monkeypatch, method):
    def crash(quantity, argument, digits=None):
        if argument == 1:
            return Quantity.moment(quantity, 1, digits=digits)
        raise NameError("a bug")

    monkeypatch.setattr(ModelQuantity, method, crash)
    run = derive("MG1(0.5, Deterministic(1))", "waiting_time")
    assert run.exit_code == 1 and "NameError: a bug" in run.stderr
    assert run.stdout == ""
