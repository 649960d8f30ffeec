"""The min-max rule: when an item's stock would fall below a level, make it up to a higher one."""

from dataclasses import replace

from rollplan.heuristics.replanning.allowances.economics import (
    economic_cycle,
    periods_kept,
    setup_costs,
)
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.amounts import TOLERANCE
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem

TOP_UP = "(up to the maximum)"
_URGENCY = 0.2
_LONGEST_CYCLE = 30


def min_max(
    problem: Problem, policy: Policy, expected: Expectations, lines: list[OrderLine]
) -> tuple[list[OrderLine], list[OrderLine]]:
    """The `lines` less what earlier top-ups will serve, and those top-ups."""
    by_item: dict[str, list[OrderLine]] = {item: [] for item in problem.plant.items}
    for line in sorted(lines, key=lambda line: line.due):
        by_item.setdefault(line.item, []).append(line)
    setups, firm, top_ups = setup_costs(problem.plant), [], []
    for name, demand in _mean_demands(problem, policy, expected).items():
        item, own = problem.plant.items[name], by_item.pop(name)
        cycle = min(economic_cycle(setups[name], item.holding_cost, demand), _LONGEST_CYCLE)
        least = policy.reorder_level * demand
        cover = max(policy.order_up_to, policy.economic_lots * cycle)
        most = least + demand * min(cover, periods_kept(problem.plant, name, problem.periods[0]))
        stock, topped = problem.state.stock_of(name).units(), 0.0
        for period in range(problem.periods[0], problem.periods.stop + item.lead_time):
            while own and own[0].due <= period:
                line = own.pop(0)
                served = 0.0 if line.release else min(topped, max(0.0, line.open - max(0.0, stock)))
                stock, topped = stock - line.open + served, topped - served
                if line.open - served > TOLERANCE:
                    firm.append(replace(line, quantity=line.quantity - served))
            if period >= problem.periods[0] + item.lead_time and stock + topped < least - TOLERANCE:
                units = round(most - topped, 0 if KINDS[problem.plant.kind].whole_units else 3)
                rate = _URGENCY * item.late_cost
                top_ups.append(OrderLine(TOP_UP, str(period), name, units, period, late_cost=rate))
                stock, topped = 0.0, topped + units
        firm += own
    return [*firm, *(line for own in by_item.values() for line in own)], top_ups


def _mean_demands(problem: Problem, policy: Policy, expected: Expectations) -> dict[str, float]:
    """From the orders seen or, until those show anything, from the open ones. None for one-offs."""
    if expected.demand:
        return dict(zip(expected.demand.items, map(float, expected.demand.level), strict=True))
    means = {}
    for item, lines in problem.lines_of.items():
        if len(dues := {line.due for line in lines}) >= policy.repeats:
            span = max(dues) - min(expected.now, *dues) + 1
            means[item] = sum(line.open for line in lines) / span
    return means
