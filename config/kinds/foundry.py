"""Alloys and castings, which both kinds of foundry have."""

import math
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.kinds.changeovers import ChangeoversTable
from rollplan.config.kinds.charge import with_charge_tables
from rollplan.config.kinds.items import ItemsTable
from rollplan.config.names import Names
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Plant
from rollplan.models.reading import Exports


def read(
    plant: Plant, settings: Record, tables: Tables, notes: list[str], *, weight: float | None
) -> Plant:
    """`plant`, which has its furnaces, with items and alloys. `weight` stands in for a blank."""
    setup_costs, metal_costs, items, net_weights = {}, {}, {}, {}
    for name, row in shared.by_name(tables.rows("alloys"), "alloy"):
        setup_costs[name] = row.get("setup_cost", v.AMOUNT, 0.0)
        metal_costs[name] = row.get("metal_cost", v.AMOUNT, 0.0)
    columns, several = (
        ("alloy",) if weight else ("alloy", "weight"),
        _several(tables.names(setup_costs)),
    )
    table = ItemsTable(plant, settings, tables)
    for name, row in table.rows(*columns):
        alloys = row.need("alloy", several)
        kg = row.get("weight", v.POSITIVE, weight) or row.need("weight", v.POSITIVE)
        per_kg = row.get("price", v.AMOUNT, math.nan) - metal_costs.get(alloys[0], 0.0)
        net = row.get("net_weight", v.AMOUNT, 0.0)
        if 0 < (share := row.get("yield", v.SHARE, min(1.0, net / kg) or 1.0)) < 1:
            net_weights[name] = share * kg
        margin = per_kg * share * kg
        items[name] = table.item(name, row, alloys, kg, margin if margin > 0 else math.nan)
    plant = replace(plant, items=items, setup_costs=setup_costs, limits=table.limits(items))
    plant = replace(plant, exports=Exports(units=table.units, net_weights=net_weights))
    alloy = v.adopted_by(Names({*plant.materials, *setup_costs}))
    furnaces = {
        name: replace(each, set_up_for=each.set_up_for and alloy.parse(each.set_up_for))
        for name, each in plant.furnaces.items()
    }
    plant = ChangeoversTable(settings, tables, furnaces, "furnace").added_to(
        replace(plant, furnaces=furnaces),
        table,
        lambda row, name: row.need(name, alloy),
        dict.fromkeys(furnaces, plant.materials),
        notes,
    )
    _note_stray_alloys(plant, notes)
    if tables.has("tanks"):
        notes.append(f"{tables.place('tanks')} is not read, because a foundry has no tanks.")
    return with_charge_tables(plant, tables, alloy, notes)


def _several(known: Names) -> v.Value[tuple[str, ...]]:
    def parse(raw: object) -> tuple[str, ...]:
        names = [name.strip() for name in v.TEXT.parse(raw).split("|")]
        if not all(names):
            raise ValueError
        return tuple(dict.fromkeys(map(known.adopt, names)))

    return v.Value("an alloy, or several as A|B", parse, ("",))


def _note_stray_alloys(plant: Plant, notes: list[str]) -> None:
    """A misspelt alloy is a new alloy, so point out those that only one file knows."""
    unlisted = [alloy for alloy in plant.materials if alloy not in plant.setup_costs]
    if plant.setup_costs and unlisted:
        notes.append(f"Not in the alloys table, so free to set up: {name_some(unlisted)}.")
    named = {alloy for _, *pair in plant.changeovers for alloy in pair}
    named.update(furnace.set_up_for for furnace in plant.furnaces.values() if furnace.set_up_for)
    if stray := sorted(named - {*plant.materials, *plant.setup_costs}):
        notes.append(f"No item uses these alloys of the setups: {name_some(stray)}.")
