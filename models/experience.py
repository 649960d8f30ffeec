"""What a running plant remembers of its orders and its scrap, for policies to learn from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from rollplan.models import events as ev
from rollplan.models.orders import LineKey, OrderLine

MOST_PERIODS, MOST_ROWS, OUTPUT_PERIODS = 120, 15_000, 30
"""The oldest periods are forgotten once there are more of them, or more rows of orders."""


@dataclass(frozen=True, slots=True)
class PeriodSeen:
    """One period's orders and output. It is stored, so its fields keep their names."""

    period: int
    orders: tuple[tuple[str, int, float, float], ...] = ()
    """An item, a due period, the units newly ordered, and the change to those ordered before."""
    output: tuple[tuple[str, float, float], ...] = ()
    """An item, the units made, good or bad, and the bad ones."""
    book: bool = False
    """Its orders are the first that were seen, so they may have been placed at any time before."""


@dataclass
class Experience:
    """The latest periods' orders and output. It is part of `State`, and so a fold of events."""

    closed: tuple[PeriodSeen, ...] = ()
    orders: dict[tuple[str, int], tuple[float, float]] = field(default_factory=dict)
    output: dict[str, tuple[float, float]] = field(default_factory=dict)
    """These two are of the open period."""

    @classmethod
    def of(cls, periods: Iterable[PeriodSeen], open_lines: Iterable[OrderLine]) -> "Experience":
        """The reverse of `periods`. Without any, all that is known is the open lines."""
        if not (given := tuple(periods)):
            fresh = cls()
            for line in open_lines:
                fresh._add(line, new=line.open)
            return fresh
        orders = {(item, due): (new, change) for item, due, new, change in given[-1].orders}
        return cls(given[:-1], orders, {item: (made, bad) for item, made, bad in given[-1].output})

    def copy(self) -> "Experience":
        return Experience(self.closed, dict(self.orders), dict(self.output))

    def periods(self, period: int) -> tuple[PeriodSeen, ...]:
        """All of it, ending with the open `period`."""
        orders = tuple((*key, *units) for key, units in self.orders.items())
        output = tuple((item, *units) for item, units in self.output.items())
        book = bool(orders) and not any(seen.orders for seen in self.closed)
        return *self.closed, PeriodSeen(period, orders, output, book)

    def note(self, event: ev.Event, period: int, lines: Mapping[LineKey, OrderLine]) -> None:
        """One step of the fold. `period` and the open `lines` are as they were before it."""
        match event:
            case ev.Produced(_, item, units) | ev.Scrapped(_, item, units):
                made, bad = self.output.get(item, (0.0, 0.0))
                self.output[item] = made + units, bad + units * isinstance(event, ev.Scrapped)
            case ev.OrderPlaced(line) | ev.OrderStated(line) if line.key not in lines:
                if line.open > 0:
                    self._add(line, new=line.open)
            case ev.OrderPlaced(line) | ev.OrderChanged(line) if line.key in lines:
                old = lines[line.key]
                self._revise(old, line, line.quantity - old.quantity, period)
            case ev.OrderStated(line):  # A balance that falls has mostly been shipped.
                old = lines[line.key]
                self._revise(old, line, max(0.0, line.open - old.open), period)
            case ev.Renamed():
                self._rename(event.items)
            case ev.PeriodClosed(closing) if closing >= period:
                self.closed, self.orders, self.output = _latest(self.periods(period)), {}, {}

    def cancel(self, line: OrderLine, period: int) -> None:
        """A line that goes once it is due was wanted: an export drops it when it has shipped."""
        if line.due > period:
            self._add(line, change=-line.open)

    def _revise(self, old: OrderLine, new: OrderLine, more: float, period: int) -> None:
        if old.due != new.due:
            self._add(old, change=-old.open)
            self._add(new, change=max(0.0, old.open + more))
        elif more > 0 or (more and old.due > period):
            self._add(new, change=max(more, -old.open))

    def _add(self, line: OrderLine, new: float = 0.0, change: float = 0.0) -> None:
        before = self.orders.get((line.item, line.due), (0.0, 0.0))
        self.orders[line.item, line.due] = before[0] + new, before[1] + change

    def _rename(self, names: Mapping[str, str]) -> None:
        name = names.get
        self.orders = {(name(item, item), due): x for (item, due), x in self.orders.items()}
        self.output = {name(item, item): x for item, x in self.output.items()}
        self.closed = tuple(
            replace(
                seen,
                orders=tuple((name(row[0], row[0]), *row[1:]) for row in seen.orders),
                output=tuple((name(row[0], row[0]), *row[1:]) for row in seen.output),
            )
            for seen in self.closed
        )


def _latest(periods: tuple[PeriodSeen, ...]) -> tuple[PeriodSeen, ...]:
    kept: list[PeriodSeen] = []
    rows = 0
    for seen in reversed(periods[-MOST_PERIODS:]):
        rows += len(seen.orders)
        if kept and rows > MOST_ROWS:
            break
        kept.append(
            replace(seen, output=()) if seen.output and len(kept) >= OUTPUT_PERIODS else seen
        )
    return tuple(reversed(kept))
