"""The `symqueue` command: finds its subcommands and turns errors into exit statuses."""

from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from symqueue import __version__
from symqueue.errors import SymqueueError

# Each is a module of this package that defines `command`.
COMMANDS = ("build", "check", "derive", "export", "new", "solve")


class BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return import_module(f"symqueue.cli.{cmd_name}").command
        hint = "".join(f" Did you mean '{name}'?" for name in get_close_matches(cmd_name, COMMANDS, n=1))
        raise click.UsageError(f"No such command '{cmd_name}'.{hint}", ctx)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SymqueueError as error:
            raise BadInput(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise BadInput(f"{place}{error.strerror or error}") from None


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symqueue")
def main() -> None:
    """Derive the formulas of single-server queues, check every step, and emit LaTeX and Python.

    Exit status: 0 success, 1 a check did not pass, 2 bad input.
    """
