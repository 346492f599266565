"""`symqueue check`: checks derivation scripts, or one identity."""

import contextlib
import gc
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from symqueue.proof.summary import Summary

STATUSES = ("proved", "cited", "numeric", "undecided", "refuted")


@click.command("check")
@click.argument("paths", nargs=-1, type=click.Path(path_type=Path), metavar="[PATH]...")
@click.option("--identity", metavar="'A == B'", help="Check one identity in place of scripts.")
@click.option("--assume", multiple=True, metavar="RELATION", help="An assumption for --identity; repeatable.")
@click.option(
    "--allow-numeric", is_flag=True, help="Accept steps that agree to 30 digits but are not proved."
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="A step that takes longer is undecided. Default: 10."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    paths: tuple[Path, ...],
    identity: str | None,
    assume: tuple[str, ...],
    allow_numeric: bool,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Check every step of derivation scripts (default: the bundled ones).

    A script is Python, and is run.

    \b
    Examples:
      symqueue check
      symqueue check my_paper/ --json
      symqueue check --identity 'sqrt(x^2) == x' --assume 'x >= 0'
    """
    if identity is not None and paths:
        raise click.UsageError("Give either scripts or --identity, not both.")
    if identity is None and assume:
        raise click.UsageError("--assume goes with --identity; a script states its own with d.assume(...).")
    if "sympy" not in sys.modules:
        # SymPy reads this on import. One script outruns its default of 1,000 entries.
        os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
    from symqueue.proof import time_limit as limits

    with limits.time_limit(time_limit):
        if identity is None:
            sys.exit(_check_scripts(paths, allow_numeric, as_json))
        sys.exit(_check_identity(identity, assume, allow_numeric, as_json))


def _check_scripts(paths: tuple[Path, ...], allow_numeric: bool, as_json: bool) -> int:
    from symqueue.proof.summary import summaries

    # SymPy makes many small objects and few cycles; at its usual pace the collector takes 6% of the time.
    gc.set_threshold(50_000)
    # What a script prints must not mix with the results.
    with contextlib.redirect_stdout(sys.stderr):
        results = summaries(paths, allow_numeric)
    if as_json:
        click.echo(json.dumps({"results": [_as_json(result) for result in results]}, indent=2))
    else:
        _print_table(results)
        for result in results if paths else ():
            for condition in result.conditions if result.ok else ():
                click.echo(f"{result.id} holds provided that {condition}")
    for result in results:
        for line in result.failures:
            click.echo(line, err=True)
    if any(result.broken for result in results):
        return 2
    return 0 if all(result.ok for result in results) else 1


def _as_json(result: "Summary") -> dict[str, object]:
    return {
        "id": result.id,
        "label": result.label,
        "ok": result.ok,
        "steps": {status: result.counts.get(status, 0) for status in STATUSES},
        "rests_on": result.rests_on,
        "conditions": result.conditions,
    }


def _print_table(results: "list[Summary]") -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    shown = [s for s in STATUSES if s in ("proved", "cited") or any(s in r.counts for r in results)]
    table = Table(
        "result", *(Column(s, justify="right") for s in (*shown, "conditions")), "", box=None, pad_edge=False
    )
    for result in results:
        verdict = Text("ok", "green") if result.ok else Text("FAILED", "bold red")
        table.add_row(
            Text(result.id),
            *(str(result.counts.get(s, 0)) for s in shown),
            str(len(result.conditions)),
            verdict,
        )
    Console(width=max(len(result.id) for result in results) + 75).print(table)
    passed = sum(result.ok for result in results)
    click.echo(f"{passed} of {len(results)} results pass.")


def _check_identity(identity: str, assume: tuple[str, ...], allow_numeric: bool, as_json: bool) -> int:
    from symqueue.notation.text import plain
    from symqueue.proof.identity import check_identity
    from symqueue.proof.report import evidence_lines

    verdict = check_identity(identity, assuming=list(assume))
    ok = bool(verdict) or (allow_numeric and verdict.status == "numeric")
    conditions = [plain(condition) for condition in verdict.conditions]
    if as_json:
        found = verdict.counterexample
        report = {
            "status": str(verdict.status),
            "ok": ok,
            "conditions": conditions,
            "counterexample": None if found is None else {name: str(value) for name, value in found.items()},
        }
        click.echo(json.dumps(report, indent=2))
    else:
        click.echo(
            f"{verdict.status}, where {' and '.join(conditions)}" if ok and conditions else verdict.status
        )
        if not ok:
            for line in evidence_lines(verdict.residual, verdict.counterexample, verdict.reason):
                click.echo(line)
        if not ok and verdict.status == "numeric":
            click.echo("Agreement to 30 digits is not a proof; --allow-numeric accepts it.", err=True)
    return 0 if ok else 1
