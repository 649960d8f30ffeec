"""Work that has begun. A replan takes it as made, and plans the hours after it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from rollplan.heuristics.replanning.batches import batches
from rollplan.heuristics.replanning.tank_progress import prepared_lots
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Plan, Run, makeable
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem, Reserve, TankState
from rollplan.models.projection import carry_out
from rollplan.models.timing.heat_times import heat_hours
from rollplan.models.timing.timetable import run_hours, timed
from rollplan.models.working_time.calendar import in_period
from rollplan.models.working_time.spans import Span, overlap


def work_under_way(problem: Problem, previous: Plan | None) -> list[Run]:
    """What has started, and the period's lots for which a tank has begun the batch."""
    started = _started(problem, previous)
    if previous and problem.plant.tanks:
        return started + prepared_lots(problem_after(problem, started), previous, started)
    return started


def _started(problem: Problem, previous: Plan | None) -> list[Run]:
    """The lots that the last period's end interrupted, and what should have begun by now.

    A batch that should be finished but has not been reported stays too, until its period closes.
    What a breakdown or downtime cuts off is planned again.
    """
    plant, state, period = problem.plant, problem.state, problem.periods[0]
    paused = [
        Run(
            lot.resource,
            period,
            1,
            None,
            lot.subject,
            math.ceil(lot.amount),
            hold="under_way",
            tank=lot.tank,
        )
        for lot in state.unfinished
        if lot.work == "lot"
    ]
    if paused:
        return [replace(lot, material=plant.syrup(lot.item)) for lot in timed(problem, paused)]
    if previous is None or problem.now is None:
        return []
    now = problem.now
    current = (
        run
        for run in previous.runs
        if run.period == period and run.quantity and makeable(plant, run)
    )
    begun = (
        _until_stopped(problem, run, now)
        for batch in (batches(plant, current) if problem.hours_passed else [])
        if any(run.start and run.start < now for run in batch)
        for run in batch
    )
    return [replace(run, hold="under_way") for run in begun if run.quantity > TOLERANCE]


def resources_needed(plant: Plant, run: Run) -> set[str]:
    """The run's own resource, and the furnace or the tank that feeds it."""
    return {run.resource, *(plant.furnaces if plant.machines else filter(None, [run.tank]))}


def done_by(plant: Plant, run: Run, moment: datetime) -> float:
    """The units of a run that should be made by then. A heat gives none until its end."""
    if not run.end or run.end <= moment:
        return run.quantity
    if run.resource in plant.furnaces or not run.start or run.start >= moment:
        return 0.0
    hours = _own_hours(plant, run, moment, run.end)
    to_go = plant.rates[run.item, run.resource].per_hour * hours
    return max(0.0, run.quantity - (math.ceil(to_go - 1e-6) if plant.lines else to_go))


def _own_hours(plant: Plant, run: Run, start: datetime, end: datetime) -> float:
    """The hours in which the run's resource works, between two moments of its period."""
    first, last = (plant.calendar.hours_before(run.period, moment) for moment in (start, end))
    return overlap(plant.calendar.stretches(run.period, run.resource), first, last)


def _until_stopped(problem: Problem, run: Run, now: datetime) -> Run:
    """As far as it gets before a breakdown, or before downtime that its times do not allow for."""
    plant, state, own = problem.plant, problem.state, resources_needed(problem.plant, run)
    if not run.start or not run.end or run.end <= now:
        return run
    takes = (
        heat_hours(plant, run.resource, run.period) if not plant.rates else run_hours(plant, run)
    )
    slack = _own_hours(plant, run, run.start, run.end) - takes
    stops = [
        max(now, stop.start)
        for stop in state.downtime
        if stop.resource in own
        and _own_hours(plant, run, max(stop.start, run.start, now), min(stop.end, run.end))
        > slack + 0.01
    ]
    stops += [now] * (not own.isdisjoint(state.down_at(now)))
    if not stops:
        return run
    end = min(stops).astimezone(run.end.tzinfo)
    return replace(run, quantity=done_by(plant, run, end), end=end)


def problem_after(problem: Problem, begun: list[Run]) -> Problem:
    """The problem that is left once the work under way is done."""
    plant, period = problem.plant, problem.periods[0]
    if plant.machines and (begun or problem.state.made):
        held = problem.setup(next(iter(plant.furnaces))).holds
        alloy = next((run.material for run in begun if run.material), held)
        problem = replace(problem, alloys_begun={period: alloy} if alloy in plant.materials else {})
    if not begun:
        return problem
    state = problem.state.after([])
    carry_out(plant, state, begun)
    busy: dict[str, float] = {}
    tanks = dict(problem.tanks)
    for run in begun:
        hour = plant.calendar.hours_before(period, run.end) if run.end else 0.0
        for name in filter(None, (run.resource, run.tank)):
            busy[name] = max(hour, busy.get(name, 0.0))
        if run.tank and hour == busy[run.tank]:
            tanks[run.tank] = TankState(run.material)
    if plant.machines:  # Further metal is of use only once a machine is free to take it.
        takers = (busy.get(on, 0.0) for item, on in plant.rates if problem.may_pour(item, period))
        free = max(_melted_by(problem, begun), min(takers, default=0.0))
        busy |= dict.fromkeys(plant.furnaces, free)
    paused = Counter(work.resource for work in state.unfinished if work.work == "lot")
    lots = Counter(run.resource for run in begun) - paused
    reserved = {(line, period): Reserve(lots=count) for line, count in lots.items()}
    return replace(problem, state=state, busy=busy, reserved=reserved, tanks=tanks)


def _melted_by(problem: Problem, shift: list[Run]) -> float:
    """The hour at which an automated foundry's furnace has the metal for the shift under way."""
    plant, period, (furnace,) = problem.plant, problem.periods[0], problem.plant.furnaces.values()
    now = problem.now or plant.calendar.begins(period)
    rate, items = in_period(furnace.rate, period), plant.items

    def after(stretches: list[Span], units: Iterable[tuple[str, float]]) -> float:
        weight = sum(n * items[item].weight for item, n in units if item in items)
        for start, end in stretches if rate else ():
            if weight <= rate * (end - start):
                return start + weight / rate
            weight -= rate * (end - start)
        return plant.calendar.hours(period)

    to_go = ((run.item, run.quantity - done_by(plant, run, now)) for run in shift)
    in_all = (*problem.state.made.items(), *((run.item, run.quantity) for run in shift))
    return max(  # By the plan's times, the machines may be ahead of the furnace.
        after(problem.free_stretches(furnace.name, period), to_go),
        after(plant.calendar.stretches(period, furnace.name), in_all),
    )


def with_work_under_way(begun: list[Run], plan: Plan) -> Plan:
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
