"""An automated foundry's batches. A period has one alloy, so its runs stand or go together."""

from collections import defaultdict
from dataclasses import replace

from rollplan.models.amounts import TOLERANCE
from rollplan.models.limits import LimitsLeft
from rollplan.models.plan import Run
from rollplan.models.problem import Problem, Reserve


def batch_of(run: Run) -> tuple[str, int, int]:
    return "", run.period, 0


def reserve(problem: Problem, shift: list[Run]) -> dict[str, Reserve]:
    hours = problem.plant.calendar.hours(shift[0].period)
    return dict.fromkeys(problem.plant.furnaces, Reserve(hours))


def trim(problem: Problem, runs: list[Run]) -> list[Run]:
    plant, (furnace,) = problem.plant, problem.plant.furnaces
    alloys: dict[int, str | None] = dict(problem.alloys_begun)
    melted: dict[int, float] = defaultdict(float)
    worked: dict[tuple[str, int], float] = defaultdict(float)
    kept, limits = [], LimitsLeft(problem)
    for run in sorted(runs, key=lambda run: (run.hold != "pinned", run.slot)):
        place, weight = (run.resource, run.period), plant.items[run.item].weight
        rate = plant.rates[run.item, run.resource].per_hour
        most = min(
            (problem.melt(furnace, run.period) - melted[run.period] + TOLERANCE / 2) / weight,
            (problem.hours(*place) - worked[place] + 1e-9) * rate,
        )
        units = min(run.quantity, most, limits.room(run.item, run.period))
        units = plant.items[run.item].rounded_down(units)
        worth_making = units > max(min(run.quantity / 2, 0.01), TOLERANCE)
        if worth_making and alloys.setdefault(run.period, run.material) == run.material:
            melted[run.period] += units * weight
            worked[place] += units / rate
            limits.add(run.item, run.period, units)
            kept.append(replace(run, quantity=units))
    return kept
