"""The `symqueue` command: finds its subcommands and turns errors into exit statuses."""

import io
import os
import sys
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
        _prepare_output(ctx)
        try:
            return super().invoke(ctx)
        except SymqueueError as error:
            raise BadInput(str(error)) from None
        except (OverflowError, MemoryError, RecursionError) as error:
            raise BadInput(f"the numbers or the formulas are too large to work with ({error!r})") from None
        # Click would exit with 1 for these two, which means that a check did not pass.
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            _discard_output()
            ctx.exit(141)
        except OSError as error:
            if not error.filename:
                _discard_output()
            place = f"{error.filename}: " if error.filename else ""
            raise BadInput(f"{place}{error.strerror or error}") from None


def _prepare_output(ctx: click.Context) -> None:
    """Documents are UTF-8 whatever the locale, and exact answers may have any number of digits."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    ctx.call_on_close(lambda: sys.set_int_max_str_digits(limit))


def _discard_output() -> None:
    """If standard output cannot be written, keep Python from trying again, and complaining, as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symqueue")
def main() -> None:
    """Derive the formulas of single-server queues, check every step, and emit LaTeX and Python.

    Exit status: 0 success, 1 a check did not pass, 2 bad input.
    """
