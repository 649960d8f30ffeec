"""Anneals a bottling plant's campaigns."""

import math
from typing import NamedTuple

from rollplan.heuristics.kernels.bottling.data import Changes, Hall, Schedule, settle
from rollplan.heuristics.kernels.bottling.moves import put, shuffle
from rollplan.heuristics.kernels.bottling.pricing import reprice
from rollplan.heuristics.kernels.chance import tolerated
from rollplan.heuristics.kernels.compiling import Floats, Floats3, Ints2, Ints3, Rng, kernel, step

SECONDS_PER_STEP = 2.5e-9


class Best(NamedTuple):
    order: Ints3
    length: Ints2
    ahead: Ints2
    units: Floats3
    cost: Floats


@kernel
def add_campaigns(
    hall: Hall, known: Schedule, trial: Schedule, changes: Changes, rng: Rng, campaigns: Ints2
) -> None:
    """Appends each campaign (item, line, period) that fits."""
    for at in range(len(campaigns)):
        item, line, period = campaigns[at, 0], campaigns[at, 1], campaigns[at, 2]
        put(hall, trial, changes, item, line, period, trial.length[line, period])
        _decide(
            known, trial, changes, reprice(hall, known, trial, changes, rng, math.inf) < math.inf
        )


@kernel
def anneal(
    hall: Hall,
    known: Schedule,
    trial: Schedule,
    changes: Changes,
    best: Best,
    rng: Rng,
    temperature: float,
    seconds: float,
) -> float:
    """`trial` is a twin of `known` on which moves are tried."""
    steps = _anneal(hall, known, trial, changes, best, rng, temperature, seconds / SECONDS_PER_STEP)
    return steps * SECONDS_PER_STEP


@step
def _anneal(
    hall: Hall,
    known: Schedule,
    trial: Schedule,
    changes: Changes,
    best: Best,
    rng: Rng,
    temperature: float,
    steps: float,
) -> int:
    began = changes.counts[2]
    while changes.counts[2] < began + steps:
        changes.counts[2] += 60
        ceiling = known.cost[0] + tolerated(rng, temperature)
        shuffle(hall, trial, changes, rng)
        cost = reprice(hall, known, trial, changes, rng, ceiling)
        if known.cost[0] < cost <= ceiling:  # The best is saved only on the way out of it.
            _remember(known, best)
        _decide(known, trial, changes, cost <= ceiling)
    _remember(known, best)
    return int(changes.counts[2] - began)


@step
def _decide(known: Schedule, trial: Schedule, changes: Changes, accepted: bool) -> None:
    if accepted:
        settle(trial, known, changes)
    else:
        settle(known, trial, changes)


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
