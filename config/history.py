"""Reads a plant's past orders, from which a policy forecasts."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import cache

from rollplan.config import values as v
from rollplan.config.order_amounts import AmountsReader
from rollplan.config.order_book import item_names, item_of
from rollplan.config.records import Record
from rollplan.config.sheets.tables import Tables
from rollplan.config.units import Units
from rollplan.models.orders import PastOrder
from rollplan.models.plant import Plant


def read_past_orders(plant: Plant, tables: Tables, notes: list[str]) -> tuple[PastOrder, ...]:
    """A plan does not need them, so a fault in the table only keeps it out of the forecast."""
    with tables.dispensable() as faults:
        units = _units(plant, tables)
    notes += (f"The history is not used for forecasts: {fault}" for fault in faults[:5])
    return () if faults else tuple(PastOrder(*key, x) for key, x in units.items() if x > 0)


def _units(plant: Plant, tables: Tables) -> dict[tuple[str, int, int], float]:
    """An order that came on a closed day was known by the next period, as if from the last."""
    calendar, items, wanted = plant.calendar, item_names(plant), item_of(plant)
    due_period = cache(calendar.due_period)
    placed_period = cache(
        lambda at: calendar.last_period_by(calendar.step_at(calendar.instant(at)))
    )
    units: dict[tuple[str, int, int], float] = defaultdict(float)
    conversions = Units(plant)
    reader = AmountsReader(plant, conversions)
    for row in conversions.surveyed(tables.rows("history")):
        item = tables.known(row, "item", items, wanted)
        if item is not None and (amounts := reader.read(row, item)).status != "cancelled":
            placed, due = _period(row, "placed", placed_period), _period(row, "due", due_period)
            units[item, placed, due] += amounts.ordered
    return units


def _period(row: Record, name: str, period_of: Callable[[date], int]) -> int:
    if row.has(f"{name}_period") and not row.has(name):
        return row.need(f"{name}_period", v.PERIOD)
    return period_of(row.need(name, v.DATE))
