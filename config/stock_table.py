"""Reads a list of stock, which may have an item in several batches or places."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime

from rollplan.config import values as v
from rollplan.config.order_book import item_names, item_of
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.config.statuses import is_blocked
from rollplan.config.units import Units
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant
from rollplan.models.stock import Batches

_ANY_TEXT: v.Value[str] = v.Value("", str, "")
_WHOLE = v.number(v.UNITS.wanted, float.is_integer)


def _expiry(raw: object) -> date | None:
    """Programs write a day such as 9999-12-31 for never."""
    if isinstance(raw, date) and raw.year >= 2200:
        return None
    return day.date() if isinstance(day := v.DATE.parse(raw), datetime) else day


EXPIRY = v.Value(v.DATE.wanted, _expiry, None)


def read_stock(
    rows: Iterable[Record], plant: Plant, tables: Tables, units: Units, today: date | None = None
) -> tuple[dict[str, float], dict[str, Batches]]:
    """By item: the sum of its rows, and its batches if any has a date.

    A count of `today` leaves out what has expired. It may also show less than nothing, where a
    shipment was booked before its production, and that means none.
    """
    found: dict[str, dict[date | None, float]] = defaultdict(lambda: defaultdict(float))
    items, wanted, converted, negative = item_names(plant), item_of(plant), set(), {}
    counted: dict[str, date] = {}
    plain = _WHOLE if KINDS[plant.kind].whole_units else v.NUMBER
    for row in units.surveyed(rows):
        if tables.flooded or (item := tables.known(row, "item", items, wanted)) is None:
            continue
        factor, day = units.factor(row, item), row.get("expires", EXPIRY, None)
        amount = factor * row.need("quantity", plain if factor == 1 else v.NUMBER)
        if day and today and day < today:
            row.leave_out("expired")
            day, amount = None, 0.0
        elif row.header("status") and is_blocked(row.get("status", _ANY_TEXT, "")):
            row.leave_out("blocked")
            amount = 0.0
        if row.has("at") and counted.setdefault(item, when := row.need("at", v.DATE)) != when:
            row.assume("added to the item's rows above, although it was counted at another time")
        found[item][day] += amount
        if factor != 1:
            converted.add(item)
        if amount < 0:
            negative[item] = row
    stock = {item: sum(own.values()) for item, own in found.items()}
    if (below := [item for item in negative if stock[item] < -1e-9]) and today:
        tables.notes.append(f"Below zero, and so counted as none: {name_some(below)}.")
    for item in () if today else below:
        negative[item].reject("quantity", (v.UNITS if plain is _WHOLE else v.AMOUNT).wanted)
    stock |= {item: units.whole(stock[item], item, up=False) for item in converted}
    dated = {item: _batches(own) for item, own in found.items() if any(own)}
    return {item: max(0.0, total) for item, total in stock.items()}, dated


def _batches(units: Mapping[date | None, float]) -> Batches:
    days = sorted(units, key=lambda day: day or date.max)
    return tuple((day, units[day]) for day in days if units[day] > 0)
