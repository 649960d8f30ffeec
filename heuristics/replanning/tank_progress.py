"""Batches that the tanks have begun. A replan keeps the lots that they are for."""

from collections import Counter
from dataclasses import replace

from rollplan.models.plan import Plan, Run, makeable
from rollplan.models.problem import Problem, TankState
from rollplan.models.timing.tank_timetable import TankTimetable
from rollplan.models.timing.work_clock import real_hours
from rollplan.models.working_time.spans import overlap


def with_batches_begun(problem: Problem, previous: Plan | None) -> Problem:
    """Where nobody reports on the tanks, they are taken to have followed the last plan."""
    plant, states = problem.plant, dict(problem.tanks)
    if previous is None or not plant.tanks or _reported(problem):
        return problem
    tanks, now = {tank.name: tank for tank in plant.tanks}, _now(problem)
    for run in previous.runs:
        if run.tank in tanks and run.start and run.tank_start and run.period >= problem.periods[0]:
            tank, start, calendar = tanks[run.tank], real_hours(run.start), plant.calendar
            if real_hours(run.tank_start) < now <= start:
                to_go = sum(
                    overlap(calendar.in_real_time(t, calendar.stretches(t, tank.name)), now, start)
                    for t in range(problem.periods[0], run.period + 1)
                )
                if (done := tank.minutes / 60 - to_go) > 1e-3:
                    states[tank.name] = TankState(run.material, head_start=done)
    return replace(problem, tanks=states)


def _reported(problem: Problem) -> bool:
    return any(work.work in ("batch", "residue") for work in problem.state.unfinished)


def _now(problem: Problem) -> float:
    """A replan in a period's first minutes is for its start, when no lot has begun."""
    begins = real_hours(problem.plant.calendar.begins(problem.periods[0]))
    return max(begins, real_hours(problem.now)) if problem.now and problem.hours_passed else begins


def prepared_lots(problem: Problem, previous: Plan, started: list[Run]) -> list[Run]:
    """The period's lots whose batches are begun, and those before them on their lines, as they fit.

    `problem` is the one that the `started` lots leave.
    """
    plant, period = problem.plant, problem.periods[0]
    earliest = 0 if _reported(problem) else period
    waiting = [
        run
        for run in without(sorted(previous.runs, key=lambda run: (run.period, run.slot)), started)
        if earliest <= run.period <= period and run.quantity and makeable(plant, run)
    ]
    last: dict[str, int] = {}
    for tank, lot in first_lots(problem, waiting).items():
        if problem.tank(next(x for x in plant.tanks if x.name == tank)).syrup == lot.material:
            last[lot.resource] = max(last.get(lot.resource, 0), waiting.index(lot))
    slot = max((run.slot for run in started), default=0) + 1
    kept = [
        replace(run, period=period, slot=slot + at, hold="under_way")
        for at, run in enumerate(waiting)
        if at <= last.get(run.resource, -1)
    ]
    while late := [x.run for x in TankTimetable(problem).add(period, kept) if x.overrun > 1e-3]:
        kept = [x for x in kept if x.resource != late[0].resource or x.slot < late[0].slot]
    counts = Counter({run.resource: run.slot for run in sorted(started, key=lambda x: x.slot)})
    lots = []
    for run, _, _ in TankTimetable(problem).add(period, kept):
        counts[run.resource] += 1
        lots.append(replace(run, slot=counts[run.resource]))
    return lots


def first_lots(problem: Problem, runs: list[Run]) -> dict[str, Run]:
    """By tank that has begun a batch: the first of the runs that draws from it."""
    begun = {tank.name for tank in problem.plant.tanks if problem.tank(tank).head_start}
    drawing = sorted(
        (run for run in runs if run.tank in begun),
        key=lambda run: (run.period, real_hours(run.start) if run.start else 0.0),
    )
    return {str(run.tank): run for run in reversed(drawing)}


def without(runs: list[Run], begun: list[Run]) -> list[Run]:
    """Less each line's first lot of an item for each one that is begun."""
    left, kept = Counter((run.resource, run.item) for run in begun), []
    for run in runs:
        if run.quantity and left[run.resource, run.item]:
            left[run.resource, run.item] -= 1
        else:
            kept.append(run)
    return kept


def changed_batches(
    problem: Problem, previous: Plan | None, plan: Plan, begun: list[Run]
) -> list[str]:
    """Notes on begun batches that a new plan, made for `problem`, does not use as they are."""
    if previous is None or not problem.plant.tanks:
        return []
    old = first_lots(problem, without(list(previous.runs), begun))
    new = first_lots(problem, list(plan.runs))
    return [
        f"This plan changes the batch for {lot.quantity:,.0f} of {lot.item} that {tank} has begun."
        for tank, lot in old.items()
        if tank not in new or (new[tank].item, new[tank].quantity) != (lot.item, lot.quantity)
    ]
