"""`symqueue derive`: the checked derivation for one model, with its laws put in at each step."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from symqueue.cli.build import templates_option, time_limit_option
from symqueue.cli.progress import progress


@click.command("derive", short_help="Write the worked, checked derivation for a model.")
@click.argument("model")
@click.argument("queries", nargs=-1, metavar="[QUERY]...")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to write it: a .tex, .pdf, .html or .md file.  [default: Markdown on standard output]",
)
@time_limit_option
@templates_option
def command(
    model: str,
    queries: tuple[str, ...],
    output: Path | None,
    time_limit: float | None,
    templates: Path | None,
) -> None:
    """Run the bundled derivations on MODEL, and write the steps that lead to each QUERY.

    MODEL and QUERY are as for `symqueue solve`. With no QUERY, all its random quantities are derived.

    \b
    Examples:
      symqueue derive M/D/1 -o md1.pdf
      symqueue derive 'MG1(0.9, Gamma(2, 2))' 'waiting_time.mean()' -o wait.html
      symqueue derive 'MG1(lam, Uniform(0, b))' number_in_system -o number.tex
    """
    from symqueue.emit.markdown_document import markdown
    from symqueue.emit.worked_steps import checked_format
    from symqueue.proof import time_limit as limits
    from symqueue.queues.derivations import StepFailed

    if output is not None:
        checked_format(output)
    try:
        with progress() as working_on, limits.time_limit(time_limit):
            steps, notes = _derive(model, queries, working_on)
            working_on("Writing")
            warnings = () if output is None else steps._save(output, templates)
    except StepFailed as failure:
        click.echo(f"{failure}\nA derivation did not pass for this model. Nothing was written.", err=True)
        raise SystemExit(1) from None
    for note in [*notes, *(f"TeX: {warning}" for warning in warnings)]:
        click.echo(note, err=True)
    if output is None:
        click.echo(markdown(steps._document, templates), nl=False)
    else:
        click.echo(f"Wrote {len(steps)} steps to {output}", err=True)


def _derive(text: str, queries: tuple[str, ...], working_on: Callable[[str], None]) -> tuple[Any, list[str]]:
    from symqueue.emit.worked_steps import Steps
    from symqueue.emit.worked_values import value_line
    from symqueue.laws.quantity import Quantity
    from symqueue.queues import derivations
    from symqueue.queues.model_text import read_model
    from symqueue.queues.query_text import Query, read_query

    model = read_model(text)
    subjects, asked, notes = [], [], []
    for target in [read_query(model, query) for query in queries] or [model]:
        if isinstance(target, Quantity):
            subjects.append(derivations.subject_of(target))
            continue
        if isinstance(target, Query):
            asked.append(target)
            if isinstance(target.owner, Quantity):
                subject = derivations.subject_of(target.owner, target.name)
            else:
                subject = derivations.Subject(target.name)
            if derivations.has_scripts(model, subject):
                subjects.append(subject)
                continue
            notes.append(f"No script derives {subject.name}: its value follows the model's other results.")
        subjects += derivations.usual_subjects(model)
    values = [value_line(query) for query in asked]
    worked = derivations.work(model, dict.fromkeys(subjects), bool(queries) and not notes, working_on)
    notes += [f"Left out {part}: {reason}" for part, reason in worked.left_out.items()]
    return Steps(model, worked, values), notes
