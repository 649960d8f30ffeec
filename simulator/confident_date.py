"""The date for a new order that holds with 90% confidence, from playing the plan that backs it.

A replan takes too long to be played many times while a customer waits. So the floor keeps to that
plan, catches up on what it loses, and makes the order's scrap again. No further orders come.

That plan may put the order ahead of orders that are late already. The policy need not, so there
the plan that is played is the policy's own.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from time import perf_counter
from typing import Any

from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.promising.promise import Patience, Promise, promise
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.replanning.replan import replan
from rollplan.models import events as ev
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Demand
from rollplan.simulator.start import Start

CONFIDENCE = 0.9
_RUNS = (39, 19, 9)
"""With each of these, one more run is as likely as `CONFIDENCE` to ship by a date among theirs."""
_WORK = 150_000
"""The most that all runs together play, as the plan's runs times the periods."""
_EFFORT, _REPLANNING = 20, 2.0
"""Of the policy's plan, and the seconds that a time limit must have left for it."""
_SEEDS = 10**6
"""The same for every question, so that it keeps its answer."""


@dataclass(frozen=True)
class ConfidentDate:
    """The date to quote, if the order is planned for its earliest."""

    period: int | None
    date: date | None
    """None: too many runs had not shipped it two horizons later."""
    chance_of_earliest: float
    runs: int


@dataclass(frozen=True)
class PlayedPromise(Promise):
    """A promise, with what breakdowns, scrap and delays may make of it."""

    confident: ConfidentDate | None = None

    def to_dict(self) -> dict[str, Any]:
        found = self.confident
        when = {"date": found and found.date and found.date.isoformat(), "confidence": CONFIDENCE}
        return super().to_dict() | {"confident": found and asdict(found) | when}


def played_promise(
    baseline: Baseline,
    wanted: Mapping[str, float],
    patience: Patience,
    scenario: Scenario,
    start: Start,
    policy: Policy,
) -> PlayedPromise:
    """There is no confident date without an earliest, or if the time allows too few runs."""
    deadline, found = perf_counter() + patience.seconds, promise(baseline, wanted, patience)
    played = PlayedPromise(*(getattr(found, each.name) for each in fields(found)))
    if not found.earliest:
        return played
    plan, due = found.earliest.plan, found.earliest.period
    lines = [OrderLine(found.order, "1", item, n, due, True) for item, n in wanted.items()]
    state = start.state.after(map(ev.OrderPlaced, lines))
    if found.earliest.later_still:
        if perf_counter() + _REPLANNING > deadline:
            return played
        reach = due + 1 - state.period + scenario.plant.periods
        policy = replace(policy.hurried(_EFFORT), periods=reach)
        plan = replan(scenario.plant, state, start.plan, policy, now=start.now, bound=False)
    start = replace(start, state=state, plan=plan)
    scenario, work = replace(scenario, demand=Demand()), len(plan.runs) * len(plan.periods)
    shipped = []
    for run in range(next((n for n in _RUNS if n * work <= _WORK), _RUNS[-1])):
        shipped.append(_ships_in(scenario, start, plan, lines, _SEEDS + run))
        if perf_counter() > deadline:
            break
    if not (runs := next((n for n in _RUNS if n <= len(shipped)), 0)):
        return played
    shipped = sorted(shipped[:runs])
    period = max(due, shipped[round(CONFIDENCE * (runs + 1)) - 1])
    chance = sum(each <= due for each in shipped) / runs
    if math.isinf(period):
        return replace(played, confident=ConfidentDate(None, None, chance, runs))
    when = scenario.plant.calendar.due_date(int(period))
    return replace(played, confident=ConfidentDate(int(period), when, chance, runs))


def _ships_in(
    scenario: Scenario, start: Start, plan: Plan, lines: list[OrderLine], seed: int
) -> float:
    world, state, progress = start.begun(scenario, seed)
    items = {line.item for line in lines}
    for period in range(state.period, lines[0].due + 2 * scenario.plant.periods + 1):
        played, progress = world.play(state, plan, None, progress)
        events = [timed.event for timed in played]
        state = state.after(events)
        if all(line.key not in state.orders for line in lines):
            return period
        done = (x for x in events if not (isinstance(x, ev.Scrapped) and x.item in items))
        plan = remaining_plan(scenario.plant, plan, done)
    return math.inf
