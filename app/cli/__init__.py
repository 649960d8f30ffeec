"""The command line. Each command imports what it needs when it runs, so that help comes at once."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from rollplan.cli import asking, exporting, fitting, planning, serving, simulating, tuning, what_if
from rollplan.cli.screen import tell
from rollplan.language import ENGLISH, speaking
from rollplan.language.choice import SETTING, configured, named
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
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
    language: Annotated[
        str | None,
        typer.Option(envvar=SETTING, metavar="L", help="en or pt: of messages, reports and pages."),
    ] = None,
) -> None:
    if language:
        if not (chosen := named(language)):
            raise InputError(f"--language or {SETTING}: expected en or pt, found {language!r}")
        os.environ[SETTING] = chosen  # The daemon's threads and workers read it there.
        context.with_resource(speaking(chosen))


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 without a valid plan, and 2 on bad input or usage."""
    gc.set_threshold(50_000)  # At the default, collecting takes a third of a large plant's time.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="rollplan")
    except InputError as error:
        with speaking(configured() or ENGLISH):
            for fault in error.faults:
                tell(f"error: {fault}", "red")
        sys.exit(2)
