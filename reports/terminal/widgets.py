"""Text and tables for a terminal. Users' text is never taken for markup."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from rollplan.language import _
from rollplan.reports.content.formatting import number

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object, style: str = "") -> Text:
    """Text that is shown as it is: never markup, and with control characters spelled out."""
    return Text(_CONTROLS.sub(lambda found: repr(found[0])[1:-1], str(text)), style)


def table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], below: str = ""
) -> Table:
    """A column whose name ends in ">" is set to the right."""
    shown = Table(
        title=plain(title, "bold"),
        caption=plain(below) if below else None,
        box=box.SIMPLE_HEAD,
        title_justify="left",
        caption_justify="left",
        collapse_padding=True,
        min_width=max(len(title), min(len(below), 76)),
    )
    for column in columns:
        shown.add_column(
            column.rstrip(">"), justify="right" if column.endswith(">") else "left", overflow="fold"
        )
    for row in rows:
        shown.add_row(*map(plain, row))
    return shown


def right(*columns: str) -> list[str]:
    return [f"{column}>" for column in columns]


def caption(left_out: int, *remarks: str) -> str:
    """Says how many rows a table leaves out, if any."""
    more = _("and {count} more").format(count=number(left_out)) if left_out > 0 else ""
    return "; ".join(filter(None, (more, *remarks)))


def facts(rows: Iterable[tuple[str, str]]) -> Table:
    """Names beside their values."""
    shown = Table.grid(padding=(0, 2))
    shown.add_column(style="bold", no_wrap=True)
    shown.add_column(overflow="fold")
    for name, value in rows:
        shown.add_row(plain(name), plain(value))
    return shown
