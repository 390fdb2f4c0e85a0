"""The library's commands. Each imports what it needs, so that help and refusals come at once."""

import io
import signal
import sys

import typer

from elaan.cli.add import add
from elaan.cli.evaluate import evaluate
from elaan.cli.export import export
from elaan.cli.fetch import fetch
from elaan.cli.fit import fit
from elaan.cli.forecast import forecast
from elaan.cli.inspect import inspect
from elaan.cli.plan import plan
from elaan.cli.predict import predict
from elaan.cli.report import report
from elaan.errors import ElaanError

commands = typer.Typer(
    help="Where US households will not answer the census or a survey, and why.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


for command in (fit, forecast, add, predict, export, plan, report, inspect, evaluate, fetch):
    commands.command()(command)


def run(app: typer.Typer) -> None:
    """Run a command, and turn a refusal or an interruption into one line and an exit code."""
    # Raising on a termination signal lets a file that is half written be removed.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app()
    except ElaanError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: Out of memory. Close other programs, or use fewer tracts or columns.")
