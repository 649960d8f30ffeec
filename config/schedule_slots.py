"""Finds the heats and lots of an edited schedule, whose rows may have no slot, or another's.

A planner moves a heat by changing its rows' period or furnace. They keep the start that the plan
gave them, which tells that they belong together.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeAlias

from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run
from rollplan.models.plant import Plant


@dataclass(eq=False)
class EditedRun:
    """A row of the schedule."""

    run: Run
    place: str
    has_slot: bool
    start: datetime | None


_Rows: TypeAlias = list[EditedRun]
_Origin: TypeAlias = tuple[datetime | None, str | None]


def place_runs(plant: Plant, rows: _Rows) -> tuple[list[Run], list[str]]:
    """Each with a slot, and notes on what was assumed. What has none goes last in its period."""
    periods, planned = defaultdict(list), defaultdict(list)
    for row in rows:
        periods[row.run.resource, row.run.period].append(row)
        planned[_origin(plant, row)].append(row)
    slots, notes = {row: row.run.slot for row in rows}, []
    for (resource, period), own in periods.items():
        numbered = [row for row in own if row.has_slot]
        last = max([0, *(row.run.slot for row in numbered)])
        for moved in _in_anothers_slot(plant, numbered, planned):
            slots |= dict.fromkeys(moved, last := last + 1)
            notes.append(
                f"{moved[0].place}: slot {moved[0].run.slot} of {resource} is taken in period "
                f"{period}, so this goes last, as slot {last}."
            )
        came = {_origin(plant, row): slots[row] for row in numbered if _is_moved(plant, row)}
        for batch in _batches(plant, [row for row in own if not row.has_slot]):
            slot = came.get(_origin(plant, batch[0])) if resource in plant.furnaces else None
            slots |= dict.fromkeys(batch, (last := last + 1) if slot is None else slot)
            if len(batch) > 1:
                notes.append(
                    f"{batch[0].place}: {len(batch)} rows without a slot are read as one heat, "
                    f"number {slots[batch[0]]} of {resource} in period {period}."
                )
    stale = {(x.run.resource, x.run.period, slots[x]): x for x in rows[::-1] if _is_moved(plant, x)}
    notes += (
        f"{row.place}: its start is not in period {row.run.period}. Only period and slot place a "
        "run."
        for row in reversed(stale.values())
    )
    return [replace(row.run, slot=slots[row]) for row in rows], notes


def _origin(plant: Plant, row: EditedRun) -> _Origin:
    """The same for the rows that the plan had in one heat."""
    item = plant.items.get(row.run.item)
    return row.start, row.run.material or (item.materials[0] if item and item.materials else None)


def _is_moved(plant: Plant, row: EditedRun) -> bool:
    """From another period. A changeover without a lot may start just as its period ends."""
    own = row.run.period, row.run.period + (not row.run.quantity)
    return row.start is not None and plant.calendar.period_at(row.start) not in own


def _can_be_one_heat(plant: Plant, rows: _Rows) -> bool:
    furnace, items = plant.furnaces.get(rows[0].run.resource), plant.items
    weight = sum(x.run.quantity * items[x.run.item].weight for x in rows if x.run.item in items)
    one_alloy = len({_origin(plant, row)[1] for row in rows}) == 1
    return furnace is not None and one_alloy and weight <= furnace.capacity + TOLERANCE


def _batches(plant: Plant, rows: _Rows) -> list[_Rows]:
    """Heats or lots, whatever the slots. A row without a start joins the one above, if it fits."""
    if not rows or rows[0].run.resource not in plant.furnaces:
        return [[row] for row in rows]
    heats: dict[object, _Rows] = {}
    above: _Rows = []
    for row in rows:
        if row.start:
            above = heats.setdefault(_origin(plant, row), [])
        elif not (above and _can_be_one_heat(plant, [*above, row])):
            above = heats[row] = []
        above.append(row)
    return list(heats.values())


def _in_anothers_slot(plant: Plant, rows: _Rows, planned: dict[_Origin, _Rows]) -> Iterator[_Rows]:
    """Whole heats and lots from another period, which kept a slot that they cannot share.

    Any other rows with one slot are what the planner wrote, and the checker judges them so.
    """
    slots = defaultdict(list)
    for row in rows:
        slots[row.run.slot].append(row)
    for own in slots.values():
        if len(own) == 1 or _can_be_one_heat(plant, own):
            continue
        moved = _batches(plant, [row for row in own if _is_moved(plant, row)])
        all_moved = sum(map(len, moved)) == len(own)
        for batch in moved[1:] if all_moved else moved:
            resource, origin = batch[0].run.resource, _origin(plant, batch[0])
            left = [x for x in planned[origin] if x.run.resource == resource and x not in batch]
            if not (left and resource in plant.furnaces):
                yield batch
