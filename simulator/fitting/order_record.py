"""The orders that were seen to arrive, and what became of each."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.simulator.fitting.history import Fact, History

_TOGETHER = timedelta(minutes=1)


@dataclass
class SeenOrder:
    """The lines of an order that came in one period, and are due in one period."""

    placed: int
    due: int
    daytime: bool = False
    """It came during working hours, and not with others: an export causes only one replan."""
    first: dict[LineKey, float] = field(default_factory=dict)
    last: dict[LineKey, float] = field(default_factory=dict)
    """The units of each line as ordered, and as they stood when the order fell due."""
    moved: bool = False
    """Its date was changed."""

    @property
    def notice(self) -> int:
        """No simulated order is due sooner than in the next period."""
        return max(1, self.due - self.placed)


@dataclass(frozen=True)
class OrderRecord:
    """All orders that were placed in some periods."""

    orders: list[SeenOrder]
    periods: range
    from_table: bool = False

    def lines(self) -> list[tuple[SeenOrder, str, float]]:
        """With their items and units."""
        return [(x, key[2], units) for x in self.orders for key, units in x.first.items()]


def of_table(plant: Plant) -> OrderRecord:
    """The earliest 1% are left out if they lie far before the rest, as a wrong date would."""
    past = sorted((x for x in plant.history if x.item in plant.items), key=lambda x: x.placed)
    if not past:
        return OrderRecord([], range(0), True)
    first, usual, last = past[0].placed, past[len(past) // 100].placed, past[-1].placed
    first = usual if usual - first > (last - usual) / 4 else first
    orders = [
        SeenOrder(x.placed, x.due, first={("", "", x.item): x.quantity})
        for x in past
        if x.placed >= first
    ]
    return OrderRecord(orders, range(first, last + 1), True)


def of_events(history: History, booked: int) -> OrderRecord:
    """`booked` is the last period of the opening order book's span.

    A real plant's first orders may be a whole export, so their period is not counted.
    """
    reader = _Reader(history)
    for fact in history.facts:
        if fact.standing in ("observed", "opening"):
            reader.read(fact)
    orders, periods = list(reader.arrived.values()), history.periods
    if history.simulated:
        periods = _after_run_in(orders, periods, booked)
    elif reader.first_news is None:
        periods = range(0)
    else:  # Orders that come before the day's work have not come yet for the last period.
        periods = range(max(reader.first_news, history.first) + 1, periods.stop - reader.early)
    return OrderRecord([x for x in orders if x.placed in periods], periods)


def _after_run_in(orders: list[SeenOrder], periods: range, booked: int) -> range:
    """Some scenarios hold back the orders that would fall due within the opening book's span."""
    if not orders or periods.start >= booked:
        return periods
    later = range(booked, periods.stop) if orders[-1].placed >= booked else periods
    notices = [x.notice for x in orders if x.placed in later]
    expected = sum(min(len(periods), max(0, booked - x)) for x in notices) / max(1, len(later))
    if sum(x.due <= booked for x in orders) >= expected / 2:
        return periods
    shortest = sorted(notices)[len(notices) // 5]
    return range(max(periods.start, booked - shortest + 1), periods.stop)


class _Reader:
    """Follows each order line through the events."""

    def __init__(self, history: History) -> None:
        self._history, self._calendar = history, history.plant.calendar
        self.arrived: dict[tuple[str, int, int], SeenOrder] = {}
        self.first_news: int | None = None
        self.early = False
        """Whether any order came before its period's work began."""
        self._latest: datetime | None = None
        self._known: dict[str, dict[LineKey, SeenOrder]] = defaultdict(dict)

    def read(self, fact: Fact) -> None:
        match event := fact.event:
            case ev.OrderPlaced(line) | ev.OrderStated(line) | ev.OrderChanged(line):
                order = self._known[line.order].get(line.key)
                again = order and order.due < min(fact.period, line.due)
                if not order or (again and isinstance(event, ev.OrderPlaced)):
                    self._open(fact, line)
                elif not (isinstance(event, ev.OrderStated) and _was_shipped(event.balance)):
                    self._revise(order, line.key, line.quantity, fact.period)
                    order.moved |= line.due != order.due
            case ev.OrderCancelled(name):
                for key, order in self._known[name].items():
                    if event.covers(key):
                        self._revise(order, key, 0.0, fact.period)

    def _open(self, fact: Fact, line: OrderLine) -> None:
        """A line that was in the opening book, or has had a shipment, did not just arrive."""
        order = SeenOrder(0, line.due)
        if (
            fact.standing == "observed"
            and not isinstance(fact.event, ev.OrderChanged)
            and line.item in self._history.plant.items
            and not line.shipped
            and line.quantity > TOLERANCE
        ):
            self.first_news = fact.period if self.first_news is None else self.first_news
            hour = self._calendar.hours_before(fact.period, fact.at)
            early = not self._history.simulated and fact.at < self._calendar.moment(fact.period, 0)
            self.early |= early
            daytime = 0 < hour < self._calendar.hours(fact.period) - TOLERANCE
            if not self._history.simulated:
                daytime &= not self._latest or abs(fact.at - self._latest) > _TOGETHER
            order, self._latest = SeenOrder(fact.period - early, line.due, daytime), fact.at
            order = self.arrived.setdefault((line.order, order.placed, line.due), order)
        order.first[line.key] = order.last[line.key] = line.quantity
        self._known[line.order][line.key] = order

    @staticmethod
    def _revise(order: SeenOrder, key: LineKey, units: float, period: int) -> None:
        """A line that goes once it is due was wanted: an export drops it when it has shipped."""
        if period < order.due:
            order.last[key] = units


def _was_shipped(balance: ev.Balance) -> bool:
    return balance.shipped or balance.afresh
