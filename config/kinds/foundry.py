"""Alloys and castings, which both kinds of foundry have."""

import math
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.tables import Tables
from rollplan.models.plant import Plant


def _alloys(raw: object) -> tuple[str, ...]:
    names = [name.strip() for name in v.TEXT.parse(raw).split("|")]
    if not all(names):
        raise ValueError
    return tuple(dict.fromkeys(names))


_ALLOYS: v.Value[tuple[str, ...]] = v.Value("an alloy, or several as A|B", _alloys, ("",))


def read(plant: Plant, tables: Tables, notes: list[str], *, weight: float | None) -> Plant:
    """`plant`, which has its furnaces, with items and alloys. `weight` stands in for a blank."""
    setup_costs, metal_costs, items = {}, {}, {}
    for name, row in shared.named_rows(tables, "alloys", "alloy"):
        setup_costs[name] = row.get("setup_cost", v.AMOUNT, 0.0)
        metal_costs[name] = row.get("metal_cost", v.AMOUNT, 0.0)
    columns = ("alloy",) if weight else ("alloy", "weight")
    for name, row in shared.named_rows(tables, "items", "item", *columns, required=True):
        alloys = row.need("alloy", _ALLOYS)
        kg = row.get("weight", v.POSITIVE, weight) or row.need("weight", v.POSITIVE)
        per_kg = row.get("price", v.AMOUNT, math.nan) - metal_costs.get(alloys[0], 0.0)
        margin = per_kg * row.get("yield", v.SHARE, 1.0) * kg
        items[name] = shared.read_item(name, row, alloys, kg, margin if margin > 0 else math.nan)
    furnace = v.one_of(plant.furnaces, "a furnace of plant.toml")
    changeovers = shared.read_changeovers(
        tables, v.TEXT, furnace, lambda alloy: setup_costs.get(alloy, 0.0)
    )
    plant = replace(plant, items=items, setup_costs=setup_costs, changeovers=changeovers)
    _note_stray_alloys(plant, notes)
    return plant


def _note_stray_alloys(plant: Plant, notes: list[str]) -> None:
    """A misspelt alloy is a new alloy, so point out those that only one file knows."""
    unlisted = [alloy for alloy in plant.materials if alloy not in plant.setup_costs]
    if plant.setup_costs and unlisted:
        notes.append(f"Not in the alloys table, so free to set up: {shared.name_some(unlisted)}.")
    named = {alloy for _, *pair in plant.changeovers for alloy in pair}
    named.update(furnace.set_up_for for furnace in plant.furnaces.values() if furnace.set_up_for)
    if stray := sorted(named - {*plant.materials, *plant.setup_costs}):
        notes.append(f"No item uses these alloys of the setups: {shared.name_some(stray)}.")
