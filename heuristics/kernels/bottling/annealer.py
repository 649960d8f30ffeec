"""Anneals a bottling plant's campaigns."""

from typing import NamedTuple

from rollplan.heuristics.kernels.bottling.data import Changes, Hall, Schedule, settle
from rollplan.heuristics.kernels.bottling.moves import put, shuffle
from rollplan.heuristics.kernels.bottling.pricing import reprice
from rollplan.heuristics.kernels.chance import tolerated
from rollplan.heuristics.kernels.compiling import Floats, Floats3, Ints2, Ints3, Rng, loop, step

SECONDS_PER_STEP = 5e-9


class Best(NamedTuple):
    order: Ints3
    length: Ints2
    ahead: Ints2
    units: Floats3
    cost: Floats


@loop
def anneal(
    hall: Hall,
    known: Schedule,
    trial: Schedule,
    changes: Changes,
    best: Best,
    rng: Rng,
    campaigns: Ints2,
    temperature: float,
    seconds: float,
) -> float:
    """First appends those of `campaigns` (item, line, period) that fit, then makes random moves.

    `trial` is a twin of `known` on which each change is tried.
    """
    began, added = changes.counts[2], 0
    while added < len(campaigns) or changes.counts[2] < began + seconds / SECONDS_PER_STEP:
        changes.counts[2] += 60
        if added < len(campaigns):
            item, line, period = campaigns[added, 0], campaigns[added, 1], campaigns[added, 2]
            put(hall, trial, changes, item, line, period, trial.length[line, period])
            ceiling, added = 1e300, added + 1
        else:
            shuffle(hall, trial, changes, rng)
            ceiling = known.cost[0] + tolerated(rng, temperature)
        cost = reprice(hall, known, trial, changes, rng, ceiling)
        if cost > ceiling:
            settle(known, trial, changes)
            continue
        if best.cost[0] > known.cost[0] < cost:  # The best is saved only on the way out of it.
            _remember(known, best)
        settle(trial, known, changes)
    _remember(known, best)
    return float((changes.counts[2] - began) * SECONDS_PER_STEP)


@step
def _remember(schedule: Schedule, best: Best) -> None:
    if schedule.cost[0] >= best.cost[0]:
        return
    best.cost[0] = schedule.cost[0]
    lines, periods = schedule.length.shape
    for line in range(lines):
        for period in range(periods):
            best.length[line, period] = schedule.length[line, period]
            best.ahead[line, period] = schedule.ahead[line, period]
            for at in range(schedule.length[line, period]):
                item = best.order[line, period, at] = schedule.order[line, period, at]
                best.units[line, period, at] = schedule.units[item, line, period]
