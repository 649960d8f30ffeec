"""Plans a plant that sells from stock: its orders alone, and then the stock around their dates."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TypeAlias

from rollplan.heuristics.methods.selling_from_stock import as_orders
from rollplan.heuristics.methods.stock_after_orders import (
    has_distant_work,
    real_shipments,
    with_dates_kept,
    with_orders_dearer,
)
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.search import Candidate, Search
from rollplan.models.checker import check
from rollplan.models.plan import NEGLIGIBLE_COST, Plan
from rollplan.models.problem import Problem

Searching: TypeAlias = Callable[[Problem, Budget, Plan | None], Plan]

_FOR_ORDERS = 0.15
"""The share of the budget for the orders alone."""
_LEFT_OUT = "No plan was found that keeps the orders' dates and also makes stock, so it makes none."


def firm_orders_first(
    problem: Problem, searched: Searching, budget: Budget, previous: Plan | None
) -> Plan:
    """Neither step is the whole problem, so neither gives a bound."""
    began, (plain, more) = perf_counter(), as_orders(problem)
    budget = replace(budget, bounding=False)

    def up_to(share: float, of_effort: float) -> Budget:
        """Time that an earlier step did not need goes to the next."""
        left = max(share * budget.seconds - (perf_counter() - began), budget.seconds / 20)
        return replace(budget.part(of_effort), seconds=left)

    firm = searched(plain, budget.part(_FOR_ORDERS) if more else budget, previous)
    if more and firm.status not in ("optimal", "infeasible") and (not firm.cost or firm.cost.late):
        again = searched(plain, up_to(0.5, 0.5), firm if firm.cost else previous)
        firm = min(again, firm, key=_cost)
    if firm.cost is None:
        proved = not problem.perishable and problem.plant.storage is None
        return replace(firm, status=firm.status if proved else "unknown", bound=None)
    alone = _checked(problem, firm)
    if not more:
        return alone
    most = alone.cost.late + NEGLIGIBLE_COST if alone.cost else math.inf
    ways = [partial(with_dates_kept, plain, more, firm), partial(with_orders_dearer, plain, more)]
    shares, start = (0.95, 1.0), previous or firm
    if has_distant_work(plain):
        ways, shares = ways[::-1], (0.7, 1.0)
    plans = []
    for pose, share in zip(ways, shares, strict=True):
        found = searched(pose(), up_to(share, 1 - _FOR_ORDERS), start)
        if (plan := _checked(problem, found)).cost and plan.cost.late <= most:
            plans.append(plan)
            if found.status != "optimal":  # Otherwise there is time to try the other way too.
                break
        start = found if found.cost else firm
    if not plans:
        return replace(alone, notes=(*alone.notes, _LEFT_OUT))
    return min(*plans, alone, key=_cost)


def _cost(plan: Plan) -> float:
    return plan.cost.total if plan.cost else math.inf


def _checked(problem: Problem, plan: Plan) -> Plan:
    """Its runs for the real problem. Orders ship at once, unless its own way makes fewer late."""
    if plan.cost is None:
        return plan
    search, runs = Search(problem, Budget()), list(plan.runs)
    search.offer(runs)
    if late := search.best.cost.late if search.best else math.inf:
        verdict = check(problem, runs, own := real_shipments(problem, plan))
        if verdict.valid and verdict.cost.late < late:
            search.best = Candidate(runs, own, verdict.cost)
    if search.cost <= NEGLIGIBLE_COST:
        search.prove(-math.inf)  # That is 0, where nothing is a credit.
    return replace(plan_of(search, plan.method), notes=plan.notes)
