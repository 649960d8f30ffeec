"""What a search has come to, as a plan."""

import math
from dataclasses import replace

from rollplan.heuristics.search.search import Search
from rollplan.models.plan import NEGLIGIBLE_COST, Plan, Status
from rollplan.models.timing.timetable import timed


def plan_of(search: Search, method: str) -> Plan:
    problem, best, bound = search.problem, search.best, search.bound
    if best is None:
        status: Status = "infeasible" if bound == math.inf else "unknown"
        proven = bound if math.isfinite(bound) else None
        return Plan(status, method, bound=proven, periods=problem.periods)
    cost = best.cost.total
    if bound > cost + 1e-5 * max(1.0, abs(cost)):
        raise AssertionError(f"a bound of {bound} was claimed above a valid plan of {cost}")
    runs = (
        run if run.material else replace(run, material=problem.plant.syrup(run.item))
        for run in best.runs
    )
    return Plan(
        "optimal" if search.closed else "feasible",
        method,
        tuple(runs if problem.plant.tanks else timed(problem, runs)),
        tuple(sorted(best.shipments, key=lambda shipment: (shipment.period, shipment.key))),
        best.cost,
        (cost if cost - bound <= NEGLIGIBLE_COST else bound) if math.isfinite(bound) else None,
        problem.periods,
    )
