"""Earliest due first in an automated foundry."""

from collections import defaultdict

from rollplan.heuristics.search.worklist import Worklist
from rollplan.models.amounts import TOLERANCE
from rollplan.models.formulations.shifts import numbered
from rollplan.models.jobs import Need
from rollplan.models.plan import Run


def earliest_due(work: Worklist, reach: int) -> list[Run]:
    """Each period melts the alloy with the most pressing work, net of its setup.

    That alloy's orders due within `reach` periods are made in due order, on the fastest machines.
    """
    problem, (furnace,) = work.problem, work.problem.plant.furnaces
    machines = defaultdict(list)
    for (name, machine), speed in sorted(problem.plant.rates.items(), key=lambda r: -r[1].per_hour):
        machines[name].append((machine, speed.per_hour))
    held = problem.setup(furnace).holds
    runs = []
    for period in work.periods():
        needs = [need for need in work.due_within(reach) if need.line.item in machines]
        melt = problem.melt(furnace, period)
        alloy = problem.alloys_begun.get(period) or _most_pressing(work, needs, melt, held)
        hours = {machine: problem.hours(machine, period) for machine in problem.plant.machines}
        made: dict[tuple[str, str], float] = defaultdict(float)
        for need in needs:
            item = problem.plant.items[need.line.item]
            if melt <= TOLERANCE:
                break
            for machine, rate in machines[item.name] if alloy in item.materials else ():
                units = min(work.wanted(need), melt / item.weight, hours[machine] * rate)
                units = item.rounded_down(units)
                if units > TOLERANCE:
                    work.make(need, units)
                    made[item.name, machine] += units
                    melt, held = max(0.0, melt - units * item.weight), alloy
                    hours[machine] -= units / rate
                if not need.missing:
                    break
        runs += [Run(on, period, 0, alloy, item, units) for (item, on), units in made.items()]
    return numbered(problem, runs)


def _most_pressing(work: Worklist, needs: list[Need], melt: float, held: str | None) -> str | None:
    """Work presses by its late cost, and less the further off it is due."""
    plant, (furnace,) = work.problem.plant, work.problem.plant.furnaces
    pressure: dict[str, float] = defaultdict(float)
    room = dict.fromkeys(plant.materials, melt)
    for need in needs:
        item, line = plant.items[need.line.item], need.line
        for alloy in item.materials:
            if alloy in room:
                weight = min(need.missing * item.weight, room[alloy])
                cost = plant.late_cost(line, max(line.due, work.period)) / item.weight
                pressure[alloy] += weight * cost / max(1, 1 + work.due(need) - work.period)
                room[alloy] -= weight
                if not room[alloy]:
                    del room[alloy]
        if not room:
            break
    return max(
        pressure,
        key=lambda alloy: pressure[alloy] - plant.changeover(furnace, held, alloy).cost,
        default=None,
    )
