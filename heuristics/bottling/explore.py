"""Searches over a bottling plant's campaigns."""

import math

import numpy as np

from rollplan.heuristics.bottling import windows
from rollplan.heuristics.bottling.encoding import BottlingEncoding
from rollplan.heuristics.bottling.population import Population, with_hours_priced
from rollplan.heuristics.search.annealing import rounds
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.random_numbers import new_rng
from rollplan.heuristics.search.search import Search

_SIZING = 100
"""SCIP sizes a schedule's lots in about the time of so many checks."""


def _encoded(search: Search) -> BottlingEncoding:
    encoding = BottlingEncoding(search.problem, search.jobs)
    search.clock.charge(search.checking_time + 1e-6 * encoding.arrays.change_cost.size)
    return encoding


def resume(search: Search, quota: Quota) -> None:
    search.offer(search.previous)
    encoding = _encoded(search)
    if len(encoding.arrays.pairs):
        population = Population(encoding.arrays, new_rng(search.budget.seed, 4), 0)
        search.offer(
            encoding.runs(population.improve(encoding.campaigns(search.previous), quota, 0.2))
        )


def explore(search: Search, quota: Quota, worker: int) -> None:
    """Anneals in ever longer rounds. Where the kernels' costs are not the true ones, SCIP helps."""
    encoding = _encoded(search)
    if not len(encoding.arrays.pairs):
        return
    rng = new_rng(search.budget.seed, worker)
    population = Population(encoding.arrays, rng, worker)
    quota = quota.sparing(2 * search.checking_time)
    plant, random = search.problem.plant, np.random.default_rng(int(rng[0]))
    credits = any(item.end_value for item in plant.items.values())
    unit_costs = any(rate.unit_cost for rate in plant.rates.values())
    roughly_sized = plant.storage is not None or unit_costs
    if unit_costs and worker:  # Items then compete for the cheap lines, and sizing is greedy.
        for row, line in enumerate(plant.lines):
            encoding.arrays.rent[row] = search.rents.get(line, 0.0)
    # Where SCIP is likely to be needed, no round may take all the time.
    longest = max(quota.left / 4, 0.01) if credits else math.inf
    for stretch in rounds(quota, 2e-4 * len(encoding.arrays.units), longest):
        start, seconds = encoding.campaigns(search.start()), stretch.left
        sizing = _SIZING * search.checking_time
        resizes = (roughly_sized or credits) and sizing < 0.15 * seconds
        best = population.improve(start, stretch.sparing(sizing * resizes), 1.0)
        runs, promised = encoding.runs(best), encoding.fixed_cost + best.cost[0]
        misled = search.offer(runs) > promised + 1e-4 * abs(promised) or credits
        if resizes or misled:
            windows.resize(search, runs, quota.part(most=sizing))
        if misled:
            share, most = (1.0, 4 * seconds) if worker == 1 else (0.5, seconds)
            windows.reopen(search, quota.part(share, most), random)


def shorten_changeovers(search: Search, quota: Quota) -> None:
    if search.best and search.best.runs and quota.left:
        encoding = _encoded(search)
        instance, scale = with_hours_priced(encoding.arrays)
        population = Population(instance, new_rng(search.budget.seed, 5), 0, scale)
        start, quota = encoding.campaigns(search.start()), quota.sparing(2 * search.checking_time)
        search.offer(encoding.runs(population.improve(start, quota, 1.0)))
