"""An order's lines as their history adds up, in the order in which things happened."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from rollplan.daemon.storage.ledger import Ledger, Posting
from rollplan.models import events as ev
from rollplan.models.balances import with_balance
from rollplan.models.orders import LineKey, OrderLine


@dataclass
class LineHistory:
    """One line, open or not."""

    line: OrderLine
    """A cancelled one has the quantity that had shipped by then."""
    cancelled: bool = False
    balances: list[tuple[Posting, ev.Balance, float]] = field(default_factory=list)
    """Each export's, with the units that it shows to have left the stock unreported."""
    reported: float = 0.0
    """The units reported as shipped since the last of them."""
    last: Posting | None = None

    @property
    def vanished(self) -> Posting | None:
        """It was last taken as shipped, only because a complete export lacked it."""
        posting, balance, gone = self.balances[-1] if self.balances else (None, None, 0)
        return posting if balance and balance.missing and gone and posting == self.last else None


def histories(
    ledger: Ledger, orders: Collection[str], toggled: Collection[int] = ()
) -> dict[LineKey, LineHistory]:
    """Of the `toggled` events, those that stand are left out and the reversed ones count."""
    postings = ledger.of_orders(orders)
    events = ledger.events(x.event for own in postings.values() for x in own if x.kind != "shipped")
    found: dict[LineKey, LineHistory] = {}
    for own in postings.values():
        standing = (x for x in own if x.live != (x.event in toggled))
        found |= {each.line.key: each for each in _replay(ledger, standing, events)}
    return found


def _replay(
    ledger: Ledger, postings: Iterable[Posting], events: Mapping[int, ev.Event]
) -> Iterable[LineHistory]:
    lines: dict[int | None, LineHistory] = {}
    shipped: dict[int | None, float] = {}  # Not yet in the lines, which are slow to change.

    def up_to_date(name: int | None) -> LineHistory | None:
        if (own := lines.get(name)) and (units := shipped.pop(name, 0.0)):
            own.line = replace(own.line, shipped=own.line.shipped + units)
            own.reported += units
        return own

    for posting in postings:
        event = events.get(posting.event)
        if event is None:
            shipped[posting.detail] = shipped.get(posting.detail, 0.0) + posting.units
            if posting.detail in lines:
                lines[posting.detail].last = posting
        elif isinstance(event, ev.OrderCancelled):
            for name in [name for name, own in lines.items() if event.covers(own.line.key)]:
                own = up_to_date(name) or lines[name]
                own.line = replace(own.line, quantity=min(own.line.quantity, own.line.shipped))
                own.cancelled, own.last = True, posting
        elif isinstance(event, ev.OrderPlaced | ev.OrderChanged | ev.OrderStated):
            name = ledger.line_id(event.line.key)
            lines[name] = _restated(up_to_date(name), posting, event)
            if isinstance(event, ev.OrderStated):
                shipped.pop(name, None)  # What left before the line was known is in its balance.
    return [up_to_date(name) or lines[name] for name in lines]


def _restated(
    own: LineHistory | None,
    posting: Posting,
    event: ev.OrderPlaced | ev.OrderChanged | ev.OrderStated,
) -> LineHistory:
    known, own = own.line if own else None, own or LineHistory(event.line)
    if isinstance(event, ev.OrderStated):
        own.line, gone = with_balance(known, event.line, event.balance)
        own.balances.append((posting, event.balance, gone))
        own.reported = 0.0
    elif own.cancelled and isinstance(event, ev.OrderChanged):
        return own
    elif known:
        quantity = known.quantity if posting.kind == "edited" else event.line.quantity
        own.line = replace(event.line, quantity=quantity, shipped=known.shipped)
    own.cancelled, own.last = False, posting
    return own
