"""An automated foundry's furnace and moulding machines."""

from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import foundry, shared
from rollplan.config.records import Record
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Furnace, Plant


def read(plant: Plant, settings: Record, tables: Tables, notes: list[str]) -> Plant:
    furnaces: dict[str, Furnace] = {}
    for name, section in shared.named_sections(settings, "furnace"):
        if furnaces:
            section.reject("name", "no second furnace in a plant of kind shifts")
        held, rate = section.get("set_up_for", v.TEXT, None), section.need("rate", _RATE)
        furnaces[name] = Furnace(name, held, rate=rate)

    names = tables.names()

    def machine(raw: object) -> str:
        if raw in furnaces:
            raise ValueError
        return names.adopt(v.TEXT.parse(raw))

    plant = foundry.read(replace(plant, furnaces=furnaces), settings, tables, notes, weight=1.0)
    rates = shared.read_rates(
        tables, plant, v.Value("a moulding machine, not the furnace", machine, "")
    )
    if not rates:
        tables.lacks("rates", "at least one machine with a rate above 0")
    shared.note_items_without_rate(plant.items, rates, notes)
    if any(rate.min_lot for rate in rates.values()):
        notes.append("min_lot applies to bottling lines only, and is ignored here.")
    return replace(plant, rates=rates)


_RATE = v.by_period(v.AMOUNT)
