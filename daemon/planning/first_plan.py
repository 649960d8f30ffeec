"""A new daemon's first plan, which stands for the seconds that the policy's own takes."""

from dataclasses import replace
from datetime import datetime
from time import perf_counter
from typing import TYPE_CHECKING

from rollplan.heuristics.methods.auto import search_name
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.replan import replan
from rollplan.heuristics.search.unmakeable import unplanned
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State

if TYPE_CHECKING:
    from rollplan.daemon.storage.plan_versions import PlanVersion

FIRST_NOTE = "This is a first plan, from a short search. The policy's own follows in a moment."
FIRST_DIGEST = "first"
"""In place of the digest of its inputs, so that it never passes for the answer to them."""
_SECONDS = 0.8


def needs_of(policy: Policy, plant: Plant, state: State | None = None) -> tuple[str, str] | None:
    """The method and the search whose kernels a worker has to have."""
    lines = state.orders.values() if state else None
    return None if policy.own else (policy.method, search_name(plant, lines))


def first_plan(
    plant: Plant, state: State, policy: Policy, seed: int, now: datetime | None
) -> Plan | None:
    """None if the search was over at once, since the policy's own will be too."""
    began, brief = perf_counter(), replace(policy, effort=None, time_limit=_SECONDS)
    plan = replan(plant, state, None, brief, seed=seed, now=now, bound=False)
    if not plan.cost or perf_counter() - began < 0.75 * _SECONDS:
        return None
    left_out = unplanned(Problem.of(plant, state, policy.periods, now))
    return replace(plan, notes=(FIRST_NOTE, *plan.notes), unplanned=left_out)


def is_first_plan(version: "PlanVersion") -> bool:
    return bool(version.facts["digest"] == FIRST_DIGEST)
