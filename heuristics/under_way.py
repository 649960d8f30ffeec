"""Work that has begun. A replan takes it as made, and plans the hours after it."""

import math
from collections import Counter
from dataclasses import replace

from rollplan.heuristics.keeping import batches, makeable
from rollplan.models.ahead import carry_out
from rollplan.models.plan import Plan, Run
from rollplan.models.problem import Problem, Reserve
from rollplan.models.timetable import timed


def under_way(problem: Problem, previous: Plan | None) -> list[Run]:
    """The lots that the last period's end interrupted, and what should have begun by now.

    A batch that should be finished but has not been reported stays too, until its period closes.
    On a resource that is down, what is unfinished is planned again.
    """
    plant, state, period = problem.plant, problem.state, problem.periods[0]
    paused = [
        Run(lot.resource, period, 1, None, lot.subject, math.ceil(lot.amount), hold="under_way")
        for lot in state.unfinished
        if lot.work == "lot"
    ]
    if paused:
        return [
            replace(lot, material=next(iter(plant.items[lot.item].materials), None))
            for lot in timed(problem, paused)
        ]
    if previous is None or problem.now is None:
        return []
    now = problem.now
    down = set(state.down_at(now))
    if plant.machines and down & plant.furnaces.keys():
        down |= set(plant.machines)
    current = (
        run
        for run in previous.runs
        if run.period == period and run.quantity and makeable(plant, run)
    )
    return [
        replace(run, hold="under_way")
        for batch in (batches(plant, current) if problem.hours_passed else [])
        if any(run.start and run.start < now for run in batch)
        for run in batch
        if run.resource not in down or (run.end and run.end <= now)
    ]


def after(problem: Problem, begun: list[Run]) -> Problem:
    """The problem that is left once the work under way is done."""
    if not begun:
        return problem
    plant, period, state = problem.plant, problem.periods[0], problem.state.after([])
    carry_out(plant, state, begun)
    busy: dict[str, float] = {}
    for run in begun:
        hour = plant.calendar.hours_before(period, run.end) if run.end else 0.0
        busy[run.resource] = max(hour, busy.get(run.resource, 0.0))
    if plant.machines:  # The furnace keeps its alloy to the period's end.
        busy |= dict.fromkeys(plant.furnaces, plant.calendar.hours(period))
    lots = Counter(() if state.unfinished else (run.resource for run in begun))
    reserved = {(line, period): Reserve(lots=count) for line, count in lots.items()}
    return replace(problem, state=state, busy=busy, reserved=reserved)


def joined(begun: list[Run], plan: Plan) -> Plan:
    """The plan, with the work under way in its first slots."""
    if not begun or plan.cost is None:
        return plan
    last: Counter[tuple[str, int]] = Counter()
    for run in begun:
        last[run.resource, run.period] = max(run.slot, last[run.resource, run.period])
    later = (
        replace(run, slot=run.slot + taken) if (taken := last[run.resource, run.period]) else run
        for run in plan.runs
    )
    runs = sorted((*begun, *later), key=lambda run: (run.resource, run.period, run.slot))
    return replace(plan, runs=tuple(runs))
