"""Runs a method on a problem within a budget, and turns what it found into a Plan."""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from functools import partial
from threading import Event
from typing import TypeAlias

from rollplan.heuristics.methods.auto import prove, search_name
from rollplan.heuristics.methods.catalogue import method_for
from rollplan.heuristics.methods.firm_orders_first import firm_orders_first
from rollplan.heuristics.methods.method import Settings
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.search import Search
from rollplan.heuristics.search.threads import in_background
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

_TICK = 0.05
_GRACE = 1.0
"""How long a method may take to hand in its last plan once it is told to stop."""
_FIRST_PLAN = 30
"""So many times that, and more on a large plant, while it has no plan at all."""


_Work: TypeAlias = Callable[[Search, Quota], None]
Progress: TypeAlias = Callable[[float, float, float], None]
"""Takes the share of the budget spent, the cost and the bound; infinite until there are any."""


def solve(
    problem: Problem,
    method: str,
    budget: Budget,
    *,
    settings: Settings | None = None,
    previous: Plan | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> Plan:
    """The best plan found by the end of the budget, or by the time that `stop` is set."""
    chosen, settings = method_for(problem, method, settings or {})
    chosen.prepare(search_name(problem.plant, problem.lines), lambda: None)

    def searched(problem: Problem, budget: Budget, previous: Plan | None) -> Plan:
        search = Search(problem, budget, previous)
        _run(partial(chosen.run, **settings), search, progress, stop)
        return replace(plan_of(search, method), notes=tuple(search.notes))

    if problem.stocked or problem.perishable:
        return firm_orders_first(problem, searched, budget, previous)
    return searched(problem, budget, previous)


def with_bound(problem: Problem, plan: Plan, budget: Budget, stop: Event | None = None) -> Plan:
    """A checked plan that was found some other way, with what `auto` can prove about it."""
    if problem.stocked or problem.perishable:
        return plan
    search = Search(problem, budget)
    search.offer([run for run in plan.runs if run.hold != "under_way"], list(plan.shipments))
    best = search.best
    _run(prove, search, None, stop)
    search.best = best
    proven = plan_of(search, plan.method)
    return replace(plan, status=proven.status, bound=proven.bound)


def _run(method: _Work, search: Search, progress: Progress | None, stop: Event | None) -> None:
    quota = Quota(search.clock, search.clock.limit)
    # The method gets a thread of its own, so that this one can keep the time and take Ctrl-C.
    running = in_background(partial(method, search, quota.sparing(search.checking_time)))
    try:
        while wait([running], _TICK).not_done and not (stop and stop.is_set()):
            if search.clock.real and search.clock.now() >= search.clock.limit:
                break
            if progress:
                progress(quota.progress, search.cost, search.bound)
    finally:
        search.stop()
        # Without any plan it is worth waiting for the first, however short the limit was.
        for _ in range(_FIRST_PLAN + round(100 * search.checking_time)):
            if wait([running], _GRACE).done or search.best:
                break
            search.stop()
    if running.done():
        running.result()
