"""The closed loop: plan, play until the policy wants a new plan, feed back what happened."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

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
from rollplan.simulator.foresight import Foresight
from rollplan.simulator.progress import Progress
from rollplan.simulator.result import PeriodResult, Result, Units
from rollplan.simulator.scenarios import AnyScenario, Scenario
from rollplan.simulator.start import Start
from rollplan.simulator.world import TimedEvent, World


@dataclass(frozen=True)
class Step:
    """One played period: its figures, its events, and the state after it."""

    row: PeriodResult
    plan: Plan
    """The one with which it began."""
    timed_events: list[TimedEvent]
    state: State
    """At the period's end. It changes with the next step."""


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
    closing = periods
    if isinstance(rule, Plan) and not start:
        horizon = Problem.of(scenario.plant)
        rule = replace(rule, runs=tuple(with_tank_times(horizon, rule.runs)))
        if horizon.periods[-1] <= periods <= horizon.shipping_periods[-1]:
            closing, periods = horizon.periods[-1], horizon.shipping_periods[-1]
    start = start or Start(State.opening(scenario.plant))
    world, first, progress = start.begun(scenario, seed)
    last = first
    rows, books = [], Books(world.plant, first, first.period - 1 + closing)
    for step in _steps(world, books, rule, periods, foresight, start, progress):
        rows.append(step.row)
        last = step.state
        if watch:
            watch(step)
    late = Counter(last.period - x.due for x in last.orders.values() if 1 <= x.due < last.period)
    name = rule.name if isinstance(rule, Policy) else None
    units = Units.of(first, rows, last)
    return Result(scenario.name, name, seed, tuple(rows), units, tuple(sorted(late.items())))


def _steps(
    world: World,
    books: Books,
    rule: Policy | Plan,
    periods: int,
    foresight: bool,
    start: Start,
    progress: Progress | None,
) -> Iterator[Step]:
    plant, state = world.plant, books.state
    policy, plan = (rule, start.plan) if isinstance(rule, Policy) else (None, rule)
    oracle = Foresight(world.customers, policy.periods or plant.periods) if policy else None
    called_for, last = start.replan, state.period + periods - 1
    if policy and foresight:  # No order is still to come.
        policy = replace(policy, forecast=False)
    made: list[_Replan] = []
    plans: list[Plan] = []
    timed_events: list[TimedEvent] = []
    while (period := state.period) <= last:
        if policy and (called_for or not plan or is_due(policy, plan, period)):
            previous, began, now = plan, perf_counter(), world.now(period, progress)
            seen = oracle.seen(state) if oracle and foresight else state
            plan = replan(plant, seen, previous, policy, seed=world.seed, now=now, bound=False)
            seconds = perf_counter() - began
            moved = changes(previous, plan) if previous and period in previous.periods else None
            notes = tuple(x for x in plan.notes if period == last or ASSUMED not in x)
            made.append(_Replan(notes, moved.share if moved else None, seconds))
        assert plan is not None
        plans.append(plan)
        played, progress = world.play(state, plan, policy, progress)
        events, timed_events = [timed.event for timed in played], timed_events + played
        for row in books.record(events):
            yield Step(_with_replans(row, made), plans[0], timed_events, state)
            made, timed_events, plans = [], [], []
        called_for = bool(policy and triggers(policy, plan, period, events))
        plan = remaining_plan(plant, plan, events)


class _Replan(NamedTuple):
    """What a period's figures say of one new plan."""

    notes: tuple[str, ...]
    moved: float | None
    seconds: float


def _with_replans(row: PeriodResult, made: list[_Replan]) -> PeriodResult:
    moved = [each.moved for each in made if each.moved is not None]
    return replace(
        row,
        notes=tuple(dict.fromkeys(note for each in made for note in each.notes)),
        replanned=bool(made),
        replans=len(made),
        nervousness=sum(moved) if moved else None,
        solve_seconds=sum((each.seconds for each in made), 0.0),
    )
