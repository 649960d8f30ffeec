"""A jobbing foundry's furnaces and their patterns."""

from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import foundry, shared
from rollplan.config.kinds.furnaces import read_furnaces
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.schema import Column
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Plant


def read(plant: Plant, settings: Record, tables: Tables, notes: list[str]) -> Plant:
    furnaces = read_furnaces(plant, settings, tables, notes)
    extra = {f"furnace {name}": (name, Column("number")) for name in furnaces if name}
    patterns = {
        pattern: {name: row.get(f"furnace {name}", v.COUNT, 0) for name in furnaces}
        for pattern, row in shared.by_name(tables.rows("patterns", *extra, extra=extra), "pattern")
    }
    plant = replace(plant, furnaces=furnaces, patterns=patterns)
    plant = foundry.read(plant, settings, tables, notes, weight=None)
    largest = max((furnace.capacity for furnace in furnaces.values()), default=0.0)
    if heavy := [item.name for item in plant.items.values() if item.weight > largest]:
        notes.append(f"Heavier than any furnace holds, so never cast: {name_some(heavy)}.")
    return plant
