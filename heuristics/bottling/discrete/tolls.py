"""Raises the bound of discrete lot sizing by deflected subgradient steps."""

import math

import numpy as np

from rollplan.heuristics.bottling.discrete.encoding import DiscreteLots
from rollplan.heuristics.bottling.kernels.start_ups import STARTS, Reaching, tolled_cost
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search

_FIRST, _LAST = 0.3, 3e-4
"""The first and the last step, as shares of the cost of a typical changeover."""
_MEMORY = 0.9
_STEPS_A_PERIOD = 100


def best_tolls(search: Search, lots: DiscreteLots, quota: Quota) -> Reaching:
    """Proves their bound, and gives the relaxation's costs under them."""
    costs, (periods, items, counts) = lots.arrays, lots.arrays.lot.shape
    reach = Reaching(np.zeros((periods + 1, items, 2, counts)), np.zeros((periods + 1, items + 1)))
    tolls, excess, direction = np.zeros((3, 2, periods, items))
    scale = max(float(costs.change.mean()), lots.holding)
    tolls[STARTS] = costs.change.mean(axis=0) / 2
    best, best_at, steps = -math.inf, tolls, _STEPS_A_PERIOD * periods
    for number in range(steps):
        bound = lots.fixed_cost + tolled_cost(costs, tolls, reach, excess)
        quota.clock.charge(3e-5 + 4e-9 * periods * (items**2 + costs.wanted.sum()))
        if bound > best:
            best, best_at = bound, tolls
            search.prove(best - 1e-12 * abs(lots.fixed_cost))
        if not quota.left or not excess.any():
            break
        direction = _MEMORY * direction + (1 - _MEMORY) * excess
        progress = max(number / steps, quota.progress)
        tolls = tolls + scale * _FIRST * (_LAST / _FIRST) ** progress * direction
    tolled_cost(costs, best_at, reach, excess)
    return reach
