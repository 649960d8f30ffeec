"""Keeps the near future as it was published, unless changing it saves enough."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.replanning.checking import checked_plan
from rollplan.heuristics.replanning.surplus import without_surplus
from rollplan.heuristics.search.budget import Budget
from rollplan.models.changes import changes
from rollplan.models.plan import Plan, makeable, renumbered
from rollplan.models.problem import Problem
from rollplan.models.timing.timetable import run_hours

NEAR = 3
"""The periods that the floor has prepared for."""
_HARDLY = 0.02
_USUAL, _WITHIN_A_PERIOD = 0.1, 10
"""Within a period, what is moved beyond the usual share has to save so many times more. The floor
is working to that period's plan, and the saving can wait for the next."""
_BUSY = 0.97
"""A plan leaves hours idle if its first period has less than this share of the best plan's work."""
_SECOND = 0.3
"""The second search's share of a time limit, or what it adds to an effort."""
_STEERING = 4
"""The charge that steers the second search, as a multiple of what a change has to save."""

Solver = Callable[[Problem, Budget], Plan]


def moved(previous: Plan, plan: Plan) -> float:
    """The share of the near periods' units that are no longer made where and when they were."""
    return changes(previous, replace(plan, periods=plan.periods[:NEAR])).share


def steady_plan(
    problem: Problem, solve: Solver, budget: Budget, previous: Plan | None, steadiness: float
) -> tuple[Plan, Plan]:
    """The plan to publish, and the one that the search found without regard to the last.

    To move all of the near periods' work, a plan has to save `steadiness` times their cost.
    """
    if not steadiness or not previous or problem.periods[0] not in previous.periods:
        return (fresh := solve(problem, budget)), fresh
    fresh = solve(problem, replace(budget, seconds=(1 - _SECOND) * budget.seconds))
    if not fresh.cost or moved(previous, fresh) <= _HARDLY:
        return fresh, fresh
    near = range(problem.periods[0], min(problem.periods[:NEAR].stop, previous.periods.stop))
    stake = (
        steadiness
        * abs(fresh.cost.total - fresh.cost.production)
        * len(near)
        / len(problem.periods)
    )
    units = sum(run.quantity for run in fresh.runs if run.period in near)
    charged = _with_charges(problem, previous, near, _STEERING * stake / max(units, 1.0))
    adjusted = solve(charged, replace(budget.part(_SECOND), adjusting=True, bounding=False))
    plans = [fresh, _as_it_stands(problem, previous, fresh.method)]
    if adjusted.cost:
        plans.append(checked_plan(problem, fresh.method, list(adjusted.runs), adjusted.shipments))
    least_late, least_work = fresh.cost.late, _BUSY * _first_work(problem, fresh)
    late = max(plan.cost.late for plan in (fresh, *plans[2:]) if plan.cost)
    strictness = _WITHIN_A_PERIOD * (previous.periods[0] == problem.periods[0])

    def price(plan: Plan) -> float:
        """The strictness never lets the old plan stand at the cost of an order that it misses.

        Nor does it keep hours idle that would cut lateness: the next replan cannot get them back.
        """
        if not plan.cost:
            return math.inf
        share = moved(previous, plan)
        excused = least_late if _first_work(problem, plan) < least_work else late
        excess = stake * max(0.0, share - _USUAL) + max(0.0, plan.cost.late - excused)
        return plan.cost.total + stake * share + strictness * excess

    best = min(plans, key=price)
    return fresh if best is fresh else replace(best, bound=fresh.bound, notes=fresh.notes), fresh


def _first_work(problem: Problem, plan: Plan) -> float:
    """In the first period: hours of filling, or the weight of the castings."""
    plant, runs = problem.plant, (run for run in plan.runs if run.period == problem.periods[0])
    if plant.lines:
        return sum(run_hours(plant, run) for run in runs)
    return sum(run.quantity * plant.items[run.item].weight for run in runs)


def _with_charges(problem: Problem, previous: Plan, near: range, charge: float) -> Problem:
    """Charges for each unit made in a near period in which the last plan had none of its item."""
    published = {(run.item, max(near[0], run.period)) for run in previous.runs}
    costs = defaultdict(float, problem.plant.production_costs)
    for item in problem.lines_of:
        for period in (t for t in problem.periods if (item, t) not in published):
            if period in near or any((item, t) in published for t in near):
                costs[item, period] += charge
    return replace(problem, plant=replace(problem.plant, production_costs=dict(costs)))


def _as_it_stands(problem: Problem, previous: Plan, method: str) -> Plan:
    """The last plan's free runs, as far as they still fit and are still needed."""
    runs = [
        replace(run, hold=None)
        for run in previous.runs
        if run.period in problem.periods
        and run.hold not in ("pinned", "under_way")
        and makeable(problem.plant, run)
    ]
    runs = BATCH_RULES[problem.plant.kind].trim(problem, without_surplus(problem, runs))
    return checked_plan(problem, method, renumbered(runs))
