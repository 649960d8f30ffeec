"""Makes the next plan from any state. The simulator and the daemon both call `replan`.

Its steps are numbered below: what is left of the last plan, what must stay, the policy's
allowances, solve, merge, check.
"""

from dataclasses import replace
from datetime import datetime
from functools import partial
from threading import Event

from rollplan.heuristics.methods.solve import solve
from rollplan.heuristics.replanning.allowances.assumptions import assumptions
from rollplan.heuristics.replanning.allowances.end_setup import cut_to, lengthened
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.allowances.posing import with_allowances
from rollplan.heuristics.replanning.appraisal import Posed, appraised
from rollplan.heuristics.replanning.checking import checked_own_plan, checked_plan
from rollplan.heuristics.replanning.concessions import Terms, with_concessions
from rollplan.heuristics.replanning.firm_first import with_allowances_that_fit
from rollplan.heuristics.replanning.fixed_work import (
    cut_pins,
    fixed_work,
    less_pinned_spares,
    merge,
    open_part,
)
from rollplan.heuristics.replanning.policy import AnyPolicy, Policy
from rollplan.heuristics.replanning.repairs import awaited_repairs, thawed_after_a_repair
from rollplan.heuristics.replanning.steadiness import steady_plan
from rollplan.heuristics.replanning.tank_progress import changed_batches, with_batches_begun
from rollplan.heuristics.replanning.under_way import (
    problem_after,
    with_work_under_way,
    work_under_way,
)
from rollplan.heuristics.search.budget import Budget
from rollplan.models.plan import Cost, Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State


def replan(
    plant: Plant,
    state: State,
    previous: Plan | None = None,
    policy: AnyPolicy = "default",
    *,
    seed: int = 0,
    now: datetime | None = None,
    stop: Event | None = None,
    bound: bool = True,
) -> Plan:
    """A checked plan from `state.period` on. `previous` is what is left of the last one.

    A running plant always needs a plan. So where the policy finds none, this gives way step by
    step, and the plan's notes say how. `now` is for a plan made during a period, whose hours
    before then are gone. Without `bound`, no extra work goes into saying how good it is.
    """
    policy = Policy.load(policy, plant.kind)

    # 1. What is left of the last plan: its work under way counts as made.
    whole = with_batches_begun(Problem.of(plant, state, policy.periods, now), previous)
    begun = work_under_way(whole, previous)
    problem = problem_after(whole, begun)

    # 2. What must stay: the frozen periods and the pinned batches.
    awaited, policy = awaited_repairs(policy, state), thawed_after_a_repair(policy, state, previous)
    fixed = fixed_work(problem, previous, begun, policy)

    # Steps 3 to 6 are in `_attempt`. A user's own policy takes the place of 3 to 5.
    budget, own = policy.budget(whole, seed + state.period), None
    expected = Expectations.of(whole, policy)
    posed: dict[Cost | None, Posed] = {}
    if policy.own:
        own = policy.own.replan(plant, state.after([]), previous, seed=seed, now=now)
        own = own if isinstance(own, Plan) else list(own or ())
    for terms in with_concessions(Terms(problem, fixed, policy)):
        if terms.policy.own and own is not None:
            plan = checked_own_plan(terms.problem, policy.name, own)
        else:
            plan = with_allowances_that_fit(
                partial(_attempt, terms, previous, budget, stop, posed), terms, expected
            )
        if plan.cost:
            break

    if bound and plan.cost and plan.bound is None and (plan.cost in posed or terms.fixed.frozen):
        effort = budget.effort and max(policy.effort or 0, budget.effort // 2)
        half = replace(budget, seconds=budget.seconds / 2, effort=effort)
        plan = appraised(terms.problem, plan, posed.get(plan.cost), half, stop)
    wasted = changed_batches(problem, previous, plan, begun)
    cut = cut_pins(terms.fixed, plan) if plan.cost and not terms.policy.own else ()
    notes = (*terms.notes, *terms.fixed.notes, *cut, *wasted, *awaited, *plan.notes)
    return with_work_under_way(begun, replace(plan, notes=notes))


def _attempt(
    terms: Terms,
    previous: Plan | None,
    budget: Budget,
    stop: Event | None,
    posed_for: dict[Cost | None, Posed],
    policy: Policy,
    expected: Expectations,
) -> Plan:
    """Plans around the fixed work. The plan has no cost if none was found.

    Where the method was given another problem, `posed_for` gets that under the plan's cost.
    """
    problem, fixed = terms.problem, terms.fixed
    if fixed.covers(problem):
        return checked_plan(problem, policy.method, merge(problem, fixed, ()), (), fixed.internal)

    # 3. The policy's allowances change the part of the problem that is still open.
    free = lengthened(open_part(problem, fixed), policy, expected.now)
    posed, added = with_allowances(free, policy, previous, expected)
    posed = less_pinned_spares(problem, fixed, posed)

    # 4. Solve. With allowances the search gets all the time, as it does in a simulation.
    method = partial(_solve, policy, previous, stop)
    budget = replace(budget, bounding=posed is problem)
    found, cheapest = steady_plan(posed, method, budget, previous, policy.steadiness)
    if posed is problem or found.cost is None:
        return found

    # 5. Merge the new runs with the fixed ones.
    found, internal = cut_to(problem, found, posed), (*fixed.internal, *added)
    runs = merge(problem.with_internal_orders(internal), fixed, found.runs)

    # 6. Check and cost them against the real orders.
    plan = checked_plan(problem, policy.method, runs, found.shipments, internal)
    posed_for[plan.cost] = Posed(posed, cheapest)
    return replace(plan, notes=(*found.notes, *assumptions(policy, expected, added)))


def _solve(
    policy: Policy, previous: Plan | None, stop: Event | None, problem: Problem, budget: Budget
) -> Plan:
    return solve(
        problem, policy.method, budget, settings=policy.settings, previous=previous, stop=stop
    )
