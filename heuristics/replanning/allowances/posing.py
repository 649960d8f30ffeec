"""A policy's allowances, as changes to the problem that its method is given.

The plan is then checked and costed against the real problem, so only its runs bear their mark.
"""

from dataclasses import replace

from rollplan.heuristics.replanning.allowances.buffers import room_for_peaks
from rollplan.heuristics.replanning.allowances.economics import setup_costs
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.allowances.internal_lines import internal_lines
from rollplan.heuristics.replanning.allowances.min_max import min_max
from rollplan.heuristics.replanning.allowances.spares import late_rate
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.jobs import jobs_of, peg_stock
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem, Reserve


def with_allowances(
    problem: Problem, policy: Policy, previous: Plan | None, expected: Expectations
) -> tuple[Problem, list[OrderLine]]:
    """The problem as the method is to see it, and the internal orders added to it."""
    if not policy.has_allowances:
        return problem, []
    plant, internal = problem.plant, internal_lines(problem, policy, expected)
    lines = [_redated(problem, policy, line) for line in _for_service(problem, policy)]
    if policy.is_min_max:
        lines, top_ups = min_max(problem, policy, expected, lines)
        internal += (line for line in top_ups if line.quantity)
    storage = plant.storage
    if storage is not None:  # Internal orders leave the store only on paper.
        storage = max(0.0, storage - sum(line.quantity for line in internal))
    plant = replace(
        plant,
        allow_late=True,
        storage=storage,
        late_growth=plant.late_growth + policy.ageing,
        production_costs=_with_change_penalties(problem, policy, previous),
    )
    state = replace(problem.state, orders={line.key: line for line in (*lines, *internal)})
    return replace(
        problem, plant=plant, state=state, reserved=_reserved_hours(problem, policy, expected)
    ), internal


def _for_service(problem: Problem, policy: Policy) -> list[OrderLine]:
    """A line that lacks few units is late at so little cost that a plan would not set up for it."""
    if not policy.service:
        return problem.lines
    lines, setups = dict(problem.state.orders), setup_costs(problem.plant)
    for need in peg_stock(problem, jobs_of(problem)):
        least = policy.service * setups[need.line.item] / max(need.missing, 1)
        if need.missing and 0 < problem.plant.late_cost(need.line, need.line.due) < least:
            lines[need.line.key] = replace(need.line, late_cost=least)
    return list(lines.values())


def _redated(problem: Problem, policy: Policy, line: OrderLine) -> OrderLine:
    """An order beyond the horizon is wanted at its end, the less the further off it is."""
    first, last = problem.periods[0], problem.last_counted(line)
    due = max(line.due - policy.safety_lead, min(line.due, first))
    if policy.end_value and last < due <= last + len(problem.periods):
        worth = policy.end_value * problem.plant.late_cost(line, line.due) / (due - last)
        return replace(line, due=last, late_cost=worth)
    return line if due == line.due else replace(line, due=due)


def _with_change_penalties(
    problem: Problem, policy: Policy, previous: Plan | None
) -> dict[tuple[str, int], float]:
    costs = dict(problem.plant.production_costs)
    if previous is None or not policy.change_penalty:
        return costs
    first = problem.periods[0]
    published = {(run.item, max(first, run.period)) for run in previous.runs}
    for item in problem.lines_of:
        penalty = policy.change_penalty * late_rate(problem, item)
        for period in range(first, min(previous.periods.stop, problem.periods.stop)):
            if (item, period) not in published:
                costs[item, period] = costs.get((item, period), 0.0) + penalty
    return costs


def _reserved_hours(
    problem: Problem, policy: Policy, expected: Expectations
) -> dict[tuple[str, int], Reserve]:
    """The reserve or the room for a peak, whichever is more: they are seldom needed together."""
    plant, reserved, peaks = problem.plant, dict(problem.reserved), {}
    if policy.buffers:
        peaks = room_for_peaks(
            problem, policy, expected.demand if policy.forecast else None, expected.now
        )
    for period in problem.periods if policy.reserve or peaks else ():
        for resource in plant.resources:
            if resource in expected.behind and period == problem.periods[0]:
                continue
            hours = policy.reserve * plant.calendar.hours(period, resource)
            if share := peaks.get((resource, period)):
                hours = max(hours, share * problem.hours(resource, period))
            some = reserved.get((resource, period), Reserve())
            reserved[resource, period] = some._replace(hours=some.hours + hours)
    return reserved
