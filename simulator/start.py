"""A running plant, as a simulation goes on from it."""

import math
from dataclasses import dataclass
from datetime import datetime

from rollplan.heuristics.replanning.under_way import done_by, work_under_way
from rollplan.models import events as ev
from rollplan.models.plan import Plan, Run, by_slot
from rollplan.models.problem import Problem
from rollplan.models.state import State, setting_up
from rollplan.simulator.progress import Progress, Report
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scrap import output
from rollplan.simulator.streams import stream
from rollplan.simulator.world import World


@dataclass(frozen=True)
class Start:
    """Where a running plant stands. A scenario for it is loaded with this state."""

    state: State
    plan: Plan | None = None
    """What is left of the plan in force."""
    now: datetime | None = None
    """None: the period has not begun."""
    replan: bool = False
    """Whether a new plan is made first, although none is due."""

    def begun(self, scenario: Scenario, seed: int) -> tuple[World, State, Progress | None]:
        """A world that goes on from here, the state with what that announces, and the floor."""
        progress = _assumed_progress(scenario, self.state, self.plan, self.now, seed)
        down = [name for name, until in self.state.down.items() if until is None]
        world = World(scenario, seed, down, progress.hour if progress else 0.0)
        return world, self.state.after(world.opening()), progress


def _assumed_progress(
    scenario: Scenario, state: State, plan: Plan | None, now: datetime | None, seed: int
) -> Progress | None:
    """Like a replan, this takes the floor to be on schedule. None if the period has not begun.

    Work that nobody has reported may still be scrapped.
    """
    plant, period = scenario.plant, state.period
    problem = Problem.of(plant, state, 1, now)
    if now is None or not problem.hours_passed:
        return None
    progress, state = Progress(problem.hours_passed), state.after([])
    random = stream(seed, "scrap so far", "", period)
    begun = (run for run in work_under_way(problem, plan) if run.start and run.start < now)
    for runs in by_slot(begun).values():
        first, hour = runs[0], progress.hour
        reports: list[Report] = [
            event
            for event in setting_up(plant, state, first.resource, first.item, first.material)
            if isinstance(event, ev.ChangedOver)
        ]
        progress.coming += ((hour, event) for event in reports)
        state, reports = state.after(reports), []
        progress.begun[first.resource] = progress.begun.get(first.resource, 0) + 1
        if is_heat := first.resource in plant.furnaces:
            hour = max(hour, plant.calendar.hours_before(period, first.end or now))
            weight = sum(run.quantity * plant.items[run.item].weight for run in runs)
            reports.append(ev.Melted(first.resource, first.material or "", weight))
        for run in runs:
            units = run.quantity if is_heat else done_by(plant, run, now)
            reports += output(scenario, random, run.resource, run.item, units)
            if plant.lines and (left := math.ceil(run.quantity - units)):
                lot = ev.Unfinished("lot", run.resource, run.item, left, run.tank)
                progress.unfinished.append(lot)
        progress.coming += ((hour, event) for event in reports)
    day = sum(end <= progress.hour for end in plant.calendar.day_ends(period))
    progress.warm_on = dict.fromkeys(plant.furnaces, day)
    if plan and plant.kind == "heats":
        progress.unfinished += _moulds_ready(plan, now)
    return progress


def _moulds_ready(plan: Plan, now: datetime) -> list[ev.Unfinished]:
    """Those of each furnace's next heat."""
    heats: dict[str, list[Run]] = {}
    for runs in by_slot(run for run in plan.runs if run.start and run.start >= now).values():
        heats.setdefault(runs[0].resource, runs)
    return [ev.Unfinished("moulds", "", x.item, x.quantity) for h in heats.values() for x in h]
