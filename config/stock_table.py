"""Reads a list of stock, which may have an item in several batches or places."""

from collections import defaultdict
from collections.abc import Iterable

from rollplan.config import values as v
from rollplan.config.order_book import item_names, item_of
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.config.units import Units
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant

_WHOLE = v.number(v.UNITS.wanted, float.is_integer)


def read_stock(
    rows: Iterable[Record], plant: Plant, tables: Tables, units: Units, *, counted: bool = False
) -> dict[str, float]:
    """The rows of an item add up.

    An ERP shows less than nothing where a shipment was booked before its production. In a list that
    is `counted` every day, that means none.
    """
    stock, last = defaultdict[str, float](float), dict[str, list[Record]]()
    items, wanted, converted = item_names(plant), item_of(plant), set()
    plain = _WHOLE if KINDS[plant.kind].whole_units else v.NUMBER
    for row in units.surveyed(rows):
        if tables.flooded or (item := tables.known(row, "item", items, wanted)) is None:
            continue
        factor = units.factor(row, item)
        amount = row.need("quantity", plain if factor == 1 else v.NUMBER)
        stock[item] += factor * amount
        converted.update([item] * (factor != 1))
        last[item] = [*last.get(item, ()), row] if amount < 0 else last.get(item, [])
    if negative := [item for item, total in stock.items() if total < -1e-9]:
        if counted:
            tables.notes.append(f"Below zero, and so counted as none: {name_some(negative)}.")
        for item in () if counted else negative:
            last[item][-1].reject("quantity", (v.UNITS if plain is _WHOLE else v.AMOUNT).wanted)
    return {
        item: max(0.0, units.whole(total, item, up=False) if item in converted else total)
        for item, total in stock.items()
    }
