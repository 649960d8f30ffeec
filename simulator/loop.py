"""The closed loop: plan, play a period, feed what happened back, plan again."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from time import perf_counter

from rollplan.heuristics.replanning.allowances.assumptions import ASSUMED
from rollplan.heuristics.replanning.policy import AnyPolicy, Policy
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.replanning.replan import replan
from rollplan.heuristics.replanning.triggers import is_due, triggers
from rollplan.models.changes import changes
from rollplan.models.checker import check
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State
from rollplan.models.timing.tank_timetable import with_tank_times
from rollplan.simulator.books import Books
from rollplan.simulator.floor import TimedEvent
from rollplan.simulator.foresight import Foresight
from rollplan.simulator.result import PeriodResult, Result, Units
from rollplan.simulator.scenarios import AnyScenario, Scenario
from rollplan.simulator.world import World


@dataclass(frozen=True)
class Step:
    """One played period: its figures, its events, and the state after it."""

    row: PeriodResult
    timed_events: list[TimedEvent]
    state: State
    """At the period's end. It changes with the next step."""


@dataclass(frozen=True)
class Start:
    """A running plant, for a simulation to go on from. Its scenario is loaded with this state."""

    state: State
    plan: Plan | None = None
    """What is left of the plan in force."""
    now: datetime | None = None
    """None: the period has not begun."""
    replan: bool = False
    """Whether a new plan is made first, although none is due."""


def simulate(
    plant: Plant,
    periods: int | None = None,
    *,
    scenario: AnyScenario = "typical",
    policy: AnyPolicy = "default",
    plan: Plan | None = None,
    seed: int = 0,
    on_period: Callable[[PeriodResult], None] | None = None,
) -> Result:
    """Runs the plant for `periods`, by default its horizon, replanning as the policy says.

    With a `plan`, plays that without replanning: what a period leaves undone waits for the next.
    """
    periods = plant.periods if periods is None else periods
    if periods < 1:
        raise InputError(f"found {periods} periods to simulate, expected 1 or more")
    world = Scenario.load(scenario, plant)
    if plan:
        refuse_invalid(plan, plant, world)
    watch = (lambda step: on_period(step.row)) if on_period else None
    return play(world, plan or Policy.load(policy, plant.kind), periods, seed, watch=watch)


def refuse_invalid(plan: Plan, plant: Plant, scenario: Scenario) -> None:
    """A plan may be for the plant as it is, or as the scenario changes it."""
    problems = (
        Problem.of(p).with_internal_orders(plan.internal_orders) for p in (plant, scenario.plant)
    )
    faults = [check(p, with_tank_times(p, plan.runs), plan.shipments).breaches for p in problems]
    if all(faults):
        raise InputError(*map(str, faults[0]))


def play(
    scenario: Scenario,
    rule: Policy | Plan,
    periods: int,
    seed: int,
    *,
    start: Start | None = None,
    foresight: bool = False,
    watch: Callable[[Step], None] | None = None,
) -> Result:
    """With `foresight`, each replan knows all that the customers will do.

    A plan that is played for its horizon goes on until its last work has had its lead time.
    """
    world, horizon = World(scenario, seed), Problem.of(scenario.plant)
    closing = periods
    if isinstance(rule, Plan):
        rule = replace(rule, runs=tuple(with_tank_times(horizon, rule.runs)))
        if horizon.periods[-1] <= periods <= horizon.shipping_periods[-1]:
            closing, periods = horizon.periods[-1], horizon.shipping_periods[-1]
    start = start or Start(State.opening(world.plant))
    first = last = start.state.after(world.opening())
    rows, books = [], Books(world.plant, first, first.period - 1 + closing)
    for step in _steps(world, books, rule, periods, foresight, start):
        rows.append(step.row)
        last = step.state
        if watch:
            watch(step)
    late = Counter(last.period - x.due for x in last.orders.values() if 1 <= x.due < last.period)
    name = rule.name if isinstance(rule, Policy) else None
    units = Units.of(first, rows, last)
    return Result(scenario.name, name, seed, tuple(rows), units, tuple(sorted(late.items())))


def _steps(
    world: World, books: Books, rule: Policy | Plan, periods: int, foresight: bool, start: Start
) -> Iterator[Step]:
    plant, state = world.plant, books.state
    policy, plan = (rule, start.plan) if isinstance(rule, Policy) else (None, rule)
    oracle = Foresight(world.customers, policy.periods or plant.periods) if policy else None
    due = policy is not None and (not plan or start.replan or is_due(policy, plan, state.period))
    periods += state.period - 1
    if policy and foresight:  # No order is still to come.
        policy = replace(policy, forecast=False)
    for period in range(state.period, periods + 1):
        previous, began = plan, perf_counter()
        if due and policy:
            seen = oracle.seen(state) if oracle and foresight else state
            plan = replan(plant, seen, previous, policy, seed=world.seed, bound=False)
        assert plan is not None
        seconds = perf_counter() - began
        timed_events = world.play(state, plan)
        events = [timed.event for timed in timed_events]
        (row,) = books.record(events)
        if due:
            moved = changes(previous, plan) if previous and period in previous.periods else None
            row = replace(
                row,
                notes=tuple(x for x in plan.notes if period == periods or ASSUMED not in x),
                replanned=True,
                nervousness=moved.share if moved else None,
                solve_seconds=seconds,
            )
        yield Step(row, timed_events, state)
        if policy:
            due = is_due(policy, plan, period + 1) or bool(triggers(policy, plan, period, events))
        plan = remaining_plan(plant, plan, events)
