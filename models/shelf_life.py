"""Until when units may ship. They ship at a period's end, and are then written off."""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from rollplan.models import events as ev
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.models.stock import Count, Stock
from rollplan.models.working_time.calendar import Calendar


class Lot(NamedTuple):
    """Units in stock that were made in one period and expire together."""

    last: float
    """The last period in which they may ship. It is infinite if they keep."""
    made: int
    units: float


def perishable(plant: Plant, state: State) -> list[str]:
    dated = (item for item, count in state.counts.items() if count.batches and item in plant.items)
    return list(dict.fromkeys((*plant.with_shelf_life, *dated)))


@lru_cache(maxsize=4096)
def last_period_by(calendar: Calendar, day: date) -> int:
    """The last whose work ends on that day or before."""
    period = calendar.due_period(day)
    ends = calendar.due_date(period)
    if isinstance(ends, datetime):
        ends = (ends - timedelta(microseconds=1)).date()
    return period - (ends > day)


def last_for(plant: Plant, item: str, made: int) -> float:
    """For what is made in a period. Its life counts from the day on which that begins."""
    if (days := plant.items[item].shelf_life) is None:
        return math.inf
    day = plant.calendar.begins(made).date() + timedelta(days)
    return max(made, last_period_by(plant.calendar, day))


def lots(plant: Plant, state: State, item: str, stock: Stock) -> Iterator[Lot]:
    """The oldest leave first, so what is left of a count is its batches with the latest dates.

    Counted units that have no date are taken to be as new as the count.
    """
    count = state.counts.get(item, Count())
    newest, batches = last_for(plant, item, count.period), list(count.batches)
    for made, units in reversed(stock.layers):
        while made < count.period and batches and units > 1e-9:
            day, held = batches.pop()
            batches += [(day, held - units)] * (held > units)
            last = last_period_by(plant.calendar, day) if day else newest
            yield Lot(min(newest, last), made, min(held, units))
            units -= held
        if units > 1e-9:
            yield Lot(last_for(plant, item, made) if made else newest, made, units)


def expired(plant: Plant, state: State, item: str, stock: Stock, period: int) -> Stock:
    """What may not ship after `period`."""
    gone = Stock()
    for lot in lots(plant, state, item, stock):
        gone = gone.plus(lot.units, lot.made) if lot.last <= period else gone
    return gone


def write_offs(plant: Plant, state: State, period: int) -> list[ev.Event]:
    items = (item for item in perishable(plant, state) if item in state.stock)
    found = ((item, expired(plant, state, item, state.stock[item], period)) for item in items)
    return [ev.Expired(item, gone.units(), gone.layers) for item, gone in found if gone.layers]
