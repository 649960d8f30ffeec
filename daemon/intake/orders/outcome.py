"""What came of a batch of order lines, as its sender is told."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from rollplan.config.records import name_some
from rollplan.daemon.intake.orders.changes import differs
from rollplan.daemon.storage.entries import Entry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine, Unplanned

LISTED_AGAIN = "Listed again, so not shipped: {}."
OVERRULED = (
    "More is open than the shipments reported have left, and the file's balance is used: {}. If "
    "a report was wrong, reverse it."
)
UNREPORTED = (
    "Delivered, but not reported, so the stock is as it was: {}. With gone=shipped they would "
    "leave it."
)
_CUT = (
    "Closed, since no more is ordered than has shipped: {}. If the quantity is what is still open, "
    "name its column as open under [columns]."
)


@dataclass
class OrderImport:
    """What a batch of order lines changed in the order book."""

    listed: list[OrderLine] = field(default_factory=list)
    """Its open lines, as it gives them."""
    changes: list[tuple[OrderLine | None, OrderLine | None]] = field(default_factory=list)
    """Each line before and after. A cancelled one is None, and a delivered one has none open."""
    unchanged: int = 0
    delivered: int = 0
    set_aside: tuple[Unplanned, ...] = ()
    notes: list[str] = field(default_factory=list)
    unconfirmed: str | None = None

    def counts(self) -> dict[str, int]:
        added = sum(before is None for before, _ in self.changes)
        closed = {"cancelled": sum(x is None for _, x in self.changes), "shipped": self.delivered}
        counts = {"added": added, "updated": len(self.changes) - added - sum(closed.values())}
        return counts | {"unchanged": self.unchanged} | {k: x for k, x in closed.items() if x}

    def compare(
        self,
        before: Mapping[LineKey, OrderLine],
        after: Mapping[LineKey, OrderLine],
        entries: Iterable[Entry],
        listed: Sequence[LineKey],
        dropped: Sequence[LineKey],
    ) -> None:
        """Takes the changes from the open lines themselves, so it says what really happened."""
        kinds, cut = ev.OrderPlaced | ev.OrderChanged | ev.OrderStated, []
        events = {x.event.line.key: x.event for x in entries if isinstance(x.event, kinds)}
        for at, key in enumerate((*listed, *dropped)):
            old, line, event = before.get(key), after.get(key), events.get(key)
            if old and not line and isinstance(event, ev.OrderChanged):
                line = replace(event.line, shipped=old.shipped)
                cut += [line] * (line.quantity > 0)
            elif old and not line and isinstance(event, ev.OrderStated):
                gone = event.line.shipped > old.shipped + TOLERANCE
                line, self.delivered = event.line if gone else None, self.delivered + gone
            if differs(line, old) if old and line else old or line:
                self.changes.append((old, line))
            else:
                self.unchanged += at < len(listed)
        self.remark(_CUT, cut)

    def remark(self, note: str, lines: Sequence[OrderLine]) -> None:
        if lines:
            self.notes.append(note.format(name_some([f"{x.order} ({x.item})" for x in lines])))
