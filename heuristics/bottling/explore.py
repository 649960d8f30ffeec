"""Searches over a bottling plant's campaigns."""

import math
from functools import partial

import numpy as np

from rollplan.heuristics.annealing import Walker, anneal, rounds
from rollplan.heuristics.bottling import windows
from rollplan.heuristics.bottling.hall import BottlingHall
from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.kernels.bottling import annealer
from rollplan.heuristics.kernels.bottling.annealer import Best
from rollplan.heuristics.kernels.bottling.data import Hall, new_changes, new_schedule
from rollplan.heuristics.kernels.chance import new_rng
from rollplan.heuristics.kernels.compiling import Ints2, Rng
from rollplan.heuristics.search import Search

HOT, COLD = 2.0, 0.05
"""Temperatures, as shares of a typical campaign's cost."""
_MOST_WALKERS = 48
LOG = False
FIRST, LONGEST = 2e-4, 1e9


def explore(search: Search, allowance: Allowance, worker: int) -> None:
    """Anneals in ever longer rounds. Where the kernels' costs are not the true ones, SCIP helps."""
    hall = BottlingHall(search.problem, search.jobs)
    search.clock.charge(4 * search.checking_time + 1e-6 * hall.arrays.change_cost.size)
    if not len(hall.arrays.pairs):
        return
    rng, scale = new_rng(search.budget.seed, worker), _campaign_cost(hall.arrays)
    allowance, first = allowance.sparing(2 * search.checking_time), FIRST * len(hall.arrays.units)
    credits = any(item.end_value for item in search.problem.plant.items.values())
    for number, (stretch, heat) in enumerate(rounds(allowance, first, LONGEST * first)):
        start = hall.campaigns(search.start(warm=not number and not worker))
        hot, seconds = scale * COLD * (HOT / COLD) ** heat, stretch.left
        best = _anneal(hall.arrays, start, rng, stretch.part(0.97), hot, scale * COLD)
        runs, promised = hall.runs(best), hall.fixed_cost + best.cost[0]
        cost = search.offer(runs)
        if LOG:
            print(f"{worker} {search.clock.now():.2f} {heat} {promised:.0f} {cost:.0f}\n", end="")
        if credits or cost > promised + 1e-4 * abs(promised):
            windows.resize(search, runs, allowance.part(0.3, 0.2 + seconds))
            windows.reopen(
                search,
                allowance.part(1.0 if worker == 1 else 0.5, (4 if worker == 1 else 1) * seconds),
                np.random.default_rng(int(rng[0])),
            )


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
    periods, demands = hall.hours.shape[1], len(hall.units)
    size = allowance.left / (demands + 1) / max(1.5e-5 * demands, 3e-4 * periods)
    changes, shape = new_changes(hall), new_schedule(hall)
    best = Best(
        shape.order, shape.length, shape.ahead, np.zeros(shape.order.shape), np.full(1, math.inf)
    )

    def walker() -> Walker:
        known, trial = new_schedule(hall), new_schedule(hall)
        run = partial(annealer.anneal, hall, known, trial, changes, best, rng)
        allowance.clock.charge(run(start, cold, 0.0))
        return Walker(partial(run, start[:0]), lambda: known.cost[0], (*known, *trial))

    anneal(allowance, hot, cold, *(walker() for _ in range(int(min(max(size, 1), _MOST_WALKERS)))))
    return best
