"""Allowances give way where they do not fit, or where firm orders would wait for them."""

from collections.abc import Callable
from dataclasses import replace

from rollplan.heuristics.replanning.allowances.economics import bottlenecks
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.allowances.internal_lines import is_for_stock
from rollplan.heuristics.replanning.concessions import Terms
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.lateness import outlooks
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

Attempt = Callable[[Policy, Expectations], Plan]

_CLEARLY_LESS = 0.98
"""Two searches differ by a little, even where nothing holds an order back."""


def with_allowances_that_fit(attempt: Attempt, terms: Terms, expected: Expectations) -> Plan:
    """With all allowances, or with fewer where the plant is behind, or else with none."""
    policy = terms.policy
    plan = attempt(policy, expected)
    if not policy.has_allowances or terms.fixed.covers(terms.problem):
        return plan
    if plan.cost is None:
        plan = attempt(policy.without_allowances(), expected)
        note = "The policy's allowances did not fit the storage or the dates, and were left out."
        return replace(plan, notes=(note, *plan.notes))
    for_stock = any(map(is_for_stock, plan.internal_orders))
    if plan.cost.late and (for_stock or (policy.buffers and policy.reserve)):
        return _with_orders_first(attempt, terms, expected, plan)
    if policy.reserve and plan.cost.late > abs(plan.cost.total) / 2:
        all_hours = attempt(replace(policy, reserve=0.0), expected)
        return all_hours if all_hours.cost and all_hours.cost.total < plan.cost.total else plan
    return plan


def _with_orders_first(attempt: Attempt, terms: Terms, expected: Expectations, plan: Plan) -> Plan:
    """Tries without work for stock where orders are late, and then without the buffers too."""
    policy, expected = terms.policy, replace(expected, behind=_behind(terms.problem, plan))
    if policy.reserve:  # It may be enough to give up this period's.
        plan = _less_late(plan, attempt(policy, expected))
    later = any(line.due > terms.fixed.free_from for line in _late(terms.problem, plan))
    if not policy.reserve or (policy.buffers and later):
        plan = _less_late(plan, attempt(replace(policy, buffers=False), expected))
    return plan


def _less_late(plan: Plan, other: Plan) -> Plan:
    better = plan.cost and other.cost and other.cost.late < _CLEARLY_LESS * plan.cost.late
    return other if better else plan


def _late(problem: Problem, plan: Plan) -> list[OrderLine]:
    return [x.line for x in outlooks(problem.plant, problem.lines, plan).values() if x.late]


def _behind(problem: Problem, plan: Plan) -> frozenset[str]:
    """The resources that share the work of a late order. All of them share the storage."""
    plant = problem.plant
    late = {line.item for line in _late(problem, plan)}
    busy = [x for x in bottlenecks(plant) if late & x.takes.keys() or plant.storage is not None]
    return frozenset((*plant.machines, *plant.tank_names)).union(*(x.resources for x in busy))
