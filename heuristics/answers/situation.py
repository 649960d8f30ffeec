"""A plant as it stands, in which to try things out. Nothing tried here is published."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from rollplan.heuristics.methods.solve import solve
from rollplan.heuristics.replanning.checking import checked_plan
from rollplan.heuristics.replanning.fixed_work import FixedWork, fixed_work, merge, open_part
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.tank_progress import with_batches_begun
from rollplan.heuristics.replanning.under_way import (
    problem_after,
    work_under_way,
)
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.shortages import shortages
from rollplan.models.checker import check
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State

_BRIEF = 1.5
"""Seconds. Up to here a search is mostly Python, in which two threads hinder each other."""


@dataclass(frozen=True)
class Situation:
    """A plant's present problem with its fixed work, for trying out variants of it."""

    problem: Problem
    """Once the work under way is done. Orders may be late in it, whatever the plant says."""
    fixed: FixedWork
    begun: list[Run]

    @classmethod
    def of(
        cls,
        plant: Plant,
        state: State | None = None,
        previous: Plan | None = None,
        policy: Policy | None = None,
        now: datetime | None = None,
    ) -> "Situation":
        policy = policy or Policy()
        whole = Problem.of(replace(plant, allow_late=True), state, policy.periods, now)
        whole = with_batches_begun(whole, previous)
        begun = work_under_way(whole, previous)
        problem = problem_after(whole, begun)
        return cls(problem, fixed_work(problem, previous, begun, policy), begun)

    def attempt(
        self,
        problem: Problem,
        budget: Budget,
        start: Plan | None,
        on_time: Iterable[LineKey] = (),
        method: str = "auto",
    ) -> Plan:
        """A checked plan for a variant of the problem, in which some lines have to be `on_time`."""
        fixed, problem = self.fixed, with_lines_on_time(problem, on_time)
        if fixed.covers(problem):
            return checked_plan(problem, "auto", merge(problem, fixed, ()), internal=fixed.internal)
        free = open_part(problem, fixed)
        if shortages(free):
            return Plan("infeasible", "auto", periods=problem.periods)
        threads = budget.threads if budget.seconds > _BRIEF else 1
        budget = replace(budget, bounding=False, adjusting=True, threads=threads)
        found = solve(free, method, budget, previous=ahead(start))
        if free is problem or not found.cost:
            return found
        runs = merge(problem.with_internal_orders(fixed.internal), fixed, found.runs)
        return checked_plan(problem, method, runs, found.shipments, fixed.internal)


def with_lines_on_time(problem: Problem, keys: Iterable[LineKey]) -> Problem:
    """These lines may not be late, and the others may."""
    if not (firm := frozenset(keys)):
        return problem
    excused = frozenset(problem.state.orders) - firm
    return replace(problem, plant=replace(problem.plant, allow_late=False), excused=excused)


def ahead(plan: Plan | None) -> Plan | None:
    """Without the work under way, which a situation takes as done."""
    return plan and replace(plan, runs=tuple(r for r in plan.runs if r.hold != "under_way"))


def recosted(problem: Problem, plan: Plan) -> Plan | None:
    """The same runs and shipments for another problem, if they are valid there."""
    verdict = check(problem.with_internal_orders(plan.internal_orders), plan.runs, plan.shipments)
    found = replace(plan, status="feasible", cost=verdict.cost, bound=None, periods=problem.periods)
    return found if verdict.valid else None
