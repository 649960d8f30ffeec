"""A what-if's answer, for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from rollplan.language import _
from rollplan.reports.content.formatting import percent
from rollplan.reports.content.what_if.changes import described
from rollplan.reports.content.what_if.findings import figures, notes, order_verdicts, summary
from rollplan.reports.terminal.widgets import plain, table
from rollplan.simulator.what_if.comparison import Comparison

_MOST_ORDERS = 15


def what_if_view(found: Comparison) -> Iterator[RenderableType]:
    yield from (plain(line, "bold") for line in described(found.question))
    yield ""
    yield from map(plain, summary(found))
    sides = f"{_('As it is')}>", f"{_('With the change')}>"
    rows = figures(found)
    columns = ["", *sides, f"{_('Difference')}>", f"{_('Interval')}>", ""]
    used = [at for at in range(len(columns)) if any(row[at] for row in rows)]
    yield table("", [columns[at] for at in used], ([row[at] for at in used] for row in rows))
    if found.orders:
        verdicts = order_verdicts()
        chances = (
            (x.order, percent(x.as_is, 0), percent(x.changed, 0), verdicts[x.verdict])
            for x in found.orders[:_MOST_ORDERS]
        )
        more = len(found.orders) - _MOST_ORDERS
        caption = _("and {count} more, which --out lists").format(count=more) if more > 0 else ""
        yield table(
            _("Each order's chance of being on time"), [_("Order"), *sides, ""], chances, caption
        )
    yield from (plain(note, "dim") for note in notes(found))
