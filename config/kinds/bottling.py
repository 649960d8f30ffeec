"""A bottling plant's drinks, syrups and lines."""

import math
from dataclasses import replace
from itertools import permutations

from rollplan.config import values as v
from rollplan.config.kinds import shared
from rollplan.config.order_book import item_of
from rollplan.config.records import Record
from rollplan.config.tables import Tables
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plant import Batch, Item, Line, Plant


def read(plant: Plant, settings: Record, tables: Tables, notes: list[str]) -> Plant:
    rows = shared.named_rows(tables, "items", "item", required=True)
    plant = replace(plant, items={name: _drink(name, row) for name, row in rows})
    item = item_of(plant)
    lines = {
        name: Line(
            name,
            section.get("set_up_for", item, None),
            section.get("lots", v.by_period(v.COUNT), None),
        )
        for name, section in shared.named_sections(settings, "line")
    }
    line = v.one_of(lines, "a line of plant.toml")
    syrups = shared.named_rows(tables, "syrups", "syrup", "min_batch", "max_batch")
    plant = replace(
        plant,
        lines=lines,
        rates=shared.read_rates(tables, item, line),
        changeovers=shared.read_changeovers(tables, item, line, lambda _: 0.0),
        batches={name: _batch(row) for name, row in syrups},
    )
    shared.note_items_without_rate(plant.items, plant.rates, notes)
    if tables.sound:
        _note_gaps(plant, notes)
    return plant


def _drink(name: str, row: Record) -> Item:
    if not row.has("syrup"):
        return shared.read_item(name, row, (), 1.0)
    per_unit = row.get("syrup_per_unit", v.POSITIVE, 1.0)
    return shared.read_item(name, row, (row.need("syrup", v.TEXT),), per_unit)


def _batch(row: Record) -> Batch:
    batch = Batch(row.get("min_batch", v.AMOUNT, 0.0), row.get("max_batch", v.POSITIVE, math.inf))
    if batch.least > batch.most and row.sound("max_batch"):
        row.reject("min_batch", f"no more than the max_batch of {batch.most:g}")
    return batch


def _note_gaps(plant: Plant, notes: list[str]) -> None:
    unlisted = [syrup for syrup in plant.materials if syrup not in plant.batches]
    if plant.batches and unlisted:
        notes.append(f"Not in the syrups table, so of any batch: {shared.name_some(unlisted)}.")
    sizes = lot_sizes(plant)
    unfit = {
        f"{item} on {line}": None
        for item, line in plant.rates
        if item not in sizes[line] or sizes[line][item].first > sizes[line][item].most
    }
    if unfit:
        notes.append(
            f"No lot meets min_lot and the syrup's batch limits: {shared.name_some(unfit)}."
        )
    if not plant.changeovers:
        return
    missing = {
        f"{before} to {after}": None
        for line in plant.lines
        for before, after in permutations([i for i, on in plant.rates if on == line], 2)
        if (None, before, after) not in plant.changeovers
        and (line, before, after) not in plant.changeovers
    }
    if missing:
        notes.append(f"Not in the changeovers table, so free: {shared.name_some(missing)}.")
