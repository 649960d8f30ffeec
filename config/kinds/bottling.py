"""A bottling plant's drinks, syrups and lines."""

import math
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.kinds.changeovers import with_changeovers
from rollplan.config.names import Names
from rollplan.config.order_book import item_of
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plant import Batch, Item, Line, Plant


def read(plant: Plant, settings: Record, tables: Tables, notes: list[str]) -> Plant:
    batches = {name: _batch(row) for name, row in shared.by_name(tables.rows("syrups"), "syrup")}
    syrup = v.adopted_by(tables.names(batches))
    rows = shared.by_name(tables.rows("items", required=True), "item")
    plant = replace(plant, items={name: _drink(name, row, syrup) for name, row in rows})
    item, items = item_of(plant), Names(plant.items)
    lines = {
        name: Line(
            name,
            section.get("set_up_for", item, None),
            section.get("lots", v.by_period(v.COUNT), None),
        )
        for name, section in shared.named_sections(settings, "line")
    }
    rates = shared.read_rates(
        tables, replace(plant, lines=lines), v.one_of(lines, "a line of plant.toml")
    )
    plant = replace(plant, lines=lines, rates=rates, batches=batches)
    shared.note_items_without_rate(plant.items, plant.rates, notes)
    if tables.sound:
        _note_gaps(plant, notes)
    return with_changeovers(
        plant,
        settings.section("changeovers"),
        tables,
        lambda row, name: tables.known(row, name, items, item),
        {line: [drink for drink, on in rates if on == line] for line in lines},
        notes,
    )


def _drink(name: str, row: Record, syrup: v.Value[str]) -> Item:
    if not row.has("syrup"):
        return shared.read_item(name, row, (), 1.0)
    per_unit = row.get("syrup_per_unit", v.POSITIVE, 1.0)
    return shared.read_item(name, row, (row.need("syrup", syrup),), per_unit)


def _batch(row: Record) -> Batch:
    batch = Batch(row.get("min_batch", v.AMOUNT, 0.0), row.get("max_batch", v.POSITIVE, math.inf))
    if batch.least > batch.most and row.sound("max_batch"):
        row.reject("min_batch", f"no more than the max_batch of {batch.most:g}")
    return batch


def _note_gaps(plant: Plant, notes: list[str]) -> None:
    unlisted = [syrup for syrup in plant.materials if syrup not in plant.batches]
    if plant.batches and unlisted:
        notes.append(f"Not in the syrups table, so of any batch: {name_some(unlisted)}.")
    sizes = lot_sizes(plant)
    unfit = {
        f"{item} on {line}": None
        for item, line in plant.rates
        if item not in sizes[line] or sizes[line][item].first > sizes[line][item].most
    }
    if unfit:
        notes.append(f"No lot meets min_lot and the syrup's batch limits: {name_some(unfit)}.")
