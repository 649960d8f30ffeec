"""Takes order lines. A batch is taken whole or not at all, and one sent again changes nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from rollplan.config import values as v
from rollplan.config.names import Names
from rollplan.config.order_book import read_order_lines, set_aside
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.order_changes import renumbered, restate
from rollplan.daemon.storage.journal import Journal
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.orders import OrderLine, Unplanned


@dataclass(frozen=True)
class OrderImport:
    """What a batch of order lines changed in the order book."""

    changes: list[tuple[OrderLine | None, OrderLine | None]]
    """Each line before and after."""
    unchanged: int
    set_aside: tuple[Unplanned, ...] = ()

    def counts(self) -> dict[str, int]:
        added = sum(before is None for before, _ in self.changes)
        cancelled = sum(after is None for _, after in self.changes)
        counts = {"added": added, "updated": len(self.changes) - added - cancelled}
        return (
            counts | {"unchanged": self.unchanged} | ({"cancelled": cancelled} if cancelled else {})
        )


def take_orders(
    journal: Journal,
    rows: Iterable[Record],
    faults: Faults,
    *,
    from_file: bool = False,
    complete: bool = False,
    preview: bool = False,
    new: bool = False,
) -> OrderImport:
    """A file's codes are matched loosely, and its lines for unknown items are set aside.

    A `complete` book cancels the open lines that it lacks. `new` lines may not be known.
    """
    if from_file:
        named_rows = [(row, row.need("order", v.TEXT)) for row in rows]
        rows = takewhile(lambda _: not faults.flooded, (row for row, _ in named_rows))
    has_line: list[bool] = []
    with journal.writing() as records:
        plant, open_lines = journal.plant, journal.state.orders
        whole, name = {line.order: line.whole for line in open_lines.values()}, v.TEXT
        if from_file:
            delivered = records.delivered_orders({order for _, order in named_rows})
            name = v.adopted_by(Names({*whole, *delivered}))
        read = read_order_lines(
            _noting_lines(rows, has_line), plant, whole, order_name=name, any_item=from_file
        )
        faults.raise_any()
        lines, unknown = set_aside(read, plant)
        pairs = list(zip(has_line, read, strict=True))
        unnamed = {(x.order, x.item) for stated, x in pairs if x.line == "1" and not stated}
        moved_up = {group for group in unnamed if (group[0], "1", group[1]) not in open_lines}
        lines = tuple(
            renumbered(lines, (x for x in open_lines.values() if (x.order, x.item) in moved_up))
        )
        named = {x.key[:2] for stated, x in pairs if stated and x.item in plant.items}
        sent = {line.key for line in lines}
        gone = [key for key in open_lines if key not in sent and (complete or key[:2] in named)]
        cancelled = [ev.OrderCancelled(*key) for key in gone]
        shipped = records.shipped(sent - open_lines.keys())
        if new and (used := [x for x in lines if x.key in open_lines or x.key in shipped]):
            raise InputError(
                *(f"{line} exists, or has been delivered; use another name" for line in used)
            )
        events = restate(journal.state.after(cancelled), shipped, lines)
        changes: list[tuple[OrderLine | None, OrderLine | None]] = [
            (open_lines.get(event.line.key), event.line)
            for event in events
            if event.line.key in sent
        ]
        dropped = [(open_lines[key], None) for key in gone if from_file]
        if not preview:
            journal.happen(records, [*cancelled, *events])
    return OrderImport([*changes, *dropped], len(lines) - len(changes), unknown)


def _noting_lines(rows: Iterable[Record], has_line: list[bool]) -> Iterator[Record]:
    """Notes which rows name their line, so that the rows themselves need not be kept."""
    for row in rows:
        has_line.append(row.has("line"))
        yield row


def cancel_order(journal: Journal, event: ev.OrderCancelled) -> int:
    """Returns how many open lines it took."""
    with journal.writing() as records:
        count = len(journal.state.covered(event))
        journal.happen(records, [event] if count else [])
    return count


def order_row(line: OrderLine) -> dict[str, Any]:
    """The columns of the orders table, and how far the line has got."""
    return {
        "order": line.order,
        "line": line.line,
        "item": line.item,
        "quantity": line.quantity,
        "due_period": line.due,
        "release_period": line.release or None,
        "late_cost": line.late_cost,
        "delivery": "whole" if line.whole else "partial",
        "customer": line.customer,
        "shipped": line.shipped,
        "open": line.open,
    }
