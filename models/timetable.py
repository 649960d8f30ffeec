"""The planned start and end of each run: work starts as early as it can, in slot order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeAlias

from rollplan.models.calendar import in_period
from rollplan.models.plan import Run, by_slot
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

Pace: TypeAlias = Callable[[Plant, str | None, list[Run]], tuple[float, float]]
"""The hours before a slot starts and the hours it takes, given the item made before it."""


def heat_hours(plant: Plant, furnace: str, period: int) -> float:
    """A furnace's heats share the period's working hours equally."""
    return plant.calendar.hours(period) / max(1, in_period(plant.furnaces[furnace].heats, period))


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
    moment = plant.calendar.moment
    last_item = {line: problem.setup(line).holds for line in plant.lines}
    clocks: dict[tuple[str, int], float] = {}
    for (resource, period, _), slot in by_slot(runs).items():
        wait, hours = _PACES[plant.kind](plant, last_item.get(resource), slot)
        begin = clocks.get((resource, period), problem.hours_lost(resource, period)) + wait
        clocks[resource, period], last_item[resource] = begin + hours, slot[-1].item
        end = moment(period, begin + hours, ending=True)
        start = moment(period, begin) if hours else end
        yield from (replace(run, start=min(start, end), end=end) for run in slot)
