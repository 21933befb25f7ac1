"""The `swelllib` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import sys
from typing import Annotated, NoReturn

import typer

from swelllib import InputError, __version__
from swelllib._cli._discover import discover
from swelllib._cli._heave import heave
from swelllib._cli._homework import homework, mark
from swelllib._cli._pi import pi
from swelllib._cli._reproduce import copy, reproduce
from swelllib._cli._rerun import rerun
from swelllib._cli._tables import models, predict, read
from swelllib._running import NotebookError, interrupt_on_signals

# Without Rich markup, a unit in square brackets stays in the help and in error messages.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (reproduce, read, rerun, predict, heave, models, pi, discover, copy, homework, mark):
    # Left to itself, Typer cuts each summary short at the edge of the terminal.
    app.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"swelllib {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reproduce five papers on the swelling of clays, and rerun their models on your own tests."""


def _stop(message: object, status: int) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    """Run the command line. Exits 0 on success, 1 when a notebook fails and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    interrupt_on_signals()
    try:
        app(prog_name="swelllib")
    except InputError as error:
        _stop(error, 2)
    except NotebookError as error:
        if error.name == InputError.__name__:
            _stop(error.message, 2)
        _stop(error, 1)
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else error, 2)
