"""A bottling plant: each line changes over and fills its lots in turn."""

import math

from rollplan.models.calendar import in_period
from rollplan.models.plan import Run, by_slot
from rollplan.models.timetable import run_hours
from rollplan.simulator.floor import Floor, Process, Station


def operate(floor: Floor, runs: list[Run]) -> None:
    lots = [lot for slot in by_slot(runs).values() for lot in slot]
    for name in floor.plant.lines:
        own = [lot for lot in lots if lot.resource == name]
        floor.env.process(_line(floor, floor.stations[name], own))


def _line(floor: Floor, line: Station, lots: list[Run]) -> Process:
    """A lot pauses for a repair. At the period's end it stops where it is."""
    plant, limit = floor.plant, floor.plant.lines[line.name].lots
    most = len(lots) if limit is None else in_period(limit, floor.period)
    for lot in lots[:most]:
        changing, filling = (
            plant.changeover(line.name, line.holds, lot.item).hours,
            run_hours(plant, lot),
        )
        if (yield from line.work(changing)) < changing or floor.closing.processed:
            floor.leave(lot)
            continue
        line.change_over(lot.item)
        done = yield from line.work(max(0.0, filling))
        units = lot.quantity if done >= filling else math.floor(lot.quantity * done / filling)
        line.put_out(lot.item, units)
        floor.leave(lot, units)
    for lot in lots[most:]:
        floor.leave(lot)
