"""A beam search for discrete lots, from the last period back to the first.

A node is a setup and the lots of each item that are still to be placed. The relaxation says what
placing them costs at least. If no node below the best plan's cost is dropped, that plan is optimal.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rollplan.heuristics.bottling.discrete.encoding import DiscreteLots
from rollplan.heuristics.bottling.kernels.start_ups import OFF, ON, Reaching
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.compiling import Floats, Floats2, Ints
from rollplan.heuristics.search.search import Search

_FIRST_WIDTH, _WIDENING, _MOST_NODES = 300, 4, 20_000_000


class _Layer(NamedTuple):
    """The nodes at one period's start."""

    counts: NDArray[np.int16]
    setup: Ints
    cost: Floats
    """Of the periods from there on."""


def widening_beams(search: Search, lots: DiscreteLots, reach: Reaching, quota: Quota) -> None:
    width = _FIRST_WIDTH
    while quota.left and width * len(lots.lots) <= _MOST_NODES:
        if _Beam(search, lots, reach, width).run(quota):
            return
        width *= _WIDENING


class _Beam:
    """One pass, which keeps the `width` most promising nodes in each period."""

    def __init__(self, search: Search, lots: DiscreteLots, reach: Reaching, width: int) -> None:
        self._search, self._lots, self._reach, self._width = search, lots, reach, width
        self._items = np.arange(len(lots.arrays.wanted))
        self._marks = np.random.default_rng(0).integers(2**40, size=len(self._items) + 1)
        self._dropped = math.inf
        """The least that a plan through any dropped node could cost."""
        self._trail: list[tuple[NDArray[np.int32], NDArray[np.int16]]] = []
        """By period, from the last: each node's parent, and the item filled or -1."""

    def run(self, quota: Quota) -> bool:
        """Says whether a wider beam would be of no use."""
        lots, search, states = self._lots, self._search, len(self._items) + 1
        counts = np.tile(lots.arrays.wanted.astype(np.int16), (states, 1))
        layer = _Layer(counts, np.arange(states), np.zeros(states))
        ceiling = search.cost - lots.fixed_cost
        for period in reversed(range(len(lots.lots))):
            quota.clock.charge(3e-4 + 8e-8 * layer.counts.size)
            layer = self._before(layer, period, ceiling)
            if not quota.left:
                return True
        if len(layer.cost):
            runs, node = [], int(layer.cost.argmin())
            for choices, (parents, items) in zip(lots.lots, reversed(self._trail), strict=True):
                runs += [choices[items[node]]] if items[node] >= 0 else []
                node = parents[node]
            search.offer(runs)
        if lots.all_due:
            least = min(ceiling, self._dropped, layer.cost.min(initial=math.inf))
            search.prove(lots.fixed_cost + least - 1e-12 * abs(lots.fixed_cost))
        return self._dropped >= search.cost - lots.fixed_cost

    def _before(self, layer: _Layer, period: int, ceiling: float) -> _Layer:
        """The period stands idle, or fills a wanted or a surplus lot of the item that it ends on."""
        costs, nodes = self._lots.arrays, np.arange(len(layer.cost))
        ready = nodes[layer.setup < len(self._items)]
        left = layer.counts[ready, layer.setup[ready]]
        wanted, surplus = ready[left > 0], ready[left == costs.wanted[layer.setup[ready]]]
        parent = np.concatenate([nodes, wanted, surplus])
        counts, cost, item = layer.counts[parent], layer.cost[parent], layer.setup[parent]
        fills = np.arange(len(nodes), len(parent))
        counts[fills[: len(wanted)], layer.setup[wanted]] -= 1
        cost[fills] += costs.lot[period, item[fills], counts[fills, item[fills]]]
        onward = np.full((len(parent), len(self._items) + 1), np.inf)
        onward[nodes, layer.setup] = layer.cost
        onward[fills] = cost[fills, None] + costs.change.T[item[fills]]
        item[nodes] = -1
        promise = (onward + self._least_to_reach(counts, period)).ravel()
        chosen = self._best_of(np.flatnonzero(promise < ceiling), promise, 2 * self._width)
        way, setup = np.divmod(chosen, onward.shape[1])
        marks = counts[way] @ self._marks[1:] + setup * self._marks[0]
        order = np.lexsort((promise[chosen], marks))
        chosen, way, setup = chosen[order], way[order], setup[order]
        repeats = (setup[1:] == setup[:-1]) & (counts[way[1:]] == counts[way[:-1]]).all(axis=1)
        chosen = self._best_of(np.delete(chosen, 1 + np.flatnonzero(repeats)), promise, self._width)
        way, setup = np.divmod(chosen, onward.shape[1])
        self._trail.append((parent[way].astype(np.int32), item[way].astype(np.int16)))
        return _Layer(counts[way], setup, onward[way, setup])

    def _least_to_reach(self, counts: NDArray[np.int16], period: int) -> Floats2:
        """By row of `counts` and setup. One item has the line, and all the others have not."""
        table = self._reach.item[period]
        off, on = table[self._items, OFF, counts], table[self._items, ON, counts]
        least = np.zeros((len(counts), len(self._items) + 1))
        np.cumsum(off, axis=1, out=least[:, 1:])
        least[:, :-1] += on
        least[:, :-2] += np.cumsum(off[:, :0:-1], axis=1)[:, ::-1]
        return np.add(least, self._reach.line[period], out=least)

    def _best_of(self, nodes: Ints, promise: Floats, most: int) -> Ints:
        if len(nodes) <= most:
            return nodes
        nodes = nodes[np.argpartition(promise[nodes], most)]
        self._dropped = min(self._dropped, promise[nodes[most]])
        return nodes[:most]
