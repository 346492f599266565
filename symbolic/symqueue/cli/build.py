"""`symqueue build`: check the derivations, then write the document and the Python modules."""

from pathlib import Path
from typing import Any

import click

from symqueue.cli.progress import progress

_PDF = "symqueue.pdf"
_HTML = "html/index.html"

templates_option = click.option(
    "--templates",
    metavar="DIR",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of templates that replace the bundled ones of the same names.",
)
time_limit_option = click.option(
    "--time-limit", type=float, metavar="SECONDS", help="A step that takes longer is undecided. Default: 10."
)


@click.command("build", short_help="Check derivations and write them as LaTeX, HTML, PDF and Python.")
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out",
    metavar="DIR",
    default="output",
    show_default=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to.",
)
@click.option("--check", is_flag=True, help="Write nothing; fail if a file is stale, missing or left over.")
@click.option("--no-pdf", is_flag=True, help="Do not run TeX.")
@click.option(
    "--allow-numeric", is_flag=True, help="Accept steps that agree numerically; they are marked so."
)
@time_limit_option
@templates_option
def command(
    paths: tuple[Path, ...],
    out: Path,
    check: bool,
    no_pdf: bool,
    allow_numeric: bool,
    time_limit: float | None,
    templates: Path | None,
) -> None:
    """Check derivation scripts, and write them as LaTeX, HTML and, where TeX is installed, as a PDF.

    A PATH is a script or a folder of scripts. With none, the bundled derivations are built, together with
    Python modules of their formulas. If a step does not pass, nothing is written. A script is Python,
    and is run.

    \b
    Examples:
      symqueue build
      symqueue build my_derivations --out paper/generated
      symqueue build --check
    """
    results = _checked(paths, allow_numeric, time_limit)
    # The HTML and the PDF are not meant to be committed, so --check leaves them out.
    files = _generate(results, not paths, templates, with_html=not check)
    if check:
        _compare(out, files)
    else:
        _write(out, files, pdf_wanted=not no_pdf)


def _say(line: str) -> None:
    click.echo(line, err=True)


def _checked(paths: tuple[Path, ...], allow_numeric: bool, seconds: float | None) -> list[Any]:
    from symqueue.proof.loader import check_paths
    from symqueue.proof.report import failure_lines
    from symqueue.proof.time_limit import time_limit

    with progress() as working_on, time_limit(seconds):
        working_on("Checking")
        results = check_paths(list(paths))
    if failed := [result for result in results if not result.passes(allow_numeric)]:
        for result in failed:
            _say("\n".join(failure_lines(result, allow_numeric)))
        _say(f"{len(failed)} of {len(results)} results did not pass. Nothing was written.")
        is_broken = any(problem.broken for result in failed for problem in result.problems)
        raise SystemExit(2 if is_broken else 1)
    return results


def _generate(results: list[Any], bundled: bool, templates: Path | None, with_html: bool) -> dict[str, str]:
    """The text files of the build, by their place in the output folder."""
    from symqueue.emit.compose import compose
    from symqueue.emit.figures import bundled_figures
    from symqueue.emit.html_document import html_page
    from symqueue.emit.latex_document import latex_files

    if bundled:
        document = compose(results, "The Single-Server Queue", bundled_figures())
    else:
        document = compose(results, "Derivations")
    files = {f"latex/{name}": source for name, source in latex_files(document, templates).items()}
    if with_html:
        files[_HTML] = html_page(document, templates)
    if bundled:
        from symqueue.emit.python import bundled_modules

        files |= {f"python/{name}": source for name, source in bundled_modules().items()}
    return files


def _compare(out: Path, files: dict[str, str]) -> None:
    from symqueue.emit.output_folder import differences, with_banners

    if found := differences(out, with_banners(files)):
        _say("\n".join([*found, "Run the same command without --check to bring the folder up to date."]))
        raise SystemExit(1)
    click.echo(f"{out} is up to date ({len(files)} files).")


def _write(out: Path, files: dict[str, str], pdf_wanted: bool) -> None:
    from symqueue.emit import output_folder, pdf
    from symqueue.emit.latex_document import MAIN_FILE

    contents = output_folder.with_banners(files)
    if pdf_wanted and pdf.has_tex():
        contents[_PDF] = _typeset(files)
    for path in output_folder.update(out, contents):
        _say(f"Removed {path}, which an earlier build had left.")
    click.echo(f"LaTeX   {out / 'latex' / MAIN_FILE}")
    click.echo(f"HTML    {out / _HTML}")
    if any(name.startswith("python/") for name in files):
        click.echo(f"Python  {out / 'python'}")
    if _PDF in contents:
        click.echo(f"PDF     {out / _PDF}")
        return
    if pdf_wanted:
        _say(
            "No PDF was made, because pdflatex is not installed. Install TeX and build again (on Debian or "
            "Ubuntu: apt install texlive-latex-recommended lmodern), or take the latex folder to a machine "
            f"that has TeX and run: latexmk -pdf {MAIN_FILE}"
        )
    if (out / _PDF).exists():
        _say(f"{out / _PDF} was left as it was, and may be out of date.")


def _typeset(files: dict[str, str]) -> bytes:
    from symqueue.emit import output_folder, pdf
    from symqueue.emit.latex_document import MAIN_FILE

    sources = {name.removeprefix("latex/"): text for name, text in files.items() if name.startswith("latex/")}
    try:
        compiled = pdf.compile_pdf(sources, MAIN_FILE, output_folder.mark(_PDF))
    except pdf.TexError as error:
        raise pdf.TexError(f"{error}\nNothing was written. With --no-pdf the other files are.") from None
    for warning in compiled.warnings:
        _say(f"TeX: {warning}")
    return compiled.content
