"""The planned start and end of each run: work starts as early as it can, in slot order."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from rollplan.models.plan import Run, by_slot
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.timing.heat_times import heat_hours, keeps_heats_whole
from rollplan.models.timing.tank_timetable import timed_lots
from rollplan.models.working_time.spans import Span

Pace: TypeAlias = Callable[[Plant, str | None, list[Run]], tuple[float, float]]
"""The hours before a slot starts and the hours it takes, given the item made before it."""


def run_hours(plant: Plant, run: Run) -> float:
    return run.quantity / plant.rates[run.item, run.resource].per_hour


def _heat(plant: Plant, before: str | None, runs: list[Run]) -> tuple[float, float]:
    return 0.0, heat_hours(plant, runs[0].resource, runs[0].period)


def _moulding(plant: Plant, before: str | None, runs: list[Run]) -> tuple[float, float]:
    return 0.0, sum(run_hours(plant, run) for run in runs)


def _lot(plant: Plant, before: str | None, runs: list[Run]) -> tuple[float, float]:
    (lot,) = runs
    return plant.changeover(lot.resource, before, lot.item).hours, run_hours(plant, lot)


_PACES: dict[str, Pace] = {"heats": _heat, "shifts": _moulding, "bottling": _lot}


def timed(problem: Problem, runs: Iterable[Run]) -> Iterator[Run]:
    """The runs of a valid plan with their times, by resource, period and slot."""
    plant = problem.plant
    if plant.tanks:
        yield from timed_lots(problem, runs)
        return
    moment = plant.calendar.moment
    last_item = {line: problem.setup(line).holds for line in plant.lines}
    clocks: dict[tuple[str, int], float] = {}
    for place, slot in by_slot(runs).items():
        resource, period, _ = place
        wait, hours = _PACES[plant.kind](plant, last_item.get(resource), slot)
        begin, stops = clocks.get((resource, period), 0.0) + wait, problem.stops(resource, period)
        if resource in plant.furnaces and keeps_heats_whole(plant, resource):
            begin, stops = _next_whole(problem.free_stretches(resource, period), begin, hours), []
        clocks[resource, period], last_item[resource] = begin + hours, slot[-1].item
        end = moment(period, _around(stops, begin + hours, ending=bool(hours)), ending=True)
        start = min(moment(period, _around(stops, begin)), end) if hours else end
        for run in slot:
            made = run.material, run.item, run.quantity
            yield Run(*place, *made, start, end, run.hold, keeps_slot=run.keeps_slot)


def _next_whole(stretches: list[Span], hour: float, hours: float) -> float:
    """The first hour from `hour` on at which so many hours fit without a stop."""
    starts = (max(a, hour) for a, b in stretches if max(a, hour) + hours <= b + 1e-5)
    return next(starts, hour)


def _around(stops: list[Span], worked: float, *, ending: bool = False) -> float:
    """The period's hour at which a resource has had so many hours to work."""
    for start, end in stops:
        if worked > start + (1e-9 if ending else -1e-9):
            worked += end - start
    return worked
