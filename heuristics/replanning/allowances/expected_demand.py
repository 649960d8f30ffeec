"""Demand that has not been ordered yet, and its buffers, as internal order lines."""

from collections.abc import Iterator

import numpy as np

from rollplan.heuristics.forecasting.record import Table
from rollplan.heuristics.replanning.allowances.buffers import stock_buffers
from rollplan.heuristics.replanning.allowances.economics import bottlenecks
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem

EXPECTED, BUFFER = "(expected demand)", "(buffer)"
_URGENCY = {EXPECTED: 0.5, BUFFER: 0.2}
"""What a missing unit costs, as a share of the cheapest firm order's that takes as much room."""
_NEAR = 3


def expected_demand(
    problem: Problem, policy: Policy, expected: Expectations
) -> Iterator[OrderLine]:
    """A line for each item and period, at less urgency than any firm order."""
    if not policy.forecast or (demand := expected.demand) is None:
        return
    totals = {EXPECTED: demand.planned}
    if policy.buffers:
        totals[BUFFER] = stock_buffers(problem, policy, demand)
    rates = _late_rates(problem)
    for name, table in totals.items():
        for item, total in zip(demand.items, table, strict=True):
            rate, holding = (
                _URGENCY[name] * rates.get(item, 0.0),
                problem.plant.items[item].holding_cost,
            )
            for due, units in _steps(problem, item, total, expected.now) if rate else ():
                # What is too far off to be worth making now is left to a later plan.
                if (due - problem.periods[0] - _NEAR) * holding < rate / 2:
                    yield OrderLine(name, str(due), item, units, due, late_cost=rate)


def _steps(problem: Problem, item: str, total: Table, now: int) -> Iterator[tuple[int, float]]:
    """What a running total gains in each period. That of frozen periods is wanted after them."""
    first, last = problem.periods[0], problem.periods[-1] + problem.plant.items[item].lead_time
    whole = np.round(np.maximum.accumulate(total)[first - now : last - now + 1])
    steps = np.diff(whole, prepend=0.0)
    return ((first + int(at), float(steps[at])) for at in np.flatnonzero(steps))


def _late_rates(problem: Problem) -> dict[str, float]:
    """For each item that can be made: its late cost, cut to that of its rivals for the same room.

    It stays well above the holding cost, or nothing would ever be made ahead.
    """
    items, rates = problem.plant.items, {}
    for bottleneck in bottlenecks(problem.plant):
        takes = bottleneck.takes
        costs = (items[item].late_cost / takes[item] for item in takes)
        least = min((cost for cost in costs if cost), default=0.0)
        for name in takes:
            item = items[name]
            rates[name] = min(item.late_cost, max(least * takes[name], 20 * item.holding_cost))
    return rates
