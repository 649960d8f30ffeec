"""A Lagrangian relaxation of discrete lot sizing: each item plans alone, and the line apart.

An item pays tolls for each period that it has the line, and for each start-up, and the line earns
them. An item's plans are exact, so the bound is at least that of the start-up formulation of Pochet
and Wolsey, "Production planning by mixed integer programming" (2006).
"""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rollplan.heuristics.search.kernels.compiling import Floats2, Floats3, Ints, loop, step

Floats4: TypeAlias = Annotated[NDArray[np.float64], 4]
OFF, ON = range(2)
HOLDS, STARTS = range(2)


class LotCosts(NamedTuple):
    """Setup states are the items, and one more for a line that stands ready for none."""

    lot: Floats3
    """By period, item and the lots made before. The last of an item's is that of a surplus lot."""
    wanted: Ints
    change: Floats2
    opening: int


class Reaching(NamedTuple):
    """The least costs, tolls included, of reaching each state at the start of each period."""

    item: Floats4
    """By period, item, OFF or ON, and lots made."""
    line: Floats2
    """By period and setup state."""


@loop
def tolled_cost(costs: LotCosts, tolls: Floats3, reach: Reaching, excess: Floats3) -> float:
    """`tolls` and `excess`, which is filled in, are by kind of toll, period and item."""
    total = _plan_the_line(costs, tolls, reach.line, excess)
    for item in range(len(costs.wanted)):
        total += _plan_an_item(costs, tolls, reach.item, excess, item)
    return total


@step
def _plan_the_line(costs: LotCosts, tolls: Floats3, reach: Floats2, excess: Floats3) -> float:
    periods, items = len(costs.lot), len(costs.wanted)
    for state in range(items + 1):
        reach[0, state] = 0.0 if state == costs.opening else math.inf
    for period in range(periods):
        reach[period + 1, items] = reach[period, items]
        for item in range(items):
            excess[HOLDS, period, item] = excess[STARTS, period, item] = 0.0
            best = _way_in(costs, tolls, reach, period, item)[1]
            reach[period + 1, item] = best - tolls[HOLDS, period, item]
    state = items
    for item in range(items):
        state = item if reach[periods, item] < reach[periods, state] else state
    least = reach[periods, state]
    for period in range(periods - 1, -1, -1):
        if state < items:
            before = _way_in(costs, tolls, reach, period, state)[0]
            excess[HOLDS, period, state] -= 1
            excess[STARTS, period, state] -= before != state
            state = before
    return float(least)


@step
def _way_in(
    costs: LotCosts, tolls: Floats3, reach: Floats2, period: int, item: int
) -> tuple[int, float]:
    way, least, earned = item, reach[period, item], tolls[STARTS, period, item]
    for before in range(reach.shape[1]):
        cost = reach[period, before] + costs.change[before, item] - earned
        if cost < least and before != item:
            way, least = before, cost
    return way, least


@step
def _plan_an_item(
    costs: LotCosts, tolls: Floats3, reach: Floats4, excess: Floats3, item: int
) -> float:
    periods, wanted = len(costs.lot), costs.wanted[item]
    for made in range(wanted + 1):
        reach[0, item, OFF, made] = reach[0, item, ON, made] = math.inf
    reach[0, item, int(item == costs.opening), 0] = 0.0
    for period in range(periods):
        now, then, lot = reach[period, item], reach[period + 1, item], costs.lot[period, item]
        holds, starts, filled = tolls[HOLDS, period, item], tolls[STARTS, period, item], math.inf
        for made in range(wanted + 1):
            then[OFF, made] = min(now[OFF, made], now[ON, made])
            then[ON, made] = holds + min(now[ON, made], filled)
            filled = min(now[ON, made], now[OFF, made] + starts) + lot[made]
        then[ON, wanted] = min(then[ON, wanted], holds + filled)
    least, on, made = math.inf, OFF, 0
    for state in range(2):
        for count in range(wanted + 1):
            if reach[periods, item, state, count] < least:
                least, on, made = reach[periods, item, state, count], state, count
    for period in range(periods - 1, -1, -1):
        now = reach[period, item]
        if on == OFF:
            on = int(now[ON, made] < now[OFF, made])
            continue
        best, before = now[ON, made], made
        for count in range(max(0, made - 1), made + (made == wanted)):
            for state in range(2):
                cost = now[state, count] + costs.lot[period, item, count]
                cost += tolls[STARTS, period, item] * (state == OFF)
                if cost < best:
                    best, on, before = cost, state, count
        excess[HOLDS, period, item] += 1
        excess[STARTS, period, item] += on == OFF
        made = before
    return float(least)
