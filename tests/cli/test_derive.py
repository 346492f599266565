import pytest
from click.testing import CliRunner

from support.tex import require_tex
from symqueue.cli.main import main
from symqueue.queues import plain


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


def test_a_result_is_kept_as_far_as_it_holds():
    run = derive("MG1(0.8, Lomax(2.5, 1.5))", "served_in_busy_period")
    assert run.exit_code == 0
    assert "F^*(y) = Z(y)" in run.stdout
    assert "The general result goes on" in run.stdout and "Left out the end" in run.stderr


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
