"""What is assumed of minimum stocks and shelf lives where the files are silent."""

import math
from dataclasses import replace

from rollplan.config.records import name_some
from rollplan.models.amounts import spell
from rollplan.models.plant import Plant
from rollplan.models.shelf_life import last_period_by


def with_stock_rules(plant: Plant, notes: list[str]) -> Plant:
    """A unit below the minimum costs half of one that is late, and at least twice its holding."""
    defaults = {
        name: replace(item, shortfall_cost=max(item.late_cost / 2, 2 * item.holding_cost))
        for name, item in plant.items.items()
        if math.isnan(item.shortfall_cost)
    }
    if costs := [f"{name} {spell(item.shortfall_cost)}" for name, item in defaults.items()]:
        notes.append(
            "No shortfall_cost is given, so stock below its minimum is charged by default, per "
            f"unit and period: {name_some(costs)}."
        )
    dated = dict(plant.expiring)
    if undated := [x for x in plant.with_shelf_life if plant.stock.get(x) and x not in dated]:
        notes.append(f"Stock without a date is taken to be new at the start: {name_some(undated)}.")
    stale = {
        item: sum(units for day, units in own if day and last_period_by(plant.calendar, day) < 1)
        for item, own in dated.items()
    }
    if any(stale.values()):
        lots = [f"{spell(units)} {item}" for item, units in stale.items() if units]
        notes.append(f"Expired before it could ship, and written off: {name_some(lots)}.")
    if plant.forecast and max(row.last for row in plant.forecast) < plant.calendar.start.date():
        notes.append("The forecast ends before the plan begins, so it adds nothing.")
    return replace(plant, items={**plant.items, **defaults}) if defaults else plant
