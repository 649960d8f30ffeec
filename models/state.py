"""Where a plant stands: all that the next plan needs to know of the past."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import assert_never

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.experience import Experience
from rollplan.models.forecast import Forecast, revised
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.renaming import renamed
from rollplan.models.stock import NO_STOCK, Count, Stock


@dataclass(frozen=True, slots=True)
class Setup:
    """The alloy that a furnace holds, or the item that a line is ready for."""

    holds: str | None = None
    unused: bool = False
    """Nothing was made since the changeover, so a line's next lot must reach `min_lot`."""


@dataclass
class State:
    """A plant's open orders, stock, setups and breakdowns.

    A part-made order shows as stock of its items; a part-shipped one as `OrderLine.shipped`.
    """

    period: int = 1
    """The first period that has not closed."""
    orders: dict[LineKey, OrderLine] = field(default_factory=dict)
    """The open lines."""
    stock: dict[str, Stock] = field(default_factory=dict)
    setups: dict[str, Setup] = field(default_factory=dict)
    down: dict[str, datetime | None] = field(default_factory=dict)
    """The resources out of order, and when each is expected back."""
    downtime: tuple[ev.DowntimePlanned, ...] = ()
    unfinished: tuple[ev.Unfinished, ...] = ()
    made: dict[str, float] = field(default_factory=dict)
    """By item: the units of the open period, good or bad, which count against its limits."""
    counts: dict[str, Count] = field(default_factory=dict, kw_only=True)
    forecast: tuple[Forecast, ...] = field(default=(), kw_only=True)
    experience: Experience = field(default_factory=Experience, repr=False)

    @classmethod
    def opening(cls, plant: Plant) -> "State":
        """The state that the plant's files describe."""
        return cls().after(opening_events(plant))

    def after(self, events: Iterable[ev.Event]) -> "State":
        """The state once `events` have happened. This one stays as it is."""
        state = replace(
            self,
            orders=dict(self.orders),
            counts=dict(self.counts),
            stock=dict(self.stock),
            setups=dict(self.setups),
            down=dict(self.down),
            made=dict(self.made),
            experience=self.experience.copy(),
        )
        for event in events:
            state.apply(event)
        return state

    def stock_of(self, item: str) -> Stock:
        return self.stock.get(item, NO_STOCK)

    def ready(self, plant: Plant, line: OrderLine) -> float:
        """The units in stock that could ship to a line at the end of the open period."""
        lead_time = plant.items[line.item].lead_time if line.item in plant.items else 0
        return self.stock_of(line.item).finished(line.release, self.period - lead_time)

    def units_in_stock(self) -> float:
        """All items together, as the storage counts them."""
        return sum(stock.units() for stock in self.stock.values())

    def backlog(self) -> float:
        """Units still open that were due in a closed period."""
        return sum((line.open for line in self.orders.values() if line.due < self.period), 0.0)

    def down_at(self, moment: datetime) -> dict[str, datetime | None]:
        """Without a report, a resource counts as back once its expected time has passed."""
        return {name: until for name, until in self.down.items() if not until or until > moment}

    def covered(self, event: ev.OrderCancelled) -> list[LineKey]:
        """The open lines that a cancellation takes."""
        if event.line is None or event.item is None:
            return [key for key in self.orders if key[0] == event.order and event.covers(key)]
        key = event.order, event.line, event.item
        return [key] if key in self.orders else []

    def apply(self, event: ev.Event) -> None:
        """One step of the fold, in place."""
        self.experience.note(event, self.period, self.orders)
        match event:
            case ev.Produced(resource, item, quantity):
                self._set_stock(item, self.stock_of(item).plus(quantity, self.period))
                self._use(resource)
                self.made[item] = self.made.get(item, 0.0) + quantity
            case ev.Shipped(order, name, item, quantity):
                served = self.orders.get((order, name, item))
                release = served.release if served else 0
                self._set_stock(item, self.stock_of(item).minus(quantity, release))
                if served and served.open - quantity > TOLERANCE:
                    self.orders[served.key] = replace(served, shipped=served.shipped + quantity)
                elif served:
                    del self.orders[served.key]
            case ev.OrderPlaced(line) | ev.OrderStated(line) | ev.LineCorrected(line):
                self._keep_if_open(line)
            case ev.OrderChanged(line):
                if line.key in self.orders:
                    self._keep_if_open(replace(line, shipped=self.orders[line.key].shipped))
            case ev.OrderCancelled():
                for key in self.covered(event):
                    self.experience.cancel(self.orders.pop(key), self.period)
            case ev.ChangedOver(resource, to):
                self.setups[resource] = Setup(to, unused=True)
            case ev.Scrapped(resource, item, quantity):
                self._use(resource)
                self.made[item] = self.made.get(item, 0.0) + quantity
            case ev.Melted(resource):
                self._use(resource)
            case ev.StockCounted():
                self._count(event)
            case ev.Expired(item, _, layers):
                self._set_stock(item, self.stock_of(item).without(Stock(layers)))
            case ev.ForecastGiven(rows, today, complete):
                self.forecast = revised(() if complete else self.forecast, rows, today)
            case ev.Rejected(item, quantity):
                self._set_stock(item, self.stock_of(item).minus(quantity))
            case ev.ResourceDown(resource, until):
                self.down[resource] = until
            case ev.ResourceUp(resource):
                self.down.pop(resource, None)
            case ev.DowntimePlanned(resource, start, end):
                others = (d for d in self.downtime if (d.resource, d.start) != (resource, start))
                self.downtime = (*others, event) if end > start else tuple(others)
            case ev.CarriedOver(work):
                self.unfinished = work
            case ev.PeriodClosed(period):
                if period >= self.period:
                    self.period, self.made = period + 1, {}
            case ev.StockCorrected(item, layers, made, count):
                self.counts.update({item: count} if count else {})
                self._set_stock(item, Stock(layers))
                self.made = {name: x for name, x in (self.made | {item: made}).items() if x}
            case ev.ResourceCorrected():
                self._correct(event)
            case ev.Renamed():
                self._rename(event)
            case ev.HeatLost() | ev.NotMade() | ev.TimeSpent() | ev.Pinned() | ev.Unpinned():
                pass
            case ev.Reversed() | ev.AllCounted():
                pass  # The events that come with them make the changes.
            case _:
                assert_never(event)

    def _count(self, event: ev.StockCounted) -> None:
        item, stock = event.item, self.stock_of(event.item)
        found = event.quantity - stock.units()
        stock = stock.plus(found, 0) if found > 0 else stock.minus(-found)
        if event.batches:
            today = Stock(tuple(layer for layer in stock.layers if layer[0] >= self.period))
            if today.layers:  # The dates are theirs too, but not those of what is made from now.
                stock = stock.without(today).plus(today.units(), self.period - 1)
            self.counts[item] = Count(self.period, event.batches)
        elif found > TOLERANCE and (self.period > 1 or item in self.counts):
            self.counts[item] = Count(self.period)
        self._set_stock(item, stock)

    def _correct(self, event: ev.ResourceCorrected) -> None:
        name = event.resource
        self.setups.pop(name, None)
        self.down.pop(name, None)
        if event.holds is not None:
            self.setups[name] = Setup(event.holds, event.unused)
        if event.down:
            self.down[name] = event.down.until
        self.downtime = (*(x for x in self.downtime if x.resource != name), *event.downtime)

    def _rename(self, names: ev.Renamed) -> None:
        item, resource = names.items.get, names.resources.get
        lines = (renamed(line, names) for line in self.orders.values())
        self.orders = {line.key: line for line in lines}
        self.stock = {item(name, name): held for name, held in self.stock.items()}
        self.counts = {item(name, name): count for name, count in self.counts.items()}
        self.forecast = tuple(renamed(row, names) for row in self.forecast)
        self.made = {item(name, name): units for name, units in self.made.items()}
        self.setups = {resource(x, x): renamed(setup, names) for x, setup in self.setups.items()}
        self.down = {resource(name, name): until for name, until in self.down.items()}
        self.downtime = tuple(renamed(stop, names) for stop in self.downtime)
        self.unfinished = tuple(renamed(work, names) for work in self.unfinished)

    def _keep_if_open(self, line: OrderLine) -> None:
        if line.open > TOLERANCE:
            self.orders[line.key] = line
        else:
            self.orders.pop(line.key, None)

    def _set_stock(self, item: str, stock: Stock) -> None:
        if stock.layers:
            self.stock[item] = stock
        else:
            self.stock.pop(item, None)

    def _use(self, resource: str) -> None:
        if resource in self.setups and self.setups[resource].unused:
            self.setups[resource] = Setup(self.setups[resource].holds)


