"""The command line. Each command imports what it needs when it runs, so that help comes at once."""

import gc
import io
import sys
from typing import Annotated

import typer

from rollplan.cli import asking, exporting, fitting, planning, serving, simulating, tuning, what_if
from rollplan.cli.screen import tell
from rollplan.models.errors import InputError

app = typer.Typer(
    help="Rolling-horizon production planning for small foundries and bottling plants.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    serving.demo,
    planning.init,
    planning.plan,
    planning.check,
    asking.promise,
    asking.why,
    asking.charge,
    what_if.what_if,
    simulating.simulate,
    simulating.study,
    fitting.fit,
    tuning.tune,
    serving.serve,
    serving.backup,
    serving.prune,
    planning.methods,
    exporting.export,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"rollplan {version('rollplan')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 without a valid plan, and 2 on bad input or usage."""
    gc.set_threshold(50_000)  # At the default, collecting takes a third of a large plant's time.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="rollplan")
    except InputError as error:
        for fault in error.faults:
            tell(f"error: {fault}", "red")
        sys.exit(2)
