"""What an export's rows say is still open, and the entries for that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from rollplan.config.order_book import OrderRow
from rollplan.daemon.intake.corrections.lines import LineHistory
from rollplan.daemon.intake.orders.changes import differs
from rollplan.daemon.storage.entries import Entry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.balances import with_balance
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.state import State

Stated = tuple[OrderLine, ev.Balance]


def balance_of(
    row: OrderRow, known: OrderLine | None, past: LineHistory | None, *, shipped: bool
) -> ev.Balance | None:
    """None where the row only says how much was ordered.

    Where what has gone was `shipped`, a plain quantity that falls to what is open is a balance.
    """
    ordered, left, delivered, status, dropped = row.amounts
    _, last, gone = past.balances[-1] if past and past.balances else (None, None, 0.0)
    if left is None:
        changed = shipped and known and abs(ordered - known.quantity) > TOLERANCE
        if known and changed and (ordered <= known.open + TOLERANCE or (last and last.afresh)):
            return ev.Balance(ordered, None, True, afresh=bool(ordered))
        return None
    goes_back = known and gone > TOLERANCE and abs(left - known.open - gone) <= TOLERANCE
    if known and goes_back and delivered is None:  # One of the two exports was stale.
        delivered = max(0.0, known.shipped - gone)
    left_the_stock = shipped and (status in ("open", "closed") or delivered is not None)
    is_stale = known and dropped >= known.open  # Some programs leave an invoiced line's balance.
    return ev.Balance(left, delivered, left_the_stock, kept=0.0 if is_stale else dropped)


def with_moves(stated: list[Stated], plain: list[OrderLine], state: State) -> list[Stated]:
    """What an order's line loses and another of the same item gains was not shipped, unless it was
    due: an order that is called off week by week gains a line as it loses one."""
    gains: dict[tuple[str, str], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    falls = []
    for at, (line, balance) in enumerate(stated):
        known = state.orders.get(line.key)
        if (change := balance.open - (known.open if known else 0.0)) > 0:
            gains[line.order, line.item][line.due] += change
        elif known and change and balance.shipped and balance.delivered is None:
            falls.append((at, known, -change - balance.kept))
    for line in plain if falls else ():
        known = state.orders.get(line.key)
        gains[line.order, line.item][line.due] += line.quantity - (known.quantity if known else 0)
    found = list(stated)
    for at, known, fall in sorted(falls, key=lambda each: -each[1].due):
        own, (line, balance) = gains.get((known.order, known.item), {}), stated[at]
        for due in sorted(own, key=lambda due: due != known.due):
            if own[due] > 0 and (due == known.due or known.due > state.period):
                moved = max(0.0, min(fall, own[due]))
                own[due], fall = own[due] - moved, fall - moved
                balance = replace(balance, kept=balance.kept + moved)
        found[at] = line, balance
    return found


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
        if not (changes or reported or balance.missing):
            return
        more = known and line.open > max(0.0, known.open) + TOLERANCE
        if more and reported and not self._happened:
            self.overruled.append(line)
        if known and not balance.shipped and line.shipped > known.shipped + TOLERANCE:
            self.unreported.append(line)
        if abs(gone) > TOLERANCE:
            self.moved.add(line.item)
        if gone > TOLERANCE:
            yield Entry(ev.Shipped(*line.key, gone, implied=True), self._now)
        implies = (self._held_from, gone) if known and balance.shipped else None
        yield Entry(ev.OrderStated(line, balance), self._now, None, self._happened, None, implies)
