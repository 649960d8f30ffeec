"""A jobbing foundry's furnaces, from plant.toml and from a table of them."""

from typing import TypeVar

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.names import Names
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Furnace, Plant
from rollplan.models.working_time.steps import DAY

T = TypeVar("T")
D = TypeVar("D")

_HEATS = v.by_period(v.integer(0, 10_000))


def read_furnaces(
    plant: Plant, settings: Record, tables: Tables, notes: list[str]
) -> dict[str, Furnace]:
    """Where plant.toml lists furnaces, the table only adds what it leaves unsaid."""
    rows = dict(shared.by_name(tables.rows("furnaces"), "furnace"))
    if rows and not settings.has("furnace"):
        return {name: _furnace(name, _Facts([row], notes), plant) for name, row in rows.items()}
    names, furnaces = Names(set(rows)), {}
    for name, section in shared.named_sections(settings, "furnace"):
        own = [rows.pop(each) for each in names.like(name)[:1] if each in rows]
        furnaces[name] = _furnace(name, _Facts([section, *own], notes), plant)
    if rows:
        for row in rows.values():
            row.leave_out("not among the furnaces of plant.toml")
        notes.append(f"Not in plant.toml, so not used: the furnace {name_some(rows)}.")
    return furnaces


class _Facts:
    """What some records say of one furnace. The first that says it wins."""

    def __init__(self, records: list[Record], notes: list[str]) -> None:
        self.records, self._notes = records, notes

    def source(self, name: str) -> Record:
        return next((x for x in self.records if x.has(name)), self.records[0])

    def get(self, name: str, value: v.Value[T], default: D) -> T | D:
        found = [(x, x.need(name, value)) for x in self.records if x.has(name)]
        if found[1:] and found[0][1] != found[1][1]:
            self._notes.append(f"{found[1][0].place}: its {name} differs; plant.toml's is used.")
        return self.source(name).get(name, value, default)


def _furnace(name: str, facts: _Facts, plant: Plant) -> Furnace:
    minutes, last = facts.get("heat_minutes", v.HEAT_MINUTES, None), facts.records[-1]
    heats: tuple[int, ...] = facts.get("heats", _HEATS, ())
    if not heats and last.header("heats_per_day") and last.has("heats_per_day"):
        heats = last.need("heats_per_day", _HEATS)
        if plant.calendar.length != DAY:
            last.reject("heats_per_day", "a column heats in its place, since a period is no day")
    furnace = Furnace(
        name,
        facts.get("set_up_for", v.TEXT, None),
        capacity=facts.get("capacity", v.POSITIVE, 0.0)
        or facts.records[0].need("capacity", v.POSITIVE),
        min_load=facts.get("min_load", v.AMOUNT, 0.0),
        heats=heats if heats or minutes else facts.records[0].need("heats", _HEATS),
        heat_minutes=minutes,
        heat_cost=facts.get("heat_cost", v.AMOUNT, 0.0),
        ingot_cost=facts.get("ingot_cost", v.AMOUNT, None),
    )
    if furnace.min_load > furnace.capacity and facts.source("capacity").sound("capacity"):
        facts.source("min_load").reject(
            "min_load", f"no more than the capacity of {furnace.capacity:g}"
        )
    return furnace
