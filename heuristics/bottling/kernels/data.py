"""A bottling plant and a schedule for it, as the kernels see them.

A cell is one line in one period. A campaign is all the lots of one item in a cell.
"""

from typing import NamedTuple

import numpy as np

from rollplan.heuristics.search.kernels.compiling import (
    Floats,
    Floats2,
    Floats3,
    Ints,
    Ints2,
    Ints3,
    inline,
)


class Instance(NamedTuple):
    """A bottling problem as arrays.

    Setup states are the items, and one more for a line with nothing made since its setup.
    """

    hours: Floats2
    lots: Floats2
    """By line and period."""
    opening: Ints
    change_cost: Floats3
    change_hours: Floats3
    """By line, setup state and item."""
    dearest: Floats
    """By line: its dearest changeover."""
    rate: Floats2
    least: Floats2
    first: Floats2
    most: Floats2
    """By item and line: units an hour (0: it cannot be made), and the lot sizes."""
    make: Floats3
    """By item, line and period."""
    pairs: Ints2
    """The pairs of item and line worth trying."""
    demands: Ints
    """By item: where its demands begin in the following, which are in due order."""
    units: Floats
    release: Ints
    ready: Ints
    gain: Floats2
    """By demand and period: what a unit in hand saves, as a cost below 0."""
    ideal: Floats
    """By item: its cost if a line were always free and set up for it."""
    room: Floats
    """By period: the storage left beside the stock in hand. Empty without a limit."""
    rent: Floats2
    """By line and period: what an hour is worth to other items, where that is known."""


class Schedule(NamedTuple):
    """Each line's campaigns by period, with their sizes and costs."""

    order: Ints3
    length: Ints2
    """By line and period: the campaigns' items, and how many they are."""
    ahead: Ints2
    """1 where the first changeover is done at the end of the period before, as an empty lot."""
    change_cost: Floats2
    change_hours: Floats2
    fill_hours: Floats2
    lots: Floats2
    """Without the empty lot."""
    floor: Floats3
    units: Floats3
    """By item, line and period: the least that the campaign must fill (0: none), and its size."""
    item_cost: Floats
    overtime: Floats
    """By item: the hours that it fills beyond what the lines have, which no plan may."""
    premium: Floats
    """The price of such an hour, which `item_cost` includes."""
    stored: Floats2
    """By item and period."""
    in_store: Floats
    cost: Floats


class Changes(NamedTuple):
    """What a move has touched, and scratch space."""

    items: Ints
    item_marked: Ints
    cells: Ints2
    cell_marked: Ints2
    counts: Ints
    """Items, cells, and the work done."""
    block: Ints
    seen: Ints
    places: Ints2
    spare: Floats2


def new_schedule(instance: Instance) -> Schedule:
    items, lines, periods = instance.make.shape
    cells = lines, periods
    return Schedule(
        np.zeros((*cells, items + 1), np.int64),
        np.zeros(cells, np.int64),
        np.zeros(cells, np.int64),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros((items, *cells)),
        np.zeros((items, *cells)),
        np.zeros(items),
        np.zeros(items),
        np.zeros(1),
        np.zeros((items, len(instance.room))),
        np.zeros(len(instance.room)),
        np.zeros(1),
    )


def new_changes(instance: Instance) -> Changes:
    items, lines, periods = instance.make.shape
    return Changes(
        np.zeros(items, np.int64),
        np.zeros(items, np.int64),
        np.zeros((lines * periods, 2), np.int64),
        np.zeros((lines, periods), np.int64),
        np.zeros(3, np.int64),
        np.zeros(items + 1, np.int64),
        np.zeros(items, np.int64),
        np.zeros((lines * periods, 2), np.int64),
        np.zeros((lines * periods, 3)),
    )


@inline
def touch_item(changes: Changes, item: int) -> None:
    if not changes.item_marked[item]:
        changes.item_marked[item] = 1
        changes.items[changes.counts[0]] = item
        changes.counts[0] += 1


@inline
def touch_cell(changes: Changes, line: int, period: int) -> None:
    if not changes.cell_marked[line, period]:
        changes.cell_marked[line, period] = 1
        changes.cells[changes.counts[1], 0], changes.cells[changes.counts[1], 1] = line, period
        changes.counts[1] += 1


@inline
def free_hours(instance: Instance, schedule: Schedule, line: int, period: int) -> float:
    busy = schedule.change_hours[line, period] + schedule.fill_hours[line, period]
    return float(instance.hours[line, period] - busy)


@inline
def free_lots(instance: Instance, schedule: Schedule, line: int, period: int) -> float:
    empty = schedule.ahead[line, period + 1] if period + 1 < instance.lots.shape[1] else 0
    return float(instance.lots[line, period] - schedule.lots[line, period] - empty)


@inline
def copy_changes(source: Schedule, target: Schedule, changes: Changes) -> None:
    """Makes `target` equal to `source` again, and forgets the changes."""
    lines, periods = source.length.shape
    for at in range(changes.counts[1]):
        line, period = changes.cells[at, 0], changes.cells[at, 1]
        target.length[line, period] = source.length[line, period]
        target.ahead[line, period] = source.ahead[line, period]
        target.change_cost[line, period] = source.change_cost[line, period]
        target.change_hours[line, period] = source.change_hours[line, period]
        for position in range(source.length[line, period]):
            target.order[line, period, position] = source.order[line, period, position]
    for at in range(changes.counts[0]):
        item = changes.items[at]
        target.item_cost[item], target.overtime[item] = (
            source.item_cost[item],
            source.overtime[item],
        )
        for line in range(lines):
            for period in range(periods):
                if source.floor[item, line, period] + target.floor[item, line, period]:
                    target.floor[item, line, period] = source.floor[item, line, period]
                    target.units[item, line, period] = source.units[item, line, period]
                    target.fill_hours[line, period] = source.fill_hours[line, period]
                    target.lots[line, period] = source.lots[line, period]
        for period in range(len(source.in_store)):
            target.stored[item, period] = source.stored[item, period]
            target.in_store[period] = source.in_store[period]
    target.cost[0] = source.cost[0]
    forget(changes)


@inline
def forget(changes: Changes) -> None:
    for at in range(changes.counts[0]):
        changes.item_marked[changes.items[at]] = 0
    for at in range(changes.counts[1]):
        changes.cell_marked[changes.cells[at, 0], changes.cells[at, 1]] = 0
    changes.counts[0], changes.counts[1] = 0, 0
