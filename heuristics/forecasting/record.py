"""The orders known so far, from the plant's history and its own experience, as arrays."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rollplan.models.experience import PeriodSeen
from rollplan.models.plant import Plant
from rollplan.models.state import State

Table: TypeAlias = NDArray[np.float64]

_BACK, LONGEST_NOTICE = 364, 60
"""Periods. Older orders are left out, and a longer notice counts as this one."""
_OWN_NOTICE = 5
"""After so many orders, an item's own notices count as much as those of all items."""


@dataclass(frozen=True)
class OrderRecord:
    """What has been ordered of the items that are ordered again and again."""

    items: tuple[str, ...]
    periods: range
    """Due periods, past and to come."""
    units: Table
    """By item and due period."""
    seen: Table
    """By item and due period: the share of its orders that would be in `units` by now."""
    notice: Table
    """By item and n: the share that is ordered at most n periods before it is due."""
    fresh: Table
    """Those of `units` that were ordered in the open period. `seen` does not count on them."""

    @property
    def settled(self) -> Table:
        """Those of `units` that `seen` does count on."""
        return (self.units - self.fresh) * (self.seen > 0)


def order_record(plant: Plant, state: State, ahead: int, repeats: int) -> OrderRecord | None:
    """For items due in `repeats` periods or more. None while nothing shows when orders come."""
    now, experience = state.period, _with_orders(state)
    first_seen = experience[0].period if experience else now
    history = [x for x in plant.history if now - _BACK <= x.due and x.placed < first_seen]
    # A book holds the history's orders that were still open, so those are counted only once.
    cut = first_seen if experience and experience[0].book else now + LONGEST_NOTICE + ahead
    notices = [(x.item, x.due - x.placed, x.quantity) for x in history]
    cells: dict[tuple[str, int], float] = defaultdict(float)
    for past in (x for x in history if x.due < cut):
        cells[past.item, past.due] += past.quantity
    fresh = {}
    for seen in experience:
        for item, due, new, change in seen.orders:
            if due >= first_seen:
                cells[item, due] += new + change
            if new and not seen.book and due >= seen.period:
                notices.append((item, due - seen.period, new))
                if seen.period == now:
                    fresh[item, due] = new
    items = _repeated(plant, cells, repeats)
    if not items or not notices:
        return None
    periods = range(min(now, *(due for _, due in cells)), now + ahead)
    notice = _notice(items, notices)

    def placed_within(first: int, last: int) -> Table:
        dues, shares = np.array(periods), np.hstack([np.zeros((len(items), 1)), notice])
        most, least = (np.clip(dues - x + 1, 0, LONGEST_NOTICE + 1) for x in (first, last + 1))
        within: Table = shares[:, most] - shares[:, least]
        return within

    share = np.zeros((len(items), len(periods)))
    if history:
        placed = [x.placed for x in history]
        share += placed_within(min(placed), max(placed)) * (np.array(periods) < cut)
    if experience:
        since = first_seen - LONGEST_NOTICE * experience[0].book
        share += placed_within(since, now - 1) * (np.array(periods) >= first_seen)
    units, today = (_table(items, periods, x) for x in (cells, fresh))
    return OrderRecord(
        items, periods, units, np.clip(share, 0, 1), notice, np.minimum(today, units)
    )


def order_intervals(plant: Plant, state: State) -> dict[str, float]:
    """The mean periods from one order to the next, for items that have had more than one."""
    dues = defaultdict(set)
    for past in plant.history:
        dues[past.item].add(past.due)
    for seen in state.experience.periods(state.period):
        for item, due, new, _ in seen.orders:
            dues[item] |= {due} if new else set()
    return {
        item: (max(state.period, *own) - min(own)) / (len(own) - 1)
        for item, own in dues.items()
        if len(own) > 1
    }


def _with_orders(state: State) -> tuple[PeriodSeen, ...]:
    """From the first period with orders on: until then, nobody may have been sending any."""
    periods = state.experience.periods(state.period)
    return periods[next((at for at, x in enumerate(periods) if x.orders), len(periods)) :]


def _repeated(plant: Plant, cells: dict[tuple[str, int], float], repeats: int) -> tuple[str, ...]:
    counts: dict[str, int] = defaultdict(int)
    for (item, _), units in cells.items():
        counts[item] += units > 1e-6
    return tuple(item for item in plant.items if counts[item] >= repeats)


def _table(items: tuple[str, ...], periods: range, cells: dict[tuple[str, int], float]) -> Table:
    table, rows = np.zeros((len(items), len(periods))), {x: at for at, x in enumerate(items)}
    for (item, due), units in cells.items():
        if item in rows and due in periods:
            table[rows[item], due - periods.start] = max(0.0, units)
    return table


def _notice(items: tuple[str, ...], notices: list[tuple[str, int, float]]) -> Table:
    """Each item's own shares, drawn towards those of all items while it has few orders."""
    rows = {item: at for at, item in enumerate(dict.fromkeys([*items, *(x[0] for x in notices)]))}
    owners = np.array([rows[x[0]] for x in notices])
    units = np.zeros((len(rows), LONGEST_NOTICE + 1))
    periods = np.clip([x[1] for x in notices], 0, LONGEST_NOTICE)
    np.add.at(units, (owners, periods), [x[2] for x in notices])
    counts = np.bincount(owners, minlength=len(rows))[:, None]
    orders = counts * units / np.maximum(units.sum(axis=1, keepdims=True), 1e-9)
    shares = (orders + _OWN_NOTICE * orders.sum(axis=0) / orders.sum()) / (counts + _OWN_NOTICE)
    within: Table = np.minimum(np.cumsum(shares[: len(items)], axis=1), 1.0)
    return within
