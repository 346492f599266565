"""`symqueue solve`: answers queries about a model, or prints a summary of it."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from symqueue.cli.progress import progress
from symqueue.errors import SymqueueError

_SUMMARY_DIGITS = 6
_PLOTTED = ("waiting_time", "number_in_system", "state", "step")


@click.command("solve", short_help="Answer queries about a model, or print a summary of it.")
@click.argument("model")
@click.argument("queries", nargs=-1, metavar="[QUERY]...")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--latex", is_flag=True, help="Print LaTeX: the exact form wherever there is one.")
@click.option("--digits", type=click.IntRange(1, 10_000), metavar="N", help="Give numbers, to N digits.")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Draw the distributions asked about, with a log tail, as .png, .svg or .pdf.",
)
def command(
    model: str, queries: tuple[str, ...], as_json: bool, latex: bool, digits: int | None, plot: Path | None
) -> None:
    """Answer each QUERY about MODEL. With none, print the load, means, variances and percentiles.

    MODEL is written as in Python, or in Kendall's shorthand. A QUERY is what would follow `queue.` in
    Python; a class of a priority queue is [0], [1] and so on.

    \b
    Examples:
      symqueue solve 'MG1(0.9, Gamma(2, 2))'
      symqueue solve 'MG1(0.9, Deterministic(1))' 'waiting_time.quantile(0.99)'
      symqueue solve M/G/1 'waiting_time.var()' --latex
      symqueue solve 'MG1(2, Empirical("times.csv"))' waiting_time --plot wait.png
      symqueue solve 'MG1(1, Exponential(2))' 'number_in_system.pmf(range(5))' --json
    """
    if as_json and latex:
        raise click.UsageError("Give either --json or --latex, not both.")
    with progress() as working_on:
        work = _Work(model, queries, plot)
        work.solve(digits, latex, working_on)
        if plot is not None:
            working_on("Drawing")
            work.draw(plot)
    if as_json:
        work.print_json(digits)
    elif latex:
        work.print_latex(digits)
    else:
        work.print_text(digits)
    for reason, left_out in work.reasons().items():
        click.echo(f"Gaps in {', '.join(left_out)}: {reason}", err=True)
    if plot is not None:
        click.echo(f"Wrote {plot}", err=True)


class _Work:
    """The queries that were asked, which must all be answered, and a summary, which may have gaps."""

    def __init__(self, model: str, texts: tuple[str, ...], plot: Path | None) -> None:
        from symqueue.emit.answer_plot import check_plot
        from symqueue.queues.model_text import read_model
        from symqueue.queues.query_text import Query, read_query
        from symqueue.queues.summary import Summary

        if plot is not None:
            check_plot(plot)
        self.model, self.has_queries = read_model(model), bool(texts)
        self.asked: list[Query] = []
        self.summary = Summary()
        for text in texts or ["queue"]:
            target = read_query(self.model, text)
            if isinstance(target, Query):
                self.asked.append(target)
                continue
            if not hasattr(target, "__iter__") and getattr(target, "_quantity_names", None):
                target._require_stable("its state")
            self.summary.add(target, "" if target is self.model else text.strip())
        self.extra = [*self.summary.figures.values()]
        self.extra += [query for row in self.summary.rows.values() for query in row.values()]
        self.answers: dict[str, Any] = {}
        self.failures: dict[str, SymqueueError] = {}

    def solve(self, digits: int | None, latex: bool, working_on: Callable[[str], None]) -> None:
        from symqueue.queues.answers import answer

        for query in self.asked:
            working_on(query.text)
            self.answers[query.text] = answer(query, digits, exact=latex or None)
        for query in self.extra:
            working_on(query.text)
            try:
                self.answers.setdefault(query.text, answer(query, digits, exact=False))
            except SymqueueError as error:
                self.failures[query.text] = error
        if self.failures and all(found.query.name == "load" for found in self.answers.values()):
            raise next(iter(self.failures.values()))

    def draw(self, path: Path) -> None:
        from symqueue.emit.answer_plot import write_plot
        from symqueue.laws.quantity import Quantity

        chosen = dict(self.summary.quantities)
        if not self.has_queries:
            usual = {name: x for name, x in chosen.items() if name.rpartition(".")[2] in _PLOTTED}
            known = {name: x for name, x in usual.items() if f"{name}.quantile(0.5)" in self.answers}
            chosen = known or usual
        for query in self.asked:
            if isinstance(query.owner, Quantity):
                chosen.setdefault(query.text.rpartition(f".{query.name}")[0].strip(), query.owner)
        if not chosen:
            raise SymqueueError("--plot needs a random quantity among the queries, such as waiting_time")
        write_plot(path, repr(self.model), chosen)

    def reasons(self) -> dict[str, list[str]]:
        """The rows and figures of the summary that have gaps, under the reason."""
        rows = {query.text: label for label, row in self.summary.rows.items() for query in row.values()}
        grouped: dict[str, list[str]] = {}
        for text, error in self.failures.items():
            labels = grouped.setdefault(str(error), [])
            if rows.get(text, text) not in labels:
                labels.append(rows.get(text, text))
        return grouped

    def print_json(self, digits: int | None) -> None:
        from symqueue.emit.answer_text import as_json, shown_digits

        results = [as_json(found, shown_digits(found, digits)) for found in self.answers.values()]
        missing = [{"query": text, "reason": str(error)} for text, error in self.failures.items()]
        click.echo(json.dumps({"model": repr(self.model), "results": results, "missing": missing}, indent=2))

    def print_latex(self, digits: int | None) -> None:
        from symqueue.emit.answer_text import as_latex, shown_digits

        for text, found in self.answers.items():
            if len(self.answers) > 1:
                click.echo(f"% {' '.join(text.split())}")
            click.echo(as_latex(found, shown_digits(found, digits)))

    def print_text(self, digits: int | None) -> None:
        from symqueue.emit.answer_text import as_text, decimal, shown_digits

        def brief(query: Any) -> str:
            found = self.answers.get(query.text)
            if found is None or found.number is None:
                return "-" if found is None else as_text(found, 0)
            return decimal(found.number, digits or _SUMMARY_DIGITS)

        lines = [
            (q.text, as_text(self.answers[q.text], shown_digits(self.answers[q.text], digits)))
            for q in self.asked
        ]
        if len(lines) == 1 and not self.extra:
            click.echo(lines[0][1])
            return
        lines += [(label, brief(q)) for label, q in self.summary.figures.items() if q.text in self.answers]
        rows = self.summary.rows
        cells = [query for row in rows.values() for query in row.values() if query.text in self.answers]
        # Formulas are too wide for a table.
        in_lines = any(self.answers[query.text].number is None for query in cells)
        lines += [(query.text, brief(query)) for query in cells if in_lines]
        for label, value in lines:
            click.echo(f"{label:{max(len(label) for label, _ in lines)}}  {value}")
        if cells and not in_lines:
            columns = [*dict.fromkeys(name for row in rows.values() for name, q in row.items() if q in cells)]
            table = [[label, *(brief(row[name]) for name in columns)] for label, row in rows.items()]
            _print_table(["", *columns], table, after_blank_line=bool(lines))


def _print_table(header: list[str], rows: list[list[str]], after_blank_line: bool) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table("", *(Column(name, justify="right") for name in header[1:]), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(Text, row))
    if after_blank_line:
        click.echo()
    # Wide enough that no digit is ever cut off.
    Console(width=sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True))).print(table)
