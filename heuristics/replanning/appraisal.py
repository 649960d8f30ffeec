"""Says how good a replan is. None of this changes what it makes or ships.

A policy has its method solve another problem than the one that is costed. A bound on the real cost
leaves all that the allowances cost in the gap, so the two are worked out apart.
"""

from dataclasses import replace
from threading import Event
from typing import NamedTuple

from rollplan.heuristics.methods.solve import solve, with_bound
from rollplan.heuristics.replanning.allowances.internal_lines import is_for_stock
from rollplan.heuristics.search.budget import Budget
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
    short = replace(budget.part(0.5), adjusting=True, bounding=False)
    plain = solve(real, "auto", short, previous=plan, stop=stop)
    saved = max(0.0, total - plain.cost.total) if plain.cost else None
    if not any(map(is_for_stock, plan.internal_orders)):  # Or the bound would be far too low.
        plan = with_bound(real, plan, budget, stop)
    return replace(plan, solved=Solved(found.gap if found else None, saved))
