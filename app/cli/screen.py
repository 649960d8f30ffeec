"""Results go to standard output; notes, errors and progress go to standard error."""

import math
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import RenderableType

COMPILING = "Compiling the search kernels in the background: once for each kind of plant."
FIRST_PLAN = (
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
    """One line, unwrapped and free of markup."""
    from rich.console import Console

    from rollplan.reports.terminal.widgets import plain

    Console(stderr=stderr).print(plain(text, style), soft_wrap=True)


def tell(text: str, style: str = "") -> None:
    say(text, style, stderr=True)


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
    left = (TimeRemainingColumn(), TextColumn("left")) if time_left else ()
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
            task, completed=min(share, 0.999), description=caption
        )


def describe_search(cost: float, bound: float) -> str:
    if cost == math.inf:
        return "looking for a first plan"
    return f"best {cost:,.2f}" + (f", bound {bound:,.2f}" if math.isfinite(bound) else "")


@contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM calls `action`. A second does what it usually does."""
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def interrupted(*_: object) -> None:
        restore()
        action()

    for number in usual:
        signal.signal(number, interrupted)
    try:
        yield
    finally:
        restore()
