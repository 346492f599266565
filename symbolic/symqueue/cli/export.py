"""`symqueue export`: a model's formulas as a standalone Python module."""

import click

from symqueue.cli.progress import progress


@click.command(
    epilog="""\b
Examples:
  symqueue export M/D/1 -o md1.py
  symqueue export 'MG1(lam, Gamma(k, mu))' --order 5 -o gamma.py
  symqueue export M/G/1 --target mpmath -o general.py"""
)
@click.argument("model")
@click.option("--order", type=int, default=4, show_default=True, metavar="N", help="The highest moment.")
@click.option(
    "--target",
    type=click.Choice(["numpy", "math", "mpmath"]),
    default="numpy",
    show_default=True,
    help="What the module computes with: arrays, the standard library alone, or any precision.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, allow_dash=True),
    default="-",
    metavar="FILE",
    help="Where to write the module.  [default: standard output]",
)
def command(model: str, order: int, target: str, output: str) -> None:
    """Write the moments and transforms of MODEL as a Python module.

    MODEL is written as in Python, 'MG1(0.9, Gamma(2, 2))', or in Kendall's shorthand, M/D/1. Names in
    it become arguments of the functions. The module does not need symqueue or SymPy.
    """
    from pathlib import Path

    from symqueue.emit.python import export
    from symqueue.emit.whole_file import write_whole
    from symqueue.queues.model_text import read_model

    with progress() as working_on:
        module = export(read_model(model), order, target, working_on)
    if output == "-":
        click.echo(module.source, nl=False)
    else:
        write_whole(Path(output), module.source)
        click.echo(f"Wrote {len(module.functions)} functions to {output}", err=True)
    for reason, names in module.left_out.items():
        click.echo(f"Left out {', '.join(names)}: {reason}", err=True)
