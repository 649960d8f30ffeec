"""A bottling plant with tanks or limits, and a schedule of single lots, as the kernels see them.

Times are hours of real time. A clock is a resource's spans of work: a line has one for each
period, and a tank one for the horizon.
"""

from typing import NamedTuple

import numpy as np

from rollplan.heuristics.bottling.kernels.data import Instance
from rollplan.heuristics.search.kernels.compiling import (
    Floats,
    Floats2,
    Floats3,
    Ints,
    Ints2,
    Ints3,
    inline,
)

NONE = -1


class Rules(NamedTuple):
    """What such a plant has beyond `Instance`."""

    step: Floats
    syrup: Ints
    lead_time: Ints
    """By item. The syrup is NONE for one that needs no tank."""
    ships: Ints
    """By demand: the first period in which it may ship."""
    order: Ints
    order_first: Ints
    order_demands: Ints
    """A demand's order if that ships whole, or else NONE; and each such order's demands."""
    order_gain: Floats2
    """By whole order and the period in which it is complete: what it saves, as a cost below 0."""
    order_held: Floats
    """By whole order: its units that are in stock already."""
    most: Floats2
    """By item and period."""
    use: Floats2
    limit: Floats2
    """By item and limit; by limit and period."""
    feeders: Ints2
    """By line: its tanks, the smallest first, padded with NONE."""
    stopped: Ints2
    """By tank and period: 1 where it may not be used."""
    tank_least: Floats2
    tank_most: Floats2
    """By item and tank, in units."""
    preparing: Floats3
    first_ready: Floats2
    """By tank, last syrup and syrup: the hours with cleaning. By tank and syrup: a moment."""
    clock_first: Ints
    starts: Floats
    ends: Floats
    through: Floats
    """By span of a clock. The last has the hours worked by its end."""


class Lots(NamedTuple):
    """Each line's lots by period, and what follows from them."""

    length: Ints2
    ahead: Ints2
    spare: Floats2
    """By period and line. `ahead` is 1 where the first changeover is done in the period before."""
    item: Ints3
    tank: Ints3
    units: Floats3
    start: Floats3
    """By period, line and position."""
    opening: Floats2
    """By period: how it finds the lines and the tanks, with three figures for each."""
    made: Floats2
    period_cost: Floats
    item_cost: Floats
    done: Ints
    """By demand of a whole order: the period in which it is complete."""
    order_cost: Floats
    skipped: Ints
    """By whole order. One that is skipped leaves its units to others."""
    stored: Floats2
    """By item and period. Empty without a limit on storage."""
    cost: Floats


HELD, LEFT, LOTS_LEFT = range(3)
"""A line's figures: its setup state, and the hours and lots that the last period left."""
SYRUP, FREE, EMPTIED = range(3)
"""A tank's: its last syrup, and when its last lot ended by its own clock and in real time."""


class Edits(NamedTuple):
    """What a move has touched, and scratch space."""

    stale: Ints
    touched: Ints
    """By period: it has to be timed again; it differs from the known schedule."""
    items: Ints
    marked: Ints
    counts: Ints
    """The items touched, and the work done."""
    places: Ints2
    amounts: Floats2
    """An item's lots, in order."""
    row: Floats
    state: Floats
    lines: Floats2
    left: Floats


ITEMS, WORK = range(2)


def new_lots(instance: Instance, rules: Rules, most: int) -> Lots:
    """No lots yet. A line has room for `most` in a period."""
    (items, lines, periods), tanks = instance.make.shape, len(rules.first_ready)
    cells, opening = (periods, lines), np.zeros((periods + 1, 3 * (lines + tanks)))
    opening[0, HELD : 3 * lines : 3], opening[0, 3 * lines + SYRUP :: 3] = instance.opening, NONE
    return Lots(
        np.zeros(cells, np.int64),
        np.zeros(cells, np.int64),
        np.zeros(cells),
        np.zeros((*cells, most), np.int64),
        np.zeros((*cells, most), np.int64),
        np.zeros((*cells, most)),
        np.zeros((*cells, most)),
        opening,
        np.zeros((periods, items)),
        np.zeros(periods),
        np.zeros(items),
        np.zeros(len(rules.order), np.int64),
        np.zeros(len(rules.order_gain)),
        np.zeros(len(rules.order_gain), np.int64),
        np.zeros((items, len(instance.room))),
        np.zeros(2),
    )


COST, OVERFULL = range(2)
"""The entries of `Lots.cost`. The second is the units beyond the storage."""


def new_edits(lots: Lots, rules: Rules) -> Edits:
    periods, items = lots.made.shape
    return Edits(
        np.zeros(periods + 1, np.int64),
        np.zeros(periods, np.int64),
        np.zeros(items, np.int64),
        np.zeros(items, np.int64),
        np.zeros(2, np.int64),
        np.zeros((lots.item.size, 3), np.int64),
        np.zeros((lots.item.size + periods, 2)),
        np.zeros(items),
        np.zeros(lots.opening.shape[1]),
        np.zeros((lots.length.shape[1], 4)),
        np.zeros(len(rules.limit)),
    )


@inline
def mark(edits: Edits, item: int) -> None:
    if not edits.marked[item]:
        edits.marked[item], edits.items[edits.counts[ITEMS]] = 1, item
        edits.counts[ITEMS] += 1


@inline
def copy_period(source: Lots, target: Lots, period: int) -> None:
    for line in range(source.length.shape[1]):
        target.length[period, line] = source.length[period, line]
        target.ahead[period, line] = source.ahead[period, line]
        target.spare[period, line] = source.spare[period, line]
        for at in range(source.length[period, line]):
            target.item[period, line, at] = source.item[period, line, at]
            target.tank[period, line, at] = source.tank[period, line, at]
            target.units[period, line, at] = source.units[period, line, at]
            target.start[period, line, at] = source.start[period, line, at]
    for at in range(source.opening.shape[1]):
        target.opening[period + 1, at] = source.opening[period + 1, at]
    for item in range(source.made.shape[1]):
        target.made[period, item] = source.made[period, item]
    target.period_cost[period] = source.period_cost[period]


@inline
def copy_edits(instance: Instance, rules: Rules, source: Lots, target: Lots, edits: Edits) -> None:
    """Makes `target` equal to `source` again, and forgets the edits."""
    for period in range(len(edits.touched)):
        if edits.touched[period] or edits.stale[period]:
            copy_period(source, target, period)
            edits.touched[period], edits.stale[period] = 0, 0
    for item in edits.items[: edits.counts[ITEMS]]:
        target.item_cost[item], edits.marked[item] = source.item_cost[item], 0
        for demand in range(
            instance.demands[item], instance.demands[item + 1] * (len(source.skipped) > 0)
        ):
            order = rules.order[demand]
            if order != NONE:
                target.done[demand], target.skipped[order] = (
                    source.done[demand],
                    source.skipped[order],
                )
                target.order_cost[order] = source.order_cost[order]
        for period in range(source.stored.shape[1]):
            target.stored[item, period] = source.stored[item, period]
    target.cost[COST], target.cost[OVERFULL] = source.cost[COST], source.cost[OVERFULL]
    edits.counts[ITEMS] = 0
