"""Sizes one item's campaigns within the hours, lots and storage that the other items leave."""

import math

from rollplan.heuristics.bottling.kernels.data import (
    Changes,
    Instance,
    Schedule,
    free_hours,
    free_lots,
)
from rollplan.heuristics.search.kernels.compiling import inline

_LINE, _PERIOD = 0, 1
_SUNK, _ROOM, _EXTRA = 0, 1, 2
"""Of a campaign: its minimum not yet given to a demand, and what more it can fill and does fill."""


@inline
def set_units(
    instance: Instance, schedule: Schedule, item: int, line: int, period: int, units: float
) -> None:
    before, most = schedule.units[item, line, period], instance.most[item, line]
    schedule.fill_hours[line, period] += (units - before) / instance.rate[item, line]
    schedule.lots[line, period] += math.ceil(units / most) - math.ceil(before / most)
    schedule.units[item, line, period] = units


@inline
def _store(schedule: Schedule, item: int, first: int, end: int, units: float) -> None:
    for period in range(first, min(end, len(schedule.in_store))):
        schedule.stored[item, period] += units
        schedule.in_store[period] += units


@inline
def release(instance: Instance, schedule: Schedule, item: int) -> None:
    """Cuts the item's campaigns to their minimum, which frees the rest for others."""
    lines, periods = instance.hours.shape
    for line in range(lines):
        if instance.rate[item, line]:
            for period in range(periods):
                if schedule.units[item, line, period] != schedule.floor[item, line, period]:
                    set_units(
                        instance, schedule, item, line, period, schedule.floor[item, line, period]
                    )
    for period in range(len(schedule.in_store)):
        schedule.in_store[period] -= schedule.stored[item, period]
        schedule.stored[item, period] = 0.0


@inline
def size(instance: Instance, schedule: Schedule, changes: Changes, item: int) -> float:
    """Serves the released item's demands in due order, each where it is cheapest. Returns the cost.

    With equal unit costs, that is as late as capacity allows.
    """
    count, cost = _list_campaigns(instance, schedule, changes, item), 0.0
    schedule.overtime[item] = 0.0
    for demand in range(instance.demands[item], instance.demands[item + 1]):
        cost += _serve(instance, schedule, changes, item, demand, count)
    for at in range(count):
        line, period = changes.places[at, _LINE], changes.places[at, _PERIOD]
        floor = schedule.floor[item, line, period]
        wanted = floor + changes.spare[at, _EXTRA]
        lots = math.ceil(wanted / instance.most[item, line])
        units = max(wanted, floor + (lots - 1) * instance.least[item, line])
        _store(schedule, item, period, len(instance.room), units - wanted)
        set_units(instance, schedule, item, line, period, units)
        cost += units * instance.make[item, line, period]
    demands = instance.demands[item + 1] - instance.demands[item]
    changes.counts[2] += 30 + instance.hours.size + (2 * count + 6 + len(instance.room)) * demands
    changes.counts[2] += count * len(instance.room)
    return float(cost)


@inline
def _list_campaigns(instance: Instance, schedule: Schedule, changes: Changes, item: int) -> int:
    lines, periods = instance.hours.shape
    count = 0
    for line in range(lines):
        rate, most = instance.rate[item, line], instance.most[item, line]
        for period in range(periods if rate else 0):
            floor = schedule.floor[item, line, period]
            if floor:
                in_time = math.floor(free_hours(instance, schedule, line, period) * rate + 1e-7)
                total = min(
                    floor + in_time, (free_lots(instance, schedule, line, period) + 1) * most
                )
                lots = math.ceil(total / most)
                if total < floor + (lots - 1) * instance.least[item, line]:
                    total = (lots - 1) * most
                changes.places[count, _LINE], changes.places[count, _PERIOD] = line, period
                changes.spare[count, _SUNK] = floor
                changes.spare[count, _ROOM] = max(0.0, total - floor)
                changes.spare[count, _EXTRA] = 0.0
                _store(schedule, item, period, periods, floor)
                count += 1
    return count


@inline
def _serve(
    instance: Instance, schedule: Schedule, changes: Changes, item: int, demand: int, count: int
) -> float:
    """A minimum lot that comes in time is free. One that comes late is left for later demands.

    Rent steers the choice of a campaign, but only overtime pays it.
    """
    missing, ready, cost = instance.units[demand], instance.ready[demand], 0.0
    earliest = instance.release[demand]
    while missing > 0:
        best, least, rank = -1, 0.0, math.inf
        for at in range(count):
            line, period = changes.places[at, _LINE], changes.places[at, _PERIOD]
            sunk = changes.spare[at, _SUNK] > 0
            if period >= (instance.release[demand] if sunk else earliest):
                price, rent = instance.gain[demand, period], 0.0
                if sunk and period <= ready:
                    price -= 1e-9 * (ready - period)
                elif sunk:
                    price = min(price + instance.make[item, line, period], 1e-9 * price)
                else:
                    price += instance.make[item, line, period]
                    rent = instance.rent[line, period] / instance.rate[item, line]
                    if changes.spare[at, _ROOM] <= 0:
                        price += schedule.premium[0] / instance.rate[item, line] + rent
                        rent = 0.0
                if price < 0 and price + rent < rank:
                    best, least, rank = at, price, price + rent
        if best < 0:
            break
        period = changes.places[best, _PERIOD]
        if changes.spare[best, _SUNK] > 0:
            units = min(missing, changes.spare[best, _SUNK])
            changes.spare[best, _SUNK] -= units
            _store(schedule, item, max(period, ready), len(instance.room), -units)
        elif changes.spare[best, _ROOM] <= 0:
            schedule.overtime[item] += missing / instance.rate[item, changes.places[best, _LINE]]
            return float(cost + missing * least)
        else:
            units = min(missing, changes.spare[best, _ROOM])
            for waiting in range(period, min(ready, len(instance.room))):
                room = max(0.0, math.floor(instance.room[waiting] - schedule.in_store[waiting]))
                if room < units:
                    units, earliest = room, waiting + 1
            changes.spare[best, _ROOM] -= units
            changes.spare[best, _EXTRA] += units
            _store(schedule, item, period, ready, units)
        missing -= units
        cost += units * instance.gain[demand, period]
    return float(cost)
