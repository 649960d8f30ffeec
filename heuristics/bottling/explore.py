"""Searches over a bottling plant's campaigns."""

import math
from functools import partial

import numpy as np

from rollplan.heuristics.annealing import anneal, rounds
from rollplan.heuristics.bottling.hall import BottlingHall
from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.kernels.bottling import annealer
from rollplan.heuristics.kernels.bottling.annealer import Best
from rollplan.heuristics.kernels.bottling.data import Hall, new_changes, new_schedule
from rollplan.heuristics.kernels.chance import new_rng
from rollplan.heuristics.kernels.compiling import Ints2, Rng
from rollplan.heuristics.search import Search

HOT, COLD = 0.5, 0.02
"""Temperatures, as shares of a typical campaign's cost."""
LOG = False


def explore(search: Search, allowance: Allowance, worker: int) -> None:
    hall = BottlingHall(search.problem, search.jobs)
    if not len(hall.arrays.pairs):
        return
    rng = new_rng(search.budget.seed, worker)
    scale = _campaign_cost(hall.arrays)
    for stretch, heat in rounds(
        allowance.sparing(2 * search.checking_time), 2e-4 * len(hall.arrays.units)
    ):
        hot = scale * COLD * (HOT / COLD) ** heat
        best = _anneal(
            hall.arrays, hall.campaigns(search.starts()[0]), rng, stretch, hot, scale * COLD
        )
        cost = search.offer(hall.runs(best))
        if LOG:
            print(worker, round(search.clock.now(), 2), scale, hall.fixed_cost + best.cost[0], cost)


def _campaign_cost(hall: Hall) -> float:
    """A changeover to a near item, or holding a demand for a period where changeovers are free."""
    nearest = []
    for line, costs in enumerate(hall.change_cost):
        makes = hall.rate[:, line] > 0
        nearest += list(np.sort(costs[:-1][makes][:, makes], axis=1)[:, 1:4].ravel())
    owners = np.repeat(np.arange(len(hall.rate)), np.diff(hall.demands))
    holding = np.ptp(hall.make[:, 0], axis=1)[owners] * hall.units / hall.make.shape[2]
    return max(float(np.mean(nearest or [0])), 0.05 * float(np.mean(list(holding) or [0])), 1e-3)


def _anneal(
    hall: Hall, start: Ints2, rng: Rng, allowance: Allowance, hot: float, cold: float
) -> Best:
    known, trial, changes = new_schedule(hall), new_schedule(hall), new_changes(hall)
    annealer.add_campaigns(hall, known, trial, changes, rng, start)
    best = Best(
        known.order.copy(),
        known.length.copy(),
        known.ahead.copy(),
        np.zeros(known.order.shape),
        np.full(1, math.inf),
    )
    run = partial(annealer.anneal, hall, known, trial, changes, best, rng)
    run(cold, 0.0)
    anneal(allowance, hot, cold, run)
    return best
