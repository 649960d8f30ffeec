"""Reads the raw materials and the alloys' specifications, from which a charge is mixed."""

from collections import defaultdict
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds.shared import by_name
from rollplan.config.names import Names
from rollplan.config.records import name_some
from rollplan.config.sheets.rows import Unique
from rollplan.config.sheets.schema import Column
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Plant, RawMaterial

_PERCENT = v.number("a percentage from 0 to 100, such as 2.5", lambda x: 0 <= x <= 100)


def with_charge_tables(
    plant: Plant, tables: Tables, alloy: v.Value[str], notes: list[str]
) -> Plant:
    """A plan does not need them, so a fault in them only stops charges from being mixed."""
    with tables.dispensable() as faults:
        read = _read(plant, tables, alloy, notes)
    notes += (f"No charge can be mixed: {fault}" for fault in faults[:5])
    return plant if faults else read


def _read(plant: Plant, tables: Tables, alloy: v.Value[str], notes: list[str]) -> Plant:
    specs: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    unique, element = Unique("element of an alloy"), v.adopted_by(Names())
    for row in tables.rows("specs"):
        key = row.need("alloy", alloy), row.need("element", element)
        unique.claim(row, key, "alloy", "element")
        least, most = row.get("min", _PERCENT, 0.0), row.get("max", _PERCENT, 100.0)
        if least > most and row.sound("max"):
            row.reject("min", f"no more than the max of {most:g}")
        specs[key[0]][key[1]] = least, most
    elements = {f"% {name}": name for limits in specs.values() for name in limits if name}
    extra = {column: (name, Column("percent")) for column, name in elements.items()}
    materials = {
        name: RawMaterial(
            row.need("cost", v.AMOUNT),
            row.get("available", v.AMOUNT, None),
            {
                own: row.need(column, _PERCENT)
                for column, own in elements.items()
                if row.has(column)
            },
        )
        for name, row in by_name(tables.rows("materials", extra=extra), "material")
    }
    absent = [e for e in elements.values() if all(e not in m.percent for m in materials.values())]
    if materials and max(p for m in materials.values() for p in (0, *m.percent.values())) < 0.05:
        notes.append("The materials' percentages are all below 0.05; write 2.5 for 2.5%.")
    if absent:
        notes.append(f"In the specs but not in the materials, so taken as 0%: {name_some(absent)}.")
    return replace(plant, raw_materials=materials, specs=dict(specs))