def opening_events(plant: Plant) -> list[ev.Event]:
    """The plant's order book, stock and forecast, as events."""
    dated, start = dict(plant.expiring), plant.calendar.start.date()
    return [
        *(ev.OrderPlaced(line) for line in plant.orders),
        *(ev.StockCounted(x, units, batches=dated.get(x, ())) for x, units in plant.stock.items()),
        *([ev.ForecastGiven(plant.forecast, start)] if plant.forecast else []),
    ]


def holder_of(plant: Plant, resource: str) -> str:
    """What is set up for the work on a resource: for a moulding machine, the furnace."""
    return next(iter(plant.furnaces)) if resource in plant.machines else resource


def setup_of(plant: Plant, state: State, resource: str) -> Setup:
    """A furnace's or a line's setup: the last one reported, else the one in the plant's files.

    Machines and tanks have none.
    """
    if resource in state.setups:
        return state.setups[resource]
    own = plant.furnaces.get(resource) or plant.lines.get(resource)
    return Setup(own.set_up_for if own else None)


def setting_up(
    plant: Plant, state: State, resource: str, item: str, material: str | None = None
) -> list[ev.Event]:
    """The changeover that making an item implies, where its alloy is not in doubt."""
    holder = holder_of(plant, resource)
    options = (item,) if plant.lines else (material,) if material else plant.items[item].materials
    if setup_of(plant, state, holder).holds in options or len(options) != 1:
        return []
    return [ev.ChangedOver(holder, options[0])]
