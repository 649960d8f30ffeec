"""A jobbing foundry: each furnace melts its heats in turn, and pours each when it is done."""

from collections import Counter

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.calendar import in_period
from rollplan.models.plan import Run, by_slot
from rollplan.models.timetable import heat_hours
from rollplan.simulator.floor import Floor, Process, Station


def operate(floor: Floor, runs: list[Run]) -> None:
    heats = by_slot(run for run in runs if run.quantity > TOLERANCE)
    started: Counter[str] = Counter()
    for name in floor.plant.furnaces:
        own = [heat for (furnace, _, _), heat in heats.items() if furnace == name]
        floor.env.process(_furnace(floor, floor.stations[name], own, started))


def _furnace(
    floor: Floor, furnace: Station, heats: list[list[Run]], started: Counter[str]
) -> Process:
    """A heat that a breakdown delays past the period's end is lost, and nothing is poured."""
    plant, hours = floor.plant, heat_hours(floor.plant, furnace.name, floor.period)
    for heat in heats:
        yield from furnace.work(0)
        melted = False
        if floor.env.now + hours <= floor.hours + TOLERANCE and _has_power(floor, furnace, started):
            started[furnace.name] += 1
            alloy = heat[0].material or plant.items[heat[0].item].materials[0]
            furnace.change_over(alloy)
            melted = (yield from furnace.work(hours)) == hours
        if melted:
            weight = sum(run.quantity * plant.items[run.item].weight for run in heat)
            floor.report(ev.Melted(furnace.name, alloy, weight))
        for run in heat:
            if melted:
                furnace.put_out(run.item, run.quantity)
            else:
                floor.leave(run)


def _has_power(floor: Floor, furnace: Station, started: Counter[str]) -> bool:
    after, patterns = started + Counter([furnace.name]), floor.plant.patterns.values()
    most = in_period(floor.plant.furnaces[furnace.name].heats, floor.period) if floor.hours else 0
    return after[furnace.name] <= most and (
        not patterns or any(after <= Counter(p) for p in patterns)
    )
