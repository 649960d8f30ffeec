"""Makes a checked and costed plan of runs that were not planned for exactly this problem."""

from collections.abc import Iterable
from dataclasses import replace

from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.heuristics.search.search import Search
from rollplan.models.checker import check
from rollplan.models.checker.entries import sound_runs
from rollplan.models.checker.verdict import Audit
from rollplan.models.errors import InputError
from rollplan.models.jobs import jobs_of
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.models.problem import Problem


def checked_plan(
    problem: Problem,
    method: str,
    runs: list[Run],
    shipments: Iterable[Shipment] = (),
    internal: Iterable[OrderLine] = (),
) -> Plan:
    """The runs as a plan that has passed the checker, or as one without a cost if they fail it.

    Orders ship as soon as they can, unless `shipments` are valid and cheaper.
    """
    checked = problem.with_internal_orders(tuple(internal))
    search = Search(checked, Budget())
    search.offer(runs, dispatch(problem, jobs_of(problem), runs))
    if own := [shipment for shipment in shipments if shipment.key in problem.state.orders]:
        search.offer(runs, own)
    inside = (line for key, line in checked.state.orders.items() if key not in problem.state.orders)
    return replace(plan_of(search, method), internal_orders=tuple(inside))


def checked_own_plan(problem: Problem, name: str, answer: Plan | Iterable[Run]) -> Plan:
    """A checked plan from a user's policy. Runs that overfill the plant are cut back."""
    given = answer if isinstance(answer, Plan) else Plan("unknown", name, tuple(answer or ()))
    if not all(isinstance(run, Run) for run in given.runs):
        raise InputError(f"policy {name}: expected replan to return a plan, or a list of runs")
    if given.periods:
        problem = replace(problem, periods=range(problem.periods[0], given.periods.stop))
    audit, checked = Audit(), problem.with_internal_orders(given.internal_orders)
    runs = sound_runs(problem, (run for run in given.runs if run.hold != "under_way"), audit)
    if breaches := audit.verdict(problem.periods).breaches:
        raise InputError(*(f"policy {name}: {breach}" for breach in breaches))
    plan = checked_plan(problem, name, runs, given.shipments, given.internal_orders)
    if plan.cost:
        return replace(plan, notes=given.notes)
    breach = check(checked, runs, dispatch(problem, jobs_of(problem), runs)).breaches[0]
    fewer = BATCH_RULES[problem.plant.kind].trim(checked, runs)
    plan = checked_plan(problem, name, fewer, (), given.internal_orders)
    return replace(plan, notes=(f"The policy's runs broke a rule, and were cut back. {breach}",))
