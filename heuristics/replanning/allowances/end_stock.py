"""What the stock with which a plan ends is worth: it puts off the item's next setup.

A unit that is wanted k periods after the end is worth its holding cost times the economic cycle
less k. Without that, every plan would cut its last lots short, to end with an empty store.
"""

import math
from collections.abc import Iterator

import numpy as np

from rollplan.heuristics.replanning.allowances.economics import (
    economic_cycle,
    periods_kept,
    setup_costs,
)
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem

END_STOCK = "(beyond the horizon)"
_TIERS = 3


def end_stock(problem: Problem, policy: Policy, expected: Expectations) -> Iterator[OrderLine]:
    """For firm orders and expected demand, up to one more horizon ahead."""
    if "end_value" not in policy.sized:
        return
    plant, reach, setups = problem.plant, len(problem.periods), setup_costs(problem.plant)
    demand = expected.demand if policy.forecast else None
    totals = dict(zip(demand.items, demand.planned, strict=True)) if demand else {}
    levels = dict(zip(demand.items, demand.level, strict=True)) if demand else {}
    for name, item in plant.items.items():
        if item.end_value is not None or not (name in totals or name in problem.lines_of):
            continue
        last, lines = problem.periods[-1] + item.lead_time, problem.lines_of.get(name, [])
        wanted = np.zeros(reach)
        if name in totals:
            wanted += np.diff(totals[name])[last - expected.now :][:reach]
        for line in (x for x in lines if last < x.due <= last + reach and x.release < last):
            wanted[line.due - last - 1] += line.open
        span = max([last, *(line.due for line in lines)]) - expected.now + 1
        level = levels.get(name) or sum(line.open for line in lines) / span
        cycle = economic_cycle(setups[name], item.holding_cost, level)
        cycle = min(cycle, periods_kept(plant, name, problem.periods[-1]) / 2)
        if not 1 < cycle < math.inf:
            continue
        ahead = np.arange(1, min(math.ceil(cycle), reach + 1))
        for tier in np.array_split(ahead, min(_TIERS, len(ahead))):
            worth = min(item.holding_cost * (cycle - float(tier.mean())), item.late_cost / 5)
            units = float(wanted[tier - 1].sum())
            yield OrderLine(END_STOCK, str(tier[0]), name, units, last, late_cost=worth)
