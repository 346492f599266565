"""`symqueue build`: check the derivations, then write the document and the Python modules."""

from pathlib import Path

import click

_PDF = "symqueue.pdf"
_HTML = "html/index.html"

templates_option = click.option(
    "--templates",
    metavar="DIR",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of templates that replace the bundled ones of the same names.",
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
@templates_option
def command(paths: tuple[Path, ...], out: Path, check: bool, no_pdf: bool, templates: Path | None) -> None:
    """Check derivation scripts, and write them as LaTeX, HTML and, where TeX is installed, as a PDF.

    A PATH is a script or a folder of scripts. With none, the bundled derivations are built, together with
    Python modules of their formulas. If a step does not pass, nothing is written.

    \b
    Examples:
      symqueue build
      symqueue build my_derivations --out paper/generated
      symqueue build --check
    """
    # The HTML and the PDF are not meant to be committed, so --check leaves them out.
    files = _generate(paths, templates, with_html=not check)
    if check:
        _compare(out, files)
    else:
        _write(out, files, pdf_wanted=not no_pdf)


def _say(line: str) -> None:
    click.echo(line, err=True)


def _generate(paths: tuple[Path, ...], templates: Path | None, with_html: bool) -> dict[str, str]:
    """The text files of the build, by their place in the output folder."""
    from symqueue.emit.compose import compose
    from symqueue.emit.figures import bundled_figures
    from symqueue.emit.html_document import html_page
    from symqueue.emit.latex_document import latex_files
    from symqueue.proof.loader import check_paths
    from symqueue.proof.report import failure_lines

    results = check_paths(list(paths))
    if failed := [result for result in results if not result.ok]:
        for result in failed:
            _say("\n".join(failure_lines(result, False)))
        _say(f"{len(failed)} of {len(results)} results did not pass. Nothing was written.")
        raise SystemExit(1)
    if paths:
        document = compose(results, "Derivations")
    else:
        document = compose(results, "The Single-Server Queue", bundled_figures())
    files = {f"latex/{name}": source for name, source in latex_files(document, templates).items()}
    if with_html:
        files[_HTML] = html_page(document, templates)
    if not paths:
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
