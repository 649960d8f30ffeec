"""The plan that a move starts from, checked and costed as things stand now."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from rollplan.heuristics.answers.promising.baseline import on_time, runs_left
from rollplan.heuristics.answers.situation import Situation, with_lines_on_time
from rollplan.heuristics.replanning.checking import checked_plan
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.heuristics.search.search import Search
from rollplan.language import _
from rollplan.models.errors import InputError
from rollplan.models.jobs import Job, jobs_of
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run, Shipment, renumbered
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State


@dataclass(frozen=True)
class PlanInForce:
    """What is left of a plan once its work under way is done."""

    situation: Situation
    problem: Problem
    """In it, the `firm` lines may not be late."""
    firm: frozenset[LineKey]
    """Those that are on time, in a plant that allows no late orders."""
    plan: Plan
    """Its slots have the numbers with which they were published."""

    @classmethod
    def of(
        cls, plant: Plant, state: State, current: Plan, policy: Policy, now: datetime | None
    ) -> "PlanInForce":
        if (count := current.periods.stop - state.period) > 0:
            situation = Situation.of(plant, state, current, replace(policy, periods=count), now)
            problem = situation.problem
            if plant.storage is not None:  # As a replan allows.
                storage = max(plant.storage, problem.state.units_in_stock())
                problem = replace(problem, plant=replace(problem.plant, storage=storage))
            for runs in runs_left(situation, problem, current):
                plan = checked_plan(
                    problem, current.method, runs, current.shipments, current.internal_orders
                )
                if plan.cost:
                    firm = frozenset(() if plant.allow_late else on_time(problem, plan))
                    return cls(situation, with_lines_on_time(problem, firm), firm, plan)
        raise InputError(_("This plan no longer fits what has happened. Replan, and try again."))

    @cached_property
    def with_spares(self) -> Problem:
        """The problem in which the policy's internal orders may be made too."""
        return self.problem.with_internal_orders(self.plan.internal_orders)

    @cached_property
    def _jobs(self) -> list[Job]:
        return jobs_of(self.problem)

    def dispatched(self, runs: list[Run]) -> list[Shipment]:
        return dispatch(self.problem, self._jobs, runs)

    @cached_property
    def _ships_better_than_dispatch(self) -> bool:
        return set(self.dispatched(list(self.plan.runs))) != set(self.plan.shipments)

    def checked(self, runs: Iterable[Run]) -> Plan:
        """Other runs for the same problem. The plan has no cost if they break a rule."""
        search, runs = Search(self.with_spares, Budget()), renumbered(runs)
        search.offer(runs, self.dispatched(runs))
        if self._ships_better_than_dispatch:
            search.offer(runs, list(self.plan.shipments))
        return replace(plan_of(search, self.plan.method), internal_orders=self.plan.internal_orders)

    def slots_begun(self, resource: str, period: int) -> int:
        """The number of the last slot that is under way there."""
        own = (x for x in self.situation.begun if (x.resource, x.period) == (resource, period))
        return max((run.slot for run in own), default=0)
