"""`symqueue new`: a folder with a working derivation, a paper that inputs it, and a CI workflow."""

import os
import shlex
from pathlib import Path

import click

from symqueue import resources
from symqueue.errors import ParameterError

# A file of templates/project is stored under a name that no tool acts on.
_FILES = {
    "mm1_mean.py": "mm1_mean.py.txt",
    "paper.tex": "paper.tex.txt",
    "README.md": "README.md.txt",
    "pytest.ini": "pytest.ini.txt",
    "requirements.txt": "requirements.txt.txt",
    ".gitignore": "gitignore.txt",
    ".github/workflows/derivations.yml": "derivations.yml.txt",
}
# A repository usually has these already, and the project works with its own.
_OPTIONAL = ("README.md", ".gitignore")


@click.command("new", short_help="Start a project of your own derivations.")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Write a small working derivation into DIR, with a paper that inputs it and a CI workflow.

    No existing file is overwritten.

    \b
    Example:
      symqueue new my_paper
    """
    existing = [name for name in _FILES if os.path.lexists(folder / name)]
    if in_the_way := [name for name in existing if name not in _OPTIONAL]:
        raise ParameterError(
            f"{folder} already holds {', '.join(in_the_way)}; choose another folder. Nothing was written."
        )
    for name, source in _FILES.items():
        if name in existing:
            click.echo(f"Kept your {folder / name}", err=True)
            continue
        text = (resources.TEMPLATES / "project" / source).read_text(encoding="utf-8")
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
        click.echo(folder / name)
    click.echo(
        f"\nNext:\n  cd {shlex.quote(str(folder))}\n  symqueue check .\n  symqueue build .\n"
        "  latexmk -pdf paper.tex\n"
        "The workflow stops until you add the git URL or the wheel of symqueue to requirements.txt.",
        err=True,
    )
