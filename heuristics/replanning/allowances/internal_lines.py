"""Gathers all that a policy makes beside the customers' orders, as internal order lines."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rollplan.heuristics.replanning.allowances.economics import bottlenecks
from rollplan.heuristics.replanning.allowances.end_stock import end_stock
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.allowances.expected_demand import expected_demand
from rollplan.heuristics.replanning.allowances.min_max import TOP_UP
from rollplan.heuristics.replanning.allowances.spares import SPARES, late_rate, spares
from rollplan.heuristics.replanning.fixed_work import KEPT
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.amounts import TOLERANCE
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem

_SAFETY_STOCK = "(safety stock)"
_SAFETY_URGENCY = 0.2
"""Safety stock that is missing costs this share of a customer's unit that is late."""
_STORE_SHARE = 0.5
"""The most of the storage that is given to demand which nobody has ordered."""


def internal_lines(problem: Problem, policy: Policy, expected: Expectations) -> list[OrderLine]:
    for_stock = (*expected_demand(problem, policy, expected), *end_stock(problem, policy, expected))
    waiting = {
        item
        for bottleneck in bottlenecks(problem.plant)
        if bottleneck.resources & expected.behind
        for item in bottleneck.takes
    }
    lines = (
        *spares(problem, policy, expected),
        *_safety_stock(problem, policy),
        *_within_the_storage(problem, (line for line in for_stock if line.item not in waiting)),
    )
    digits = 0 if KINDS[problem.plant.kind].whole_units else 3
    return [
        replace(line, quantity=units)
        for line in lines
        if (units := round(line.quantity, digits)) > TOLERANCE
    ]


def is_for_stock(line: OrderLine) -> bool:
    """Whether an internal line is for demand that the plan has no order for, and so gives way."""
    return line.order not in (SPARES, _SAFETY_STOCK, TOP_UP, KEPT)


def _safety_stock(problem: Problem, policy: Policy) -> Iterator[OrderLine]:
    """So many periods of each item's mean demand over the horizon."""
    for item, lines in problem.lines_of.items() if policy.safety_stock else ():
        demand = sum(line.open for line in lines if line.due in problem.periods)
        units = policy.safety_stock * demand / len(problem.periods)
        rate = _SAFETY_URGENCY * late_rate(problem, item)
        yield OrderLine(_SAFETY_STOCK, "1", item, units, problem.periods[0], late_cost=rate)


def _within_the_storage(problem: Problem, lines: Iterable[OrderLine]) -> Iterator[OrderLine]:
    """The earliest lines that fit. What is made for them stays in the store for the whole plan."""
    if (storage := problem.plant.storage) is None:
        yield from lines
        return
    leaving = (
        min(
            problem.state.stock_of(item).units(),
            sum(x.open for x in own if x.due <= problem.periods[0]),
        )
        for item, own in problem.lines_of.items()
    )
    room = min(_STORE_SHARE * storage, storage - problem.state.units_in_stock() + sum(leaving))
    for line in sorted(lines, key=lambda line: line.due):
        if (units := min(line.quantity, room) // 1) > 0:
            room -= units
            yield replace(line, quantity=units)
