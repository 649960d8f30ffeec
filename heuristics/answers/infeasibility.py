"""Where there is no plan, says what stands in the way."""

from dataclasses import replace
from threading import Event
from time import perf_counter

from rollplan.heuristics.methods.auto import search_name
from rollplan.heuristics.methods.catalogue import method_for
from rollplan.heuristics.methods.method import Settings
from rollplan.heuristics.methods.solve import Progress, solve
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.shortages import shortages
from rollplan.heuristics.search.unmakeable import unplanned
from rollplan.models.amounts import counted, spell
from rollplan.models.checker import check
from rollplan.models.lateness import outlooks
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

_MOST_NAMED = 20
_SECONDS, _EFFORT = (1.0, 3.0), 200
"""What the search for the nearest plan may take: a second at least, even past the time limit."""


def solve_or_explain(
    problem: Problem,
    method: str,
    budget: Budget,
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> Plan:
    """As `solve`. Without a plan, its notes name the orders that miss, and what is short."""
    method_for(problem, method, settings or {})[0].prepare(
        search_name(problem.plant, problem.lines), lambda: None
    )
    began, notes = perf_counter(), shortages(problem)
    if notes:
        plan = Plan("infeasible", method, periods=problem.periods)
    else:
        plan = solve(problem, method, budget, settings=settings, progress=progress, stop=stop)
    plan = replace(plan, unplanned=unplanned(problem))
    if plan.cost:
        return plan
    storage = problem.plant.storage
    in_hand = problem.state.units_in_stock()
    if storage is not None and in_hand > storage:
        notes.append(f"The stock of {spell(in_hand)} is more than the storage of {spell(storage)}.")
    if not problem.plant.allow_late:
        left = min(max(budget.seconds - (perf_counter() - began), _SECONDS[0]), _SECONDS[1])
        brief = replace(budget, seconds=left, effort=budget.effort and min(budget.effort, _EFFORT))
        nearest = solve(
            _least_late(problem), "auto" if method == "auto" else "edd", brief, stop=stop
        )
        verdict = check(problem, nearest.runs, nearest.shipments)
        if nearest.cost and verdict.valid:
            found = replace(nearest, status="feasible", cost=verdict.cost, bound=plan.bound)
            return replace(found, unplanned=plan.unplanned)
        if nearest.cost:
            notes += _late_lines(problem, nearest)
        if (nearest.bound or 0.0) > 0.5:
            plan = replace(plan, status="infeasible", bound=None)
    return replace(plan, notes=(*plan.notes, *notes))


def _least_late(problem: Problem) -> Problem:
    """The same plant, where all that costs is a unit past a date that should have been kept."""
    plant = problem.plant
    orders = {
        key: replace(line, late_cost=float(problem.must_be_on_time(line)))
        for key, line in problem.state.orders.items()
    }
    free = replace(
        plant,
        items={n: replace(i, holding_cost=0.0, end_value=None) for n, i in plant.items.items()},
        furnaces={
            name: replace(f, heat_cost=0.0, ingot_cost=f.ingot_cost and 0.0)
            for name, f in plant.furnaces.items()
        },
        rates={key: replace(rate, unit_cost=0.0) for key, rate in plant.rates.items()},
        changeovers={key: replace(change, cost=0.0) for key, change in plant.changeovers.items()},
        setup_costs={},
        production_costs={},
        allow_late=True,
        late_growth=0.0,
    )
    return replace(problem, plant=free, state=replace(problem.state, orders=orders))


def _late_lines(problem: Problem, nearest: Plan) -> list[str]:
    lines = sorted(filter(problem.must_be_on_time, problem.lines), key=lambda line: line.due)
    late = [
        f"  {x.line}, due in period {x.line.due}: {spell(x.short)} of {spell(x.line.open)} late"
        for x in outlooks(problem.plant, lines, nearest).values()
        if x.late
    ]
    more = [f"  and {len(late) - _MOST_NAMED:,} more"] if len(late) > _MOST_NAMED else []
    which = "found with the least lateness" if nearest.method == "auto" else "by edd"
    return [
        f"The plan {which} misses {counted(len(late), 'order line')}:",
        *late[:_MOST_NAMED],
        *more,
        "Move these dates, add capacity, or set allow_late = true.",
    ]
