"""Anneals a bottling plant's single lots. Every schedule that it tries is timed on the tanks."""

from rollplan.heuristics.bottling.kernels.data import Instance
from rollplan.heuristics.bottling.kernels.lot_data import (
    COST,
    ITEMS,
    OVERFULL,
    WORK,
    Edits,
    Lots,
    Rules,
    copy_edits,
    copy_period,
    mark,
)
from rollplan.heuristics.bottling.kernels.lot_moves import shuffle
from rollplan.heuristics.bottling.kernels.lot_sizing import completed, price_item, size_item
from rollplan.heuristics.bottling.kernels.lot_timing import time_period
from rollplan.heuristics.search.kernels.compiling import Rng, inline, loop, step
from rollplan.heuristics.search.kernels.random_numbers import tolerated, uniform

SECONDS_PER_STEP = 3e-9


@loop
def anneal(
    instance: Instance,
    rules: Rules,
    known: Lots,
    trial: Lots,
    edits: Edits,
    best: Lots,
    rng: Rng,
    temperature: float,
    overfull: float,
    seconds: float,
) -> float:
    """`trial` is a twin of `known`, on which each change is tried. It may come with stale periods.

    `overfull` prices a unit beyond the storage.
    """
    began = edits.counts[WORK]
    for item in range(len(known.item_cost) * edits.stale[0]):
        mark(edits, item)
    _settle(instance, rules, trial, edits)
    copy_edits(instance, rules, trial, known, edits)
    while edits.counts[WORK] < began + seconds / SECONDS_PER_STEP:
        edits.counts[WORK] += 80
        ceiling = _cost(known, overfull) + tolerated(rng, temperature)
        shuffle(instance, rules, trial, edits, rng)
        moved = edits.counts[ITEMS]
        if uniform(rng) < 0.85:
            hope = 0.0 if uniform(rng) < 0.4 else 24 * uniform(rng) ** 2
            for item in edits.items[:moved]:
                size_item(instance, rules, trial, edits, item, hope)
        _settle(instance, rules, trial, edits)
        if _cost(trial, overfull) > ceiling and edits.counts[ITEMS] > moved:
            for item in edits.items[moved : edits.counts[ITEMS]]:  # Their lots have been cut.
                size_item(instance, rules, trial, edits, item, 0.0)
            _settle(instance, rules, trial, edits)
        if _cost(trial, overfull) > ceiling:
            copy_edits(instance, rules, known, trial, edits)
            continue
        if known.cost[COST] < trial.cost[COST] or trial.cost[OVERFULL]:
            _remember(known, best)  # The best is saved only on the way out of it.
        copy_edits(instance, rules, trial, known, edits)
    _remember(known, best)
    return float((edits.counts[WORK] - began) * SECONDS_PER_STEP)


@inline
def _cost(lots: Lots, overfull: float) -> float:
    return float(lots.cost[COST] + overfull * lots.cost[OVERFULL])


@step
def _settle(instance: Instance, rules: Rules, lots: Lots, edits: Edits) -> None:
    for period in range(len(edits.touched)):
        if edits.stale[period]:
            time_period(instance, rules, lots, edits, period)
    for item in edits.items[: edits.counts[ITEMS]]:
        price_item(instance, rules, lots, edits, item)
    if len(instance.room):
        lots.cost[OVERFULL] = _beyond_the_storage(instance, rules, lots, edits)
        edits.counts[WORK] += lots.stored.size + len(lots.skipped) * len(instance.room)


@inline
def _beyond_the_storage(instance: Instance, rules: Rules, lots: Lots, edits: Edits) -> float:
    """Units, summed over the periods. All of a whole order waits for the last of it."""
    stored, beyond = edits.amounts[:, 0], 0.0
    for period in range(len(instance.room)):
        stored[period] = 0.0
        for item in range(len(lots.stored)):
            stored[period] += lots.stored[item, period]
    for order in range(len(lots.skipped)):
        done, made = completed(rules, lots, order), 0.0
        for at in range(rules.order_first[order], rules.order_first[order + 1]):
            made += instance.units[rules.order_demands[at]]
        ready = rules.ships[rules.order_demands[rules.order_first[order]]]
        for period in range(ready, len(instance.room)):
            stored[period] += rules.order_held[order] if period < done else -made
    for period in range(len(instance.room)):
        beyond += max(0.0, stored[period] - max(0.0, instance.room[period]))
    return beyond


@step
def _remember(lots: Lots, best: Lots) -> None:
    if lots.cost[COST] < best.cost[COST] - 1e-12 and not lots.cost[OVERFULL]:
        best.cost[COST] = lots.cost[COST]
        for period in range(len(lots.made)):
            copy_period(lots, best, period)
        for order in range(len(lots.skipped)):
            best.skipped[order] = lots.skipped[order]
