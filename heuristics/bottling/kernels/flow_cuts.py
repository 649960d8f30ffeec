"""Finds where a line's flow of changeovers does not reach what the line is said to make.

The network has a node for each period and item. Changeovers join a period's nodes, and the setup
at a period's start joins them to the period before. A line makes an order line in a set of nodes
only if it enters that set, and a minimum cut finds the set that it enters least.
"""

from typing import NamedTuple

import numpy as np

from rollplan.heuristics.search.kernels.compiling import Floats, Ints, Ints2, Ints3, kernel, step

_TRACE, _NESTED = 1e-3, 3


class Network(NamedTuple):
    """The arcs that carry something, each followed by its reverse. The first setups come from -1."""

    tail: Ints
    carries: Floats
    by_period: Ints
    """Where each period's arcs begin."""
    first: Ints
    arriving: Ints
    """The arcs, by the node at their head."""


class Cuts(NamedTuple):
    """Rows that must be 0 or more, as in a compressed matrix, with room for more."""

    first: Ints
    column: Ints
    factor: Floats
    counts: Ints
    """The rows so far, and the work done."""


@kernel
def separate(
    network: Network,
    changes: Ints3,
    enters: Ints2,
    set_up: Ints2,
    items: Ints,
    shares: Ints2,
    values: Floats,
    least: float,
    cuts: Cuts,
) -> None:
    """Adds cuts that `values` break by `least`, for each row of `shares` and its item."""
    periods, width = enters.shape
    room, wanted = np.empty_like(network.carries), np.empty(periods)
    via, queue = np.empty(periods * width, np.int64), np.empty(periods * width, np.int64)
    for demand in range(len(items)):
        low, high = periods, 0
        for period in range(periods):
            wanted[period] = values[shares[demand, period]] if shares[demand, period] >= 0 else 0.0
            if wanted[period] > _TRACE:
                low, high = min(low, period), period + 1
        if _total(wanted) < least:
            continue
        for arc in range(network.by_period[low], network.by_period[high]):
            room[arc] = network.carries[arc]
        for _ in range(_NESTED):
            while _augment(network, room, wanted, items[demand], low, high, via, queue, cuts):
                pass
            if _total(wanted) < least:
                break
            begin = low
            for period in range(low, high + 1):  # A set with a gap in time is two sets.
                if period == high or not _inside(via, period, width):
                    if begin < period:
                        span = begin, period, items[demand]
                        _write(changes, enters, set_up, shares[demand], via, *span, cuts)
                    begin = period + 1
            for arc in range(network.by_period[low], network.by_period[high], 2):
                tail, head = network.tail[arc], network.tail[arc + 1]
                if via[head] != -1 and (tail < low * width or via[tail] == -1):
                    room[arc] = 1.0  # So that the next cut lies further out.


@step
def _total(wanted: Floats) -> float:
    total = 0.0
    for share in wanted:
        total += share
    return total


@step
def _inside(via: Ints, period: int, width: int) -> int:
    count = 0
    for node in range(period * width, (period + 1) * width):
        count += via[node] != -1
    return count


@step
def _augment(
    network: Network,
    room: Floats,
    wanted: Floats,
    item: int,
    low: int,
    high: int,
    via: Ints,
    queue: Ints,
    cuts: Cuts,
) -> bool:
    """Sends more along a shortest path. If there is none, `via` is -1 outside the cut.

    Any setup at the start of period `low` can be reached, so all before that is the source.
    """
    width, length, read, start = len(via) // len(wanted), 0, 0, -1
    for node in range(low * width, high * width):
        via[node] = -1
    cuts.counts[1] += (high - low) * width // 8
    for period in range(low, high):
        if wanted[period] > _TRACE:
            via[period * width + item], queue[length] = -2, period * width + item
            length += 1
    while read < length and start < 0:
        node, read = queue[read], read + 1
        for at in range(network.first[node], network.first[node + 1]):
            arc = network.arriving[at]
            tail = network.tail[arc]
            if tail < high * width and room[arc] > _TRACE / 10:
                if tail < low * width:
                    start = arc
                elif via[tail] == -1:
                    via[tail], queue[length] = arc, tail
                    length += 1
        cuts.counts[1] += 2 + network.first[node + 1] - network.first[node]
    if start < 0:
        return False
    arc, node, most = start, 0, 1.0
    while arc != -2:
        node, most = network.tail[arc ^ 1], min(most, room[arc])
        arc = via[node]
    most = min(most, wanted[node // width])
    wanted[node // width] -= most
    arc = start
    while arc != -2:
        room[arc] -= most
        room[arc ^ 1] += most
        arc = via[network.tail[arc ^ 1]]
    return True


@step
def _write(
    changes: Ints3,
    enters: Ints2,
    set_up: Ints2,
    shares: Ints,
    via: Ints,
    begin: int,
    end: int,
    item: int,
    cuts: Cuts,
) -> None:
    """The flow into a small set is that into its items, less that among them."""
    width, row = enters.shape[1], cuts.counts[0]
    if row + 2 > len(cuts.first) or (
        cuts.first[row] + (end - begin) * (width + 2) ** 2 // 2 > len(cuts.column)
    ):
        return
    cuts.first[row + 1] = cuts.first[row]
    for period in range(begin, end):
        base, small = period * width, 2 * _inside(via, period, width) <= width
        if via[base + item] != -1:
            _term(cuts, shares[period], -1.0)
        for after in range(width):
            if via[base + after] == -1:
                continue
            if period == begin or via[base - width + after] == -1:
                _term(cuts, set_up[period, after], 1.0)
            if small:
                _term(cuts, enters[period, after], 1.0)
            for before in range(width):
                if (via[base + before] != -1) == small:
                    _term(cuts, changes[period, before, after], -1.0 if small else 1.0)
    cuts.counts[0] += 1


@step
def _term(cuts: Cuts, column: int, factor: float) -> None:
    if column >= 0:
        at = cuts.first[cuts.counts[0] + 1]
        cuts.column[at], cuts.factor[at] = column, factor
        cuts.first[cuts.counts[0] + 1] += 1
