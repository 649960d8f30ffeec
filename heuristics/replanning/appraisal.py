"""Says how good a replan is. None of this changes what it makes or ships.

A policy has its method solve another problem than the one that is costed. A bound on the real cost
leaves all that the allowances cost in the gap, so the two are worked out apart.
"""

from dataclasses import replace
from threading import Event
from typing import NamedTuple

from rollplan.heuristics.methods.solve import solve, with_bound
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.limited_model import CLOSED_GAP
from rollplan.models.plan import Plan, Solved
from rollplan.models.problem import Problem


class Posed(NamedTuple):
    """The problem that a policy gave its method, and the method's plan for it."""

    problem: Problem
    found: Plan


def appraised(
    problem: Problem, plan: Plan, posed: Posed | None, budget: Budget, stop: Event | None
) -> Plan:
    """With the posed problem's gap and, for `auto`, the real bound and what the allowances cost."""
    assert plan.cost
    if plan.method != "auto" or (stop and stop.is_set()):
        gap = posed.found.gap if posed else None
        return plan if gap is None else replace(plan, solved=Solved(gap, None))
    found = posed and posed.found
    if posed and posed.found.bound is None:
        found = with_bound(posed.problem, posed.found, budget, stop)
    real, total = problem.with_internal_orders(plan.internal_orders), plan.cost.total
    plain = solve(real, "auto", replace(budget.part(0.5), adjusting=True), previous=plan, stop=stop)
    saved = max(0.0, total - plain.cost.total) if plain.cost else None
    plan = replace(plan, solved=Solved(found.gap if found else None, saved))
    if plain.bound is None:
        return plan
    closed = total - plain.bound <= CLOSED_GAP * max(1.0, abs(total))
    return replace(plan, status="optimal" if closed else plan.status, bound=min(plain.bound, total))
