"""From any state to the next plan."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from threading import Event

from rollplan.heuristics.budget import Budget
from rollplan.heuristics.policy import Policy
from rollplan.heuristics.solve import solve
from rollplan.models.amounts import spell
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State


def replan(
    plant: Plant,
    state: State,
    previous: Plan | None = None,
    policy: Policy | str | Path = "default",
    *,
    seed: int = 0,
    now: datetime | None = None,
    stop: Event | None = None,
) -> Plan:
    """A checked plan from `state.period` on. A running plant always needs one.

    So where the policy's method finds none, this gives way step by step, and the plan's notes say
    how: late orders are paid for, stock in hand may exceed the storage, and `edd` steps in.
    `now` is for a plan made during a period, whose hours before then are gone.
    """
    policy = Policy.load(policy)
    budget = Budget(policy.time_limit, policy.effort, seed + state.period)
    notes: list[str] = []

    def attempt(method: str) -> Plan:
        problem = Problem.of(plant, state, policy.periods, now)
        settings = policy.settings if method == policy.method else {}
        plan = solve(problem, method, budget, settings=settings, previous=previous, stop=stop)
        return replace(plan, notes=(*notes, *plan.notes))

    plan = attempt(policy.method)
    if plan.cost is None and not plant.allow_late:
        notes.append("No plan was found with every order on time, so this one pays late costs.")
        plant = replace(plant, allow_late=True)
        plan = attempt(policy.method)
    in_hand = state.units_in_stock()
    if plan.cost is None and plant.storage is not None and in_hand > plant.storage:
        notes.append(
            f"The stock in hand exceeds the storage, so this plan allows {spell(in_hand)}."
        )
        plant = replace(plant, storage=in_hand)
        plan = attempt(policy.method)
    if plan.cost is None:
        notes.append(f"Method {policy.method} found no plan, so this one is by edd.")
        plan = attempt("edd")
    return plan
