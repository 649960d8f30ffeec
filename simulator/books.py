"""Keeps a plant's books from its events: costs as they really fell, units, and service."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey
from rollplan.models.plan import Cost
from rollplan.models.plant import Plant
from rollplan.models.state import State, setup_of
from rollplan.simulator.result import PeriodResult, Service, Units


class Books:
    """`state` follows the events. The end values are credited in period `last`, if it comes."""

    def __init__(self, plant: Plant, state: State, last: int | None = None) -> None:
        self._plant, self._last = plant, last
        self.state = state.after([])
        self._entries: dict[str, list[float]] = defaultdict(list)
        self._totals: dict[str, float] = defaultdict(float)
        self._totals["ordered"], self._totals["stock_start"] = self._open(), self._stock()
        self._falling_due: dict[int, dict[LineKey, float]] = defaultdict(dict)
        for line in state.orders.values():
            self._falling_due[line.due][line.key] = line.open

    def record(self, events: Iterable[ev.Event]) -> list[PeriodResult]:
        """Returns the periods that these events close."""
        closed = []
        for event in events:
            self._enter(event)
            if isinstance(event, ev.PeriodClosed):
                closed.append(self._close(event.period))
            if isinstance(event, ev.OrderChanged | ev.OrderCancelled):
                self._revise(event)
            else:
                self.state.apply(event)
        return closed

    def _enter(self, event: ev.Event) -> None:
        plant, entries = self._plant, self._entries
        match event:
            case ev.OrderPlaced(line):
                entries["ordered"].append(line.open)
                self._falling_due[line.due][line.key] = line.open
            case ev.ChangedOver(resource, to):
                held = setup_of(plant, self.state, resource).holds
                entries["setup"].append(plant.changeover(resource, held, to).cost)
            case ev.Melted(resource, _, weight):
                furnace = plant.furnaces[resource]
                entries["setup"].append(furnace.heat_cost)
                if furnace.min_load - weight > TOLERANCE:
                    entries["setup"].append((furnace.min_load - weight) * (furnace.ingot_cost or 0))
            case ev.Produced(resource, item, units) | ev.Scrapped(resource, item, units):
                entries[event.type].append(units)
                unit_cost = plant.unit_cost(item, resource, self.state.period)
                entries["production"].append(unit_cost * units)
            case ev.Shipped():
                entries["shipped"].append(event.quantity)
                served = self.state.orders.get((event.order, event.line, event.item))
                if served and 1e-9 < served.open - event.quantity <= TOLERANCE:
                    entries["cancelled"].append(served.open - event.quantity)  # Too little to owe.
            case ev.ResourceDown():
                entries["breakdowns"].append(1)

    def _revise(self, event: ev.OrderChanged | ev.OrderCancelled) -> None:
        """An increase counts as ordered, and a reduction as cancelled."""
        before = self._open()
        self.state.apply(event)
        change = self._open() - before
        self._entries["ordered" if change > 0 else "cancelled"].append(abs(change))

    def _close(self, period: int) -> PeriodResult:
        plant, entries, totals = self._plant, self._entries, self._totals
        for item, stock in self.state.stock.items():
            entries["holding"].append(
                stock.units() * plant.stock_cost(item, last=period == self._last)
            )
        late = {key: line for key, line in self.state.orders.items() if line.due <= period}
        entries["late"] += (line.open * plant.late_cost(line, period) for line in late.values())
        for key, units in self._falling_due.pop(period, {}).items():
            short = late[key].open if key in late else 0.0
            totals["lines_due"] += 1
            totals["lines_on_time"] += not short
            totals["units_due"] += units
            totals["units_on_time"] += units - short
        sums: dict[str, float] = defaultdict(float)
        for name, amounts in entries.items():
            sums[name] = math.fsum(amounts)
            totals[name] += sums[name]
        entries.clear()
        return PeriodResult(
            period,
            Cost(*(sums[part.name] for part in fields(Cost))),
            math.fsum(line.open for line in late.values()),
            self._stock(),
            sums["ordered"],
            sums["produced"],
            sums["scrapped"],
            sums["shipped"],
            round(sums["breakdowns"]),
        )

    def _open(self) -> float:
        return math.fsum(line.open for line in self.state.orders.values())

    def _stock(self) -> float:
        return math.fsum(stock.units() for stock in self.state.stock.values())

    def units(self) -> Units:
        """Up to the last period closed."""
        totals = self._totals | {"open": self._open(), "stock_end": self._stock()}
        return Units(*(totals.get(field.name, 0.0) for field in fields(Units)))

    def service(self) -> Service:
        totals = self._totals
        if not totals["lines_due"]:
            return Service(None, None)
        in_full = totals["lines_on_time"] / totals["lines_due"]
        return Service(in_full, totals["units_on_time"] / totals["units_due"])
