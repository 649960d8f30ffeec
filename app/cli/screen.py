"""Results go to standard output; notes, errors and progress go to standard error."""

import math
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rollplan.language import N_, _, pgettext
from rollplan.language.notation import local_numbers
from rollplan.language.sentences import translated

if TYPE_CHECKING:
    from rich.console import RenderableType

COMPILING = N_("Compiling the search kernels in the background: once for each kind of plant.")
FIRST_PLAN = N_(
    "That is a first plan, and it has passed the checker. The full search follows the compiling, "
    "in under a minute. Ctrl-C keeps this plan."
)


def show(*parts: "RenderableType", stderr: bool = False) -> None:
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    console = Console(highlight=False, stderr=stderr, width=None if stream.isatty() else 120)
    for part in parts:
        console.print(part)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    """One line, unwrapped and free of markup. An English one is put into the spoken language."""
    from rich.console import Console

    from rollplan.reports.terminal.widgets import plain

    Console(stderr=stderr).print(plain(translated(text), style), soft_wrap=True)


def tell(text: str, style: str = "") -> None:
    say(text, style, stderr=True)


def tell_notes(*notes: str) -> None:
    for note in notes:
        tell(f"note: {note}", "yellow")


@contextmanager
def progress_bar(*, time_left: bool = False) -> Iterator[Callable[[float, str], None]]:
    """Gives a function of the share done and a caption. It draws only on a terminal."""
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TextColumn,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    console = Console(stderr=True)
    left = (TimeRemainingColumn(), TextColumn(pgettext("time", "left"))) if time_left else ()
    columns = BarColumn(20), TimeElapsedColumn(), *left, TextColumn("{task.description}")
    with Progress(
        *columns,
        console=console,
        speed_estimate_period=3600,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, caption: bar.update(
            task, completed=min(share, 0.999), description=translated(caption)
        )


def describe_search(cost: float, bound: float) -> str:
    if cost == math.inf:
        return _("looking for a first plan")
    text = _("best {cost}, bound {bound}") if math.isfinite(bound) else _("best {cost}")
    return text.format(cost=local_numbers(f"{cost:,.2f}"), bound=local_numbers(f"{bound:,.2f}"))


@contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM calls `action`. A second does what it usually does."""
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def interrupted(*_ignored: object) -> None:
        restore()
        action()

    for number in usual:
        signal.signal(number, interrupted)
    try:
        yield
    finally:
        restore()
