"""Keeps a plant's books from its events: costs as they really fell, units, hours and service."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey
from rollplan.models.plan import Cost
from rollplan.models.plant import Plant
from rollplan.models.state import State, setup_of
from rollplan.simulator.result import PeriodResult, Tally


class Books:
    """A plant's costs, units, hours and service, added up from its events.

    `state` follows the events. The end values are credited in period `last`, if it comes.
    Periods after that only finish its work, and are costed as a plan costs them.

    Items and resources that have since left the plant's files cost nothing.
    """

    def __init__(self, plant: Plant, state: State, last: int | None = None) -> None:
        self.plant, self._last = plant, last
        self.state = state.after([])
        self.entries: dict[str, list[float]] = defaultdict(list)
        """Of the open period."""
        self.lateness: Counter[int] = Counter()
        """The lines completed in it, by the periods that they were late."""
        self.falling_due: dict[int, dict[LineKey, float]] = defaultdict(dict)
        """By due period, from the open one on: the units of each line, open or shipped."""
        for line in state.orders.values():
            if line.due >= state.period:
                self.falling_due[line.due][line.key] = line.open

    def record(self, events: Iterable[ev.Event]) -> list[PeriodResult]:
        """Returns the periods that these events close."""
        closed = []
        for event in events:
            if isinstance(event, ev.OrderPlaced | ev.OrderChanged | ev.OrderStated):
                self._revise(event, [event.line.key])
            elif isinstance(event, ev.OrderCancelled):
                self._revise(event, self.state.covered(event))
            elif isinstance(event, ev.LineCorrected):
                self._correct(event)
            else:
                if isinstance(event, ev.PeriodClosed):
                    closed.append(self._close(event.period))
                else:
                    self._enter(event)
                self.state.apply(event)
        return closed

    def _enter(self, event: ev.Event) -> None:
        plant, entries, period = self.plant, self.entries, self.state.period
        match event:
            case ev.Produced(resource, item, units) | ev.Scrapped(resource, item, units):
                entries[event.type].append(units)
                if unit_cost := plant.unit_cost(item, resource, period):
                    entries["production"].append(unit_cost * units)
            case ev.Shipped():
                entries["shipped"].append(event.quantity)
                served = self.state.orders.get((event.order, event.line, event.item))
                if served and (left := served.open - event.quantity) <= TOLERANCE:
                    entries["cancelled"].append(left if left > 1e-9 else 0.0)  # Too little to owe.
                    if served.due >= 1:
                        self.lateness[max(0, period - served.due)] += 1
            case ev.ChangedOver(resource, to) if resource in plant.resources:
                held = setup_of(plant, self.state, resource).holds
                entries["setup"].append(plant.changeover(resource, held, to).cost)
            case ev.Melted(resource, _, weight) if furnace := plant.furnaces.get(resource):
                entries["setup"].append(furnace.heat_cost)
                if furnace.min_load - weight > TOLERANCE:
                    entries["setup"].append((furnace.min_load - weight) * (furnace.ingot_cost or 0))
                entries["heats"].append(1)
                entries["poured"].append(weight)
                entries["heat_capacity"].append(furnace.capacity)
            case ev.HeatLost(resource) if furnace := plant.furnaces.get(resource):
                entries["setup"].append(furnace.heat_cost)
                entries["heats_lost"].append(1)
            case ev.ResourceDown():
                entries["breakdowns"].append(1)
            case ev.Rejected(_, units):
                entries["scrapped"].append(units)
            case ev.Expired(_, units):
                entries["expired"].append(units)
            case ev.Reversed():
                sign, first = event.undone()
                for name, amount in figures_of(plant, first) if first.period == period else ():
                    entries[name].append(sign * amount)
            case ev.Renamed(items):
                for due, lines in self.falling_due.items():
                    self.falling_due[due] = {
                        (order, line, items.get(item, item)): units
                        for (order, line, item), units in lines.items()
                    }
            case ev.TimeSpent(resource) if resource in plant.furnaces or resource in plant.lines:
                entries["hours"].append(plant.calendar.hours(period, resource))
                entries["working_hours"].append(event.working)
                entries["changeover_hours"].append(event.changing_over)
                entries["down_hours"].append(event.down)

    def _correct(self, event: ev.LineCorrected) -> None:
        """A line that opens again was not completed after all."""
        line, period = event.line, self.state.period
        reopens = line.key not in self.state.orders and line.open > TOLERANCE
        if reopens and self.lateness[late := max(0, period - line.due)]:
            self.lateness -= Counter([late])
        self.entries["shipped"].append(event.implied)
        self._revise(event, [line.key], event.ordered)

    def _revise(self, event: ev.Event, keys: list[LineKey], ordered: float | None = None) -> None:
        """An increase counts as ordered, and a reduction as cancelled."""
        orders, period = self.state.orders, self.state.period
        before = [orders.get(key) for key in keys]
        self.state.apply(event)
        for key, old in zip(keys, before, strict=True):
            new = orders.get(key)
            change = (new.open if new else 0.0) - (old.open if old else 0.0)
            change = change if ordered is None else ordered
            self.entries["ordered" if change > 0 else "cancelled"].append(abs(change))
            if known := old or new:
                units = (
                    self.falling_due.get(known.due, {}).pop(key, old.open if old else 0.0) + change
                )
                if (due := (new or known).due) >= period and units > TOLERANCE:
                    self.falling_due[due][key] = units

    def _counts(self, item: str, beyond: int) -> bool:
        return not beyond or beyond <= self.plant.items[item].lead_time

    def _close(self, period: int) -> PeriodResult:
        plant, entries = self.plant, self.entries
        beyond = max(0, period - (self._last or period))
        stock = {item: held.units() for item, held in self.state.stock.items()}
        entries["holding"] += (
            units * plant.stock_cost(item, last=period == self._last)
            for item, units in stock.items()
            if item in plant.items and not beyond
        )
        entries["shortfall"] += (
            own.shortfall_cost * max(0.0, own.min_stock - stock.get(own.name, 0.0))
            for own in map(plant.items.__getitem__, () if beyond else plant.with_min_stock)
        )
        late = {
            key: line
            for key, line in self.state.orders.items()
            if line.due <= period and self._counts(line.item, beyond)
        }
        entries["late"] += (
            line.open * plant.late_cost(line, period)
            for line in late.values()
            if line.item in plant.items
        )
        for key, units in self.falling_due.pop(period, {}).items():
            if not self._counts(key[2], beyond):
                continue
            short = late[key].open if key in late else 0.0
            entries["lines_due"].append(1)
            entries["lines_on_time"].append(not short)
            entries["units_due"].append(units)
            entries["units_on_time"].append(units - short)
        sums = defaultdict(float, {name: math.fsum(amounts) for name, amounts in entries.items()})
        row = PeriodResult(
            period,
            Cost(*(sums[part.name] for part in fields(Cost))),
            math.fsum(line.open for line in late.values()),
            math.fsum(stock.values()),
            sums["ordered"],
            sums["produced"],
            sums["scrapped"],
            sums["shipped"],
            round(sums["breakdowns"]),
            tally=Tally(*(sums[part.name] for part in fields(Tally))),
            lateness=tuple(sorted(self.lateness.items())),
        )
        entries.clear()
        self.lateness.clear()
        return row


def figures_of(plant: Plant, reversal: ev.Reversed) -> Iterator[tuple[str, float]]:
    """What the events that it undoes added to their period's figures."""
    for event in reversal.events:
        match event:
            case ev.Produced(resource, item, units) | ev.Scrapped(resource, item, units):
                yield event.type, units
                yield "production", units * plant.unit_cost(item, resource, reversal.period)
            case ev.Shipped(quantity=units, implied=False):
                yield "shipped", units
            case ev.Rejected(_, units):
                yield "scrapped", units
            case ev.ResourceDown():
                yield "breakdowns", 1
    yield "setup", reversal.setup_cost
