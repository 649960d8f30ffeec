"""Sizes one item's lots for its demands, and prices what they deliver."""

import math

from rollplan.heuristics.bottling.kernels.data import Instance
from rollplan.heuristics.bottling.kernels.lot_data import COST, NONE, WORK, Edits, Lots, Rules
from rollplan.heuristics.search.kernels.compiling import inline, step

_PERIOD, _LINE, _AT = range(3)
_ROOM, _GOAL = range(2)


@step
def price_item(instance: Instance, rules: Rules, lots: Lots, edits: Edits, item: int) -> None:
    """The oldest units go to the earliest demands. A whole order takes all or none."""
    periods, left, cost, oldest = len(lots.made), edits.amounts[:, 0], 0.0, 0
    stored = 0.0
    for period in range(periods):
        left[period] = lots.made[period, item]
        stored += left[period]
        if len(instance.room):
            lots.stored[item, period] = stored
    for demand in range(instance.demands[item], instance.demands[item + 1]):
        missing, order = instance.units[demand], rules.order[demand]
        if order != NONE:
            there = 0.0
            for period in range(instance.release[demand], periods):
                there += left[period]
            missing = missing if there >= missing and not lots.skipped[order] else 0.0
            lots.done[demand] = rules.order_gain.shape[1] - 1
        while oldest < periods and not left[oldest]:
            oldest += 1
        for period in range(max(oldest, instance.release[demand]), periods):
            if not missing or (order == NONE and instance.gain[demand, period] >= 0):
                break
            units = min(missing, left[period])
            left[period], missing = left[period] - units, missing - units
            if order == NONE:
                cost += units * instance.gain[demand, period]
            else:
                lots.done[demand] = period + rules.lead_time[item]
            leaves = max(period + rules.lead_time[item], rules.ships[demand])
            for later in range(leaves, len(instance.room) * (units > 0 and order == NONE)):
                lots.stored[item, later] -= units
        if order != NONE:
            _price_order(rules, lots, order)
    lots.cost[COST] += cost - lots.item_cost[item]
    lots.item_cost[item] = cost
    demands = instance.demands[item + 1] - instance.demands[item]
    edits.counts[WORK] += 2 * periods + (6 + len(instance.room)) * demands


@inline
def completed(rules: Rules, lots: Lots, order: int) -> int:
    """The period in which the last of a whole order's units is finished."""
    done = 0
    for at in range(rules.order_first[order], rules.order_first[order + 1]):
        done = max(done, lots.done[rules.order_demands[at]])
    return done


@inline
def _price_order(rules: Rules, lots: Lots, order: int) -> None:
    done = completed(rules, lots, order)
    lots.cost[COST] += rules.order_gain[order, done] - lots.order_cost[order]
    lots.order_cost[order] = rules.order_gain[order, done]


@inline
def list_lots(instance: Instance, lots: Lots, edits: Edits, item: int) -> int:
    """Puts the places of the item's lots into `edits.places`, and says how many they are."""
    count = 0
    for period in range(len(lots.made)):
        for line in range(
            lots.length.shape[1] * (lots.made[period, item] > 0 or edits.stale[period])
        ):
            for at in range(lots.length[period, line] * (instance.rate[item, line] > 0)):
                if lots.item[period, line, at] == item:
                    edits.places[count, _PERIOD], edits.places[count, _LINE] = period, line
                    edits.places[count, _AT] = at
                    count += 1
    edits.counts[WORK] += 2 * len(lots.made) + 4 * count * lots.length.shape[1]
    return count


@step
def size_item(
    instance: Instance, rules: Rules, lots: Lots, edits: Edits, item: int, hope: float
) -> None:
    """Each lot makes what is due before the next, and what later ones have no room for.

    A lot's room is its size and its line's spare hours, and `hope` hours more. A lot that is not
    needed is taken out.
    """
    count, places, amounts = list_lots(instance, lots, edits, item), edits.places, edits.amounts
    following, carried, multiple = len(lots.made) + 1, 0.0, rules.step[item]
    for index in range(count - 1, -1, -1):
        period, line, at = places[index, _PERIOD], places[index, _LINE], places[index, _AT]
        room = (
            lots.units[period, line, at]
            + (lots.spare[period, line] + hope) * instance.rate[item, line]
        )
        room = min(room, instance.most[item, line], rules.most[item, period])
        amounts[index, _ROOM] = multiple * math.floor(room / multiple + 1e-8)
        due = 0.0
        for demand in range(instance.demands[item], instance.demands[item + 1]):
            pays = instance.gain[demand, period] + instance.make[item, line, period] < 0
            if rules.order[demand] != NONE:
                pays = not lots.skipped[rules.order[demand]]
            if pays and max(period, instance.ready[demand]) < following:
                due += instance.units[demand] * (instance.release[demand] <= period)
        amounts[index, _GOAL] = max(due, carried)
        following, carried = period, amounts[index, _GOAL] - amounts[index, _ROOM]
    edits.counts[WORK] += count * (10 + 2 * (instance.demands[item + 1] - instance.demands[item]))
    made = 0.0
    for index in range(count):
        period, line, at = places[index, _PERIOD], places[index, _LINE], places[index, _AT]
        wanted = multiple * math.ceil((amounts[index, _GOAL] - made) / multiple - 1e-8)
        least = instance.least[item, line]
        units = max(min(wanted, amounts[index, _ROOM]), least) if wanted > 0 else 0.0
        edits.stale[period] |= units != lots.units[period, line, at]
        lots.units[period, line, at] = units
        made += units
    for index in range(count - 1, -1, -1):
        period, line, at = places[index, _PERIOD], places[index, _LINE], places[index, _AT]
        if not lots.units[period, line, at]:
            take(lots, edits, period, line, at)


@inline
def take(lots: Lots, edits: Edits, period: int, line: int, at: int) -> None:
    lots.length[period, line] -= 1
    edits.stale[period] = 1
    for later in range(at, lots.length[period, line]):
        lots.item[period, line, later] = lots.item[period, line, later + 1]
        lots.units[period, line, later] = lots.units[period, line, later + 1]
        lots.tank[period, line, later] = lots.tank[period, line, later + 1]
