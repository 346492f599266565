from click.testing import CliRunner

from support.tex import require_tex
from symqueue.cli.main import main
from symqueue.emit.pdf import compile_pdf


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_a_new_project_checks_builds_and_compiles_from_elsewhere(tmp_path):
    project = tmp_path / "my paper"
    assert run("new", project).exit_code == 0
    assert "pytest" in (project / ".github/workflows/derivations.yml").read_text()
    assert run("build", project, "--out", project / "output", "--no-pdf").exit_code == 0
    assert run("check", project).exit_code == 0
    require_tex()
    sources = {path.relative_to(project).as_posix(): path.read_text() for path in project.rglob("*.tex")}
    assert compile_pdf(sources, "paper.tex").warnings == ()


def test_the_workflow_never_asks_a_package_index_for_symqueue(tmp_path):
    run("new", tmp_path)
    lines = (tmp_path / "requirements.txt").read_text().splitlines()
    assert [line for line in lines if not line.startswith("#")] == ["pytest>=8"]
    workflow = (tmp_path / ".github/workflows/derivations.yml").read_text()
    assert workflow.count("pip install") == workflow.count("pip install -r requirements.txt") == 1
    assert workflow.index("::error file=requirements.txt") < workflow.index("run: pytest")


def test_it_overwrites_nothing(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    (tmp_path / "paper.tex").write_text("mine")
    refused = run("new", tmp_path)
    assert refused.exit_code == 2 and "paper.tex" in refused.stderr
    assert len(list(tmp_path.iterdir())) == 2
    (tmp_path / "paper.tex").unlink()
    assert run("new", tmp_path).exit_code == 0
    assert (tmp_path / "README.md").read_text() == "mine"
