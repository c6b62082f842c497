"""The `misfault` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import io
import sys
import warnings
from typing import Annotated, Any

import typer

from misfault.cli import catalogs, corridor, feeder, fields, flight, one_case, run, screen, studies, waves, workbench
from misfault.cli.groups import Commands, add_commands
from misfault.cli.terminal import exit_status, print_error
from misfault.version import __version__

_LAST = ("fields", "flight", "corridor", "rf", "scatter")


class _SwingFirst(Commands):
    def list_commands(self, ctx: Any) -> list[str]:
        return [*(name for name in self.commands if name not in _LAST), *_LAST]


app = typer.Typer(
    cls=_SwingFirst, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
add_commands(app, one_case.new, one_case.check, run.run, one_case.view)
add_commands(app, studies.sweep, studies.span_limit, studies.limit, studies.clearing_time, studies.risk, studies.fix)
add_commands(app, screen.screen, feeder.plan, feeder.locate)
add_commands(app, workbench.workbench, catalogs.conductors, catalogs.structures, flight.flight, waves.scatter)
app.add_typer(fields.app, name="fields")
app.add_typer(corridor.app, name="corridor")
app.add_typer(waves.app, name="rf")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"misfault {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Will a fault swing these wires into each other? Start with `misfault new`, then `misfault run case.toml`."""


def main(arguments: list[str] | None = None) -> None:
    # Loading numba makes a million objects that live to the end. Searching them for garbage takes a fifth of a run.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot hold every character of a title
    try:
        # A library's warnings speak of its own source. They are shown only if Python was asked for them.
        with warnings.catch_warnings(record=not sys.warnoptions):
            app(arguments, prog_name="misfault")
    except Exception as error:
        print_error(error)
        sys.exit(exit_status(error))
