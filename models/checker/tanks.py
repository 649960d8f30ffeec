"""Rules of a bottling plant with tanks, where the lots' times are a part of the plan."""

import math
from collections import defaultdict
from datetime import datetime

from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.checker.entries import name_slot
from rollplan.models.checker.verdict import Audit
from rollplan.models.plan import Run
from rollplan.models.plant import Tank
from rollplan.models.problem import Problem
from rollplan.models.working_time.spans import overlap

_ROUNDING = 2 / 3600
"""Times are written to the second."""


def check(problem: Problem, lots: dict[str, list[Run]], audit: Audit) -> None:
    """`lots` has each line's in order."""
    drawn: dict[str, list[Run]] = defaultdict(list)
    for line, sequence in lots.items():
        if untimed := [lot for lot in sequence if not (lot.start and lot.end)]:
            audit.breach(
                "lot-times", f"{name_slot(problem, untimed[0])} lacks its start or its end"
            )
            continue
        _line_times(problem, line, sequence, audit)
        for lot in sequence:
            if lot.material and lot.quantity > TOLERANCE and _has_a_tank(problem, lot, audit):
                drawn[str(lot.tank)].append(lot)
    for tank in problem.plant.tanks:
        _tank_times(problem, tank, sorted(drawn[tank.name], key=lambda x: _hours(x.start)), audit)


def _hours(moment: datetime | None) -> float:
    return moment.timestamp() / 3600 if moment else math.nan


def _minutes(hours: float) -> str:
    return f"{spell(round(60 * hours, 1))} min"


def _line_times(problem: Problem, line: str, lots: list[Run], audit: Audit) -> None:
    """Between a lot's times the line has the hours to fill it, and before them to change over."""
    plant, held, free_from = problem.plant, problem.setup(line).holds, -math.inf
    for lot in lots:
        spans, start, end = problem.free_times(line, lot.period), _hours(lot.start), _hours(lot.end)
        changing = plant.changeover(line, held, lot.item).hours
        filling = lot.quantity / plant.rates[lot.item, line].per_hour
        if (there := overlap(spans, start, end)) < filling - _ROUNDING:
            audit.breach(
                "lot-times",
                f"{name_slot(problem, lot)} takes {_minutes(filling)} to fill, but the line has "
                f"only {_minutes(there)} of that period between its start and its end",
            )
        if start < free_from - _ROUNDING:
            audit.breach("lot-times", f"{name_slot(problem, lot)} starts before the last one ends")
        elif (there := overlap(spans, free_from, start)) < changing - _ROUNDING:
            audit.breach(
                "lot-times",
                f"{name_slot(problem, lot)} leaves {_minutes(there)} for a changeover of "
                f"{_minutes(changing)}",
            )
        held, free_from = lot.item, end


def _has_a_tank(problem: Problem, lot: Run, audit: Audit) -> bool:
    plant, name = problem.plant, name_slot(problem, lot)
    tank = next((tank for tank in plant.tanks if tank.name == lot.tank), None)
    syrup = lot.quantity * plant.items[lot.item].weight
    if tank is None or lot.tank_start is None:
        known = f"{lot.tank}, which is none of {', '.join(plant.tank_names)}"
        what = known if lot.tank and not tank else "no tank that can hold and prepare it in time"
        audit.breach("no-tank", f"{name} draws its {spell(syrup)} of {lot.material} from {what}")
        return False
    if not tank.feeds(lot.resource):
        audit.breach("tank-line", f"{name} draws from tank {tank.name}, which does not feed it")
    stops = (stop for stop in problem.state.downtime if stop.resource == tank.name)
    spans = ((_hours(stop.start), _hours(stop.end)) for stop in stops)
    if overlap(spans, _hours(lot.start), _hours(lot.end)) > _ROUNDING:
        audit.breach("tank-taken", f"{name} draws from tank {tank.name} during its downtime")
    if not tank.batch.least - TOLERANCE <= syrup <= tank.batch.most + TOLERANCE:
        audit.breach(
            "tank-size",
            f"{name} takes {spell(syrup)} of {lot.material} from tank {tank.name}, whose batches "
            f"are of {spell(tank.batch.least)} to {spell(tank.batch.most)}",
        )
    return True


def _tank_times(problem: Problem, tank: Tank, lots: list[Run], audit: Audit) -> None:
    """It is taken from the start of cleaning and preparing until the lot ends."""
    spans = [span for period in problem.periods for span in problem.free_times(tank.name, period)]
    state, before = problem.tank(tank), None
    for lot in lots:
        syrup, begin, name = str(lot.material), _hours(lot.tank_start), name_slot(problem, lot)
        if before and begin < _hours(before.end) - _ROUNDING:
            audit.breach(
                "tank-taken",
                f"{name} takes tank {tank.name} at {lot.tank_start:%a %H:%M}, but "
                f"{name_slot(problem, before)} has it until {before.end:%a %H:%M}",
            )
        needed = tank.hours(before.material if before else state.syrup, syrup)
        there = overlap(spans, begin, _hours(lot.start))
        if not before and (not spans or begin < spans[0][0] + _ROUNDING):
            there += state.lead(syrup)
        if there < needed - _ROUNDING or begin > _hours(lot.start) + _ROUNDING:
            audit.breach(
                "batch-not-ready",
                f"{name} starts when tank {tank.name} has had {_minutes(there)} of the "
                f"{_minutes(needed)} that cleaning and preparing take",
            )
        before = lot
