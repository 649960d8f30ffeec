"""A bottling plant's drinks, syrups and lines."""

import math
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.kinds.changeovers import ChangeoversTable
from rollplan.config.kinds.items import ItemsTable
from rollplan.config.kinds.tanks import read_tanks
from rollplan.config.names import Names
from rollplan.config.order_book import item_of
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plant import Batch, Item, Line, Plant
from rollplan.models.reading import Exports


def read(plant: Plant, settings: Record, tables: Tables, notes: list[str]) -> Plant:
    batches = {name: _batch(row) for name, row in shared.by_name(tables.rows("syrups"), "syrup")}
    syrup = v.adopted_by(tables.names(batches))
    names = shared.names_of_sections(settings, "line")
    tanks = read_tanks(settings, tables, names, notes)
    changeovers = ChangeoversTable(settings, tables, names, "line", tanks)
    table = ItemsTable(plant, settings, tables, changeovers.attributes)
    drinks = {name: _drink(table, name, row, syrup) for name, row in table.rows()}
    plant = replace(plant, items=drinks, limits=table.limits(drinks), tanks=tanks)
    plant = replace(plant, exports=Exports(units=table.units))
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
    return changeovers.added_to(
        plant,
        table,
        lambda row, name: tables.known(row, name, items, item),
        {line: [drink for drink, on in rates if on == line] for line in lines},
        notes,
    )


def _drink(table: ItemsTable, name: str, row: Record, syrup: v.Value[str]) -> Item:
    if not row.has("syrup"):
        return table.item(name, row, (), 1.0)
    per_unit = row.get("syrup_per_unit", v.POSITIVE, 1.0)
    return table.item(name, row, (row.need("syrup", syrup),), per_unit)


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
        limits = "min_lot and the syrup's batch limits" + ", in any tank" * bool(plant.tanks)
        notes.append(f"No lot meets {limits}: {name_some(unfit)}.")
    if plant.tanks and (plain := [name for name in plant.items if not plant.syrup(name)]):
        notes.append(f"No syrup, so filled without a tank: {name_some(plain)}.")
