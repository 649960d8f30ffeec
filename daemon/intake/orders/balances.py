"""The entries for what an export says is still open."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from rollplan.config.order_book import OrderRow
from rollplan.daemon.intake.corrections.lines import LineHistory
from rollplan.daemon.intake.orders.changes import differs
from rollplan.daemon.storage.entries import Entry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.balances import with_balance
from rollplan.models.orders import LineKey, OrderLine


def balance_of(row: OrderRow, known: OrderLine | None, *, shipped: bool) -> ev.Balance | None:
    """None where the row only says how much was ordered.

    Where what has gone was `shipped`, a plain quantity that falls to what is open is a balance.
    """
    ordered, left, delivered, status = row.amounts
    if left is not None:
        left_the_stock = shipped and (status in ("open", "closed") or delivered is not None)
        return ev.Balance(left, delivered, left_the_stock)
    fell = known and ordered < known.quantity - TOLERANCE and ordered <= known.open + TOLERANCE
    return ev.Balance(ordered, None, True, afresh=bool(ordered)) if shipped and fell else None


class Balances:
    """Of one export. `held_from` is when a count begins to hold what it shows as shipped."""

    def __init__(
        self,
        open_lines: Mapping[LineKey, OrderLine],
        past: Mapping[LineKey, LineHistory],
        now: datetime,
        happened: datetime | None,
        held_from: int,
    ) -> None:
        self._open, self._past, self._held_from = open_lines, past, held_from
        self._now, self._happened = happened or now, happened
        self.moved: set[str] = set()
        """The items of which it shows more or fewer as shipped than were reported."""
        self.overruled: list[OrderLine] = []
        """The lines of which it has more open than is left after what was reported."""
        self.unreported: list[OrderLine] = []
        """Those that it shows as delivered, without that leaving the stock."""

    def entries(self, stated: OrderLine, balance: ev.Balance) -> Iterator[Entry]:
        """A balance that changes nothing is kept only where it confirms a report."""
        past = self._past.get(stated.key)
        known = self._open.get(stated.key) or (past.line if past else None)
        line, gone = with_balance(known, stated if balance.open else known or stated, balance)
        reported = past.reported if past else 0.0
        if stated.key in self._open:
            changes = differs(line, self._open[stated.key])
        else:
            changes = balance.open > TOLERANCE
        if not (changes or reported):
            return
        if (
            known
            and reported
            and line.open > max(0.0, known.open) + TOLERANCE
            and not self._happened
        ):
            self.overruled.append(line)
        if known and not balance.shipped and line.shipped > known.shipped + TOLERANCE:
            self.unreported.append(line)
        if abs(gone) > TOLERANCE:
            self.moved.add(line.item)
        if gone > TOLERANCE:
            yield Entry(ev.Shipped(*line.key, gone, implied=True), self._now)
        implies = (self._held_from, gone) if known and balance.shipped else None
        yield Entry(ev.OrderStated(line, balance), self._now, None, self._happened, None, implies)

    def missing(self, key: LineKey) -> Iterator[Entry]:
        return self.entries(self._open[key], ev.Balance(0.0, None, True, missing=True))
