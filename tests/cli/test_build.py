import pytest
from click.testing import CliRunner

from support.tex import require_tex
from symqueue.cli.main import main
from symqueue.emit import pdf

SCRIPT = '''
from symqueue import derivation

@derivation("A square")
def square(d):
    """A square, multiplied out."""
    d.variable("x")
    d.conclude(d.calc("(1 + x)**2").eq("1 + 2*x + x**2"))
'''


@pytest.fixture(autouse=True)
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "square.py").write_text(SCRIPT)
    return tmp_path / "square.py"


def build(*options):
    return CliRunner().invoke(main, ["build", "square.py", *options], catch_exceptions=False)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_without_tex_it_succeeds_and_says_how_to_get_the_pdf(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = build()
    assert run.exit_code == 0
    assert "texlive-latex-recommended" in run.stderr
    assert "1 + 2 x + x^{2}" in (tmp_path / "output/latex/square.tex").read_text()
    assert not list(tmp_path.rglob("*.pdf"))


def test_two_builds_give_the_same_bytes_and_a_pdf_can_be_rebuilt(tmp_path, script):
    require_tex()
    assert build("--out", "one").stderr == ""
    script.write_text(SCRIPT.replace("A square", "Another title"))
    assert build("--out", "two folder").exit_code == 0
    script.write_text(SCRIPT)
    assert build("--out", "two folder").exit_code == 0
    assert (tmp_path / "one/symqueue.pdf").read_bytes().startswith(b"%PDF")
    assert contents(tmp_path / "one") == contents(tmp_path / "two folder")


def test_check_fails_until_the_folder_is_built_and_writes_nothing(tmp_path, script):
    assert build("--check").exit_code == 1
    assert not (tmp_path / "output").exists()
    build("--no-pdf")
    assert build("--check").exit_code == 0
    before = contents(tmp_path / "output")
    script.write_text(SCRIPT.replace("multiplied out", "expanded"))
    run = build("--check")
    assert run.exit_code == 1
    assert "stale" in run.stderr and "square.tex" in run.stderr
    assert contents(tmp_path / "output") == before


def test_a_wrong_step_leaves_the_earlier_output_whole(tmp_path, script):
    build("--no-pdf")
    before = contents(tmp_path / "output")
    script.write_text(SCRIPT.replace("2*x", "3*x"))
    run = build()
    assert run.exit_code == 1
    assert "square.py:8" in run.stderr
    assert contents(tmp_path / "output") == before


def test_a_failure_of_tex_leaves_the_earlier_output_whole(tmp_path, script, monkeypatch):
    require_tex()
    build("--no-pdf")
    before = contents(tmp_path / "output")
    script.write_text(SCRIPT.replace("multiplied out", "expanded"))
    monkeypatch.setattr(pdf, "_REPRODUCIBLE", r"\nosuchcommand")
    run = build()
    assert run.exit_code == 2
    assert "Undefined control sequence" in run.stderr and "--no-pdf" in run.stderr
    assert contents(tmp_path / "output") == before


def test_a_template_can_extend_the_bundled_one(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/document.html.j2").write_text(
        '<% extends "bundled/document.html.j2" %><% block head %><meta name="mine"><% endblock %>'
    )
    assert build("--templates", "mine", "--no-pdf").exit_code == 0
    page = (tmp_path / "output/html/index.html").read_text(encoding="utf-8")
    assert '<meta name="mine">' in page and "A square" in page


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("fragment.tex", b"", "Did you mean fragment.tex.j2"),
        ("fragment.tex.j2", b"\n<% if %>", "fragment.tex.j2:2"),
        ("fragment.tex.j2", b'<% include "gone" %>', "no template gone"),
        ("fragment.tex.j2", b"\xe9", "UTF-8"),
    ],
)
def test_a_faulty_template_is_bad_input(tmp_path, name, content, message):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / name).write_bytes(content)
    run = build("--templates", "mine")
    assert run.exit_code == 2 and message in run.stderr
    assert not (tmp_path / "output").exists()
