"""Reads what is to be changed: a scenario's settings, and rows of working hours and orders."""

from dataclasses import dataclass
from datetime import date

from rollplan.config.bundled import overlaid
from rollplan.config.files import Settings
from rollplan.config.order_book import read_order_rows
from rollplan.config.records import Faults, Record
from rollplan.config.units import Units
from rollplan.config.working_hours import DAYS, read_stretches
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.models.working_time.working_hours import Stretch
from rollplan.simulator.scenarios.demand import MULTIPLE

RESOURCES = "furnace", "line", "machine"
_LISTS = *RESOURCES, "downtime"
_SECTIONS = "plant", "orders", "breakdowns", "scrap", "heats", "shifts", "bottling"


@dataclass(frozen=True)
class Changes:
    """What a planner would do, or expects to happen. The rows are as they were given."""

    place: str
    given: Settings
    settings: Settings
    """As a scenario has them, but for `demand`."""
    demand: float
    """A multiple of the scenario's own."""
    hour_rows: tuple[Settings, ...]
    order_rows: tuple[Settings, ...]

    @classmethod
    def read(cls, content: Settings, place: str) -> "Changes":
        """One row may stand for a list of one. `orders` is either rows or settings."""
        content, faults = dict(content), Faults()
        orders = content.get("orders")
        has_rows = isinstance(orders, list) or (isinstance(orders, dict) and "item" in orders)
        tables = [*_LISTS, "working_hours", *["orders"] * has_rows]
        content |= {name: [content[name]] for name in tables if isinstance(content.get(name), dict)}
        given = Record(content, place, faults)
        for name in filter(given.has, tables):
            list(given.entries(name, f"sections that begin [[{name}]]", name))
        sections = {name: given.section(name) for name in _SECTIONS if name not in tables}
        demand = given.get("demand", MULTIPLE, 1.0)
        if ordering := sections.get("orders"):
            demand *= ordering.get("demand", MULTIPLE, 1.0)
            for name in filter(ordering.has, ("history", "replay")):
                ordering.reject(name, "nothing, since both sides must have the same history")
        given.refuse_others()
        faults.raise_any()
        settings = {name: content[name] for name in (*_LISTS, *sections) if content.get(name)}
        if own := {k: x for k, x in settings.pop("orders", {}).items() if k != "demand"}:
            settings["orders"] = own
        rows = ({"order": "what-if", **row} for row in (content["orders"] if has_rows else ()))
        hours = tuple(content.get("working_hours") or ())
        return cls(place, content, settings, demand, hours, tuple(rows))

    def laid_over(self, scenario: Settings) -> Settings:
        """Resources and downtime come on top of the scenario's own."""
        lists = {name: [*scenario.get(name, ()), *self.settings.get(name, ())] for name in _LISTS}
        merged = overlaid(scenario, self.settings) | {name: x for name, x in lists.items() if x}
        if self.demand == 1:
            return merged
        if "orders" not in scenario:  # Of new orders there are then only the further ones.
            return overlaid(merged, {"orders": {"demand": max(0.0, self.demand - 1)}})
        usual = MULTIPLE.parse(scenario["orders"].get("demand", 1.0))
        return overlaid(merged, {"orders": {"demand": usual * self.demand}})

    def hours(self, plant: Plant, today: date) -> list[Stretch]:
        faults = Faults()
        rows = self._records(self.hour_rows, "working_hours", faults)
        for row in rows:
            if any(isinstance(day, date) and day < today for day in row.need("day", DAYS)):
                row.reject("day", f"{today} or later")
        found = list(read_stretches(rows, plant))
        for row in rows:
            row.refuse_others()
        faults.raise_any()
        return found

    def orders(self, plant: Plant, state: State) -> list[OrderLine]:
        faults = Faults()
        known = {line.order: (line.whole, line.by_date) for line in state.orders.values()}
        rows = self._records(self.order_rows, "orders", faults)
        found = read_order_rows(rows, plant, Units(plant), faults, known)
        faults.raise_any()
        return [row.line for row in found]

    def _records(self, rows: tuple[Settings, ...], table: str, faults: Faults) -> list[Record]:
        return [
            Record(row, f"{self.place}, [[{table}]] {at}", faults) for at, row in enumerate(rows, 1)
        ]
