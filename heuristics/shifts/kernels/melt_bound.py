"""A Lagrangian bound for an automated foundry.

Each order line is put a toll on being served, and may then be served any number of times. The
periods fall apart into knapsacks, one for each alloy, and a shortest path picks the alloys.
"""

from typing import NamedTuple

import numpy as np

from rollplan.heuristics.search.kernels.compiling import Flags2, Floats, Floats2, Ints, kernel
from rollplan.heuristics.shifts.kernels.transport import Network


class StockInHand(NamedTuple):
    """The stock in hand, as one more source for each item."""

    weight: Floats
    item: Ints
    """By sink."""
    cost: Floats
    """By sink: what serving it from stock costs."""


@kernel
def relaxed_cost(
    network: Network,
    in_hand: StockInHand,
    allowed: Flags2,
    toll: Floats,
    served: Floats,
    alloys: Ints,
) -> float:
    """A lower bound for any `toll` of 0 or more, on plans with the alloys `allowed` in each period.

    Fills in the weight `served` to each sink, and the `alloys` chosen.
    """
    periods, choices = allowed.shape
    served[:] = 0.0
    gains, queues = np.zeros((periods, choices)), []
    for period in range(periods):
        queues.append(_worth_serving(network.cost[:, period] + toll))
        for alloy in range(choices):
            room = network.melt[period] if allowed[period, alloy] and alloy < choices - 1 else 0.0
            gains[period, alloy] = 0.0 if allowed[period, alloy] else np.inf
            for sink in queues[period]:
                if room <= 0:
                    break
                weight = min(room, network.weight[sink]) * network.takes[sink, alloy]
                room -= weight
                gains[period, alloy] += weight * (network.cost[sink, period] + toll[sink])
    cost = _cheapest_path(gains, network.setup, alloys)
    for sink in range(len(toll)):
        cost -= toll[sink] * network.weight[sink]
    for period in range(periods):
        left = network.melt[period]
        for sink in queues[period]:
            if network.takes[sink, alloys[period]]:
                weight = min(left, network.weight[sink])
                left, served[sink] = left - weight, served[sink] + weight
    stock = in_hand.weight.copy()
    for sink in _worth_serving(in_hand.cost + toll):
        weight = min(stock[in_hand.item[sink]], network.weight[sink])
        stock[in_hand.item[sink]] -= weight
        served[sink] += weight
        cost += weight * (in_hand.cost[sink] + toll[sink])
    return float(cost)


@kernel
def _worth_serving(cost: Floats) -> Ints:
    sinks = np.flatnonzero(cost < 0)
    return sinks[np.argsort(cost[sinks])]


@kernel
def _cheapest_path(gains: Floats2, setup: Floats2, alloys: Ints) -> float:
    periods, idle = gains.shape[0], gains.shape[1] - 1
    onward = np.zeros((periods + 1, idle + 1))
    choice = np.full((periods, idle + 1), idle)
    for period in range(periods - 1, -1, -1):
        for held in range(idle + 1):
            onward[period, held] = gains[period, idle] + onward[period + 1, held]
            for alloy in range(idle):
                cost = setup[held, alloy] + gains[period, alloy] + onward[period + 1, alloy]
                if cost < onward[period, held]:
                    onward[period, held], choice[period, held] = cost, alloy
    held = idle
    for period in range(periods):
        alloys[period] = choice[period, held]
        held = held if alloys[period] == idle else alloys[period]
    return float(onward[0, idle])
