"""Work joins a period of its alloy, fills an idle one, or takes over that of another alloy."""

import math
from collections.abc import Iterator

from rollplan.heuristics.answers.fitting.draft import SLOT_STEP, Draft
from rollplan.heuristics.answers.fitting.openings import Capacity, Moves, Opening, setup_detour
from rollplan.models.plan import Run
from rollplan.models.problem import Problem


class ShiftsFloor:
    """The furnace and the moulding machines of an automated foundry."""

    only_to_order = False

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        (self._furnace,) = problem.plant.furnaces

    def openings(self, draft: Draft, moves: Moves, item: str, period: int) -> Iterator[Opening]:
        plant, runs = self._plant, draft.runs[period]
        own, held = plant.items[item], runs[0].material if runs else None
        if any(run.hold for run in runs) or not self._problem.may_pour(item, period):
            return
        held = self._problem.alloys_begun.get(period, held)
        if held and held in own.materials:
            alloys, kept = [(0.0, held)], runs
        elif all(map(moves.may_move, runs)):
            costs = (setup_detour(draft, self._furnace, period, 0, x, held) for x in own.materials)
            alloys, kept = list(zip(costs, own.materials, strict=True)), ()
        else:
            return
        weights = [(run, plant.items[run.item].weight) for run in kept]
        melt = _left(self._problem.melt(self._furnace, period), own.weight, weights)
        for machine in (x for x in plant.machines if (item, x) in plant.rates):
            busy = [(x, self._hours(x.item, machine)) for x in kept if x.resource == machine]
            hours = _left(self._problem.hours(machine, period), self._hours(item, machine), busy)
            last = max((run.slot for run, _ in busy), default=0)
            slot = next((run.slot for run, _ in busy if run.item == item), last + SLOT_STEP)
            for cost, alloy in alloys:
                run = Run(machine, period, slot, alloy, item, math.inf)
                yield Opening(run, [melt, hours], cost, () if kept else runs)

    def _hours(self, item: str, machine: str) -> float:
        return 1 / self._plant.rates[item, machine].per_hour

    def could_take(self, draft: Draft, item: str, period: int) -> bool:
        runs = draft.runs[period]
        return not runs or runs[0].material in self._plant.items[item].materials

    def least(self, run: Run) -> float:
        return 0.0

    def can_spare(self, draft: Draft, run: Run, units: float) -> bool:
        return True

    def mend(self, draft: Draft, moves: Moves) -> bool:
        return False


def _left(there: float, takes: float, users: list[tuple[Run, float]]) -> Capacity:
    return Capacity(there - sum(run.quantity * each for run, each in users), takes, users)
