"""The closed loop: plan, play a period, feed what happened back, plan again."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rollplan.heuristics.policy import Policy
from rollplan.heuristics.replan import replan
from rollplan.models.checker import check
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State
from rollplan.simulator.books import Books
from rollplan.simulator.result import PeriodResult, Result
from rollplan.simulator.scenario import Scenario
from rollplan.simulator.world import World


def simulate(
    plant: Plant,
    periods: int | None = None,
    *,
    scenario: Scenario | str | Path = "typical",
    policy: Policy | str | Path = "default",
    plan: Plan | None = None,
    seed: int = 0,
    on_period: Callable[[PeriodResult], None] | None = None,
) -> Result:
    """Runs the plant for `periods`, by default its horizon, replanning before each.

    With a `plan`, plays that without replanning: what a period leaves undone waits for the next.
    """
    periods = plant.periods if periods is None else periods
    if periods < 1:
        raise InputError(f"found {periods} periods to simulate, expected 1 or more")
    if plan and (breaches := check(Problem.of(plant), plan.runs, plan.shipments).breaches):
        raise InputError(*map(str, breaches))
    world, policy = World(plant, Scenario.load(scenario), seed), Policy.load(policy)
    books = Books(plant, State.opening(plant), last=periods)
    current, rows = plan, []
    for _ in range(periods):
        if plan is None or current is None:
            current = replan(plant, books.state, current, policy, seed=seed)
        played = world.play(books.state, current.runs, current.shipments)
        (row,) = books.record(happening.event for happening in played.happenings)
        rows.append(replace(row, notes=() if plan else current.notes))
        if plan:
            current = replace(plan, runs=tuple(played.runs), shipments=tuple(played.shipments))
        if on_period:
            on_period(rows[-1])
    name = None if plan else policy.name
    return Result(world.scenario.name, name, seed, tuple(rows), books.service(), books.units())
