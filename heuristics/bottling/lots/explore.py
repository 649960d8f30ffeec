"""Searches for a bottling plant's lots, with the tanks and the limits in every step."""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from rollplan.heuristics.bottling import windows
from rollplan.heuristics.bottling.kernels import lot_annealer
from rollplan.heuristics.bottling.kernels.data import Instance
from rollplan.heuristics.bottling.kernels.lot_data import COST, OVERFULL, new_edits
from rollplan.heuristics.bottling.lots.encoding import LotEncoding
from rollplan.heuristics.bottling.population import Population, campaign_cost, with_hours_priced
from rollplan.heuristics.search.annealing import Walker, anneal, between, rounds
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.random_numbers import new_rng
from rollplan.heuristics.search.search import Search
from rollplan.models.plan import Run
from rollplan.models.timing.tank_timetable import TankTimetable

_HOT, _COLD = 1.0, 0.02
"""Temperatures, as shares of a typical campaign's cost."""
_WHOLE = 0.5
"""With whole orders it starts at least this hot, as a share of the cost of delaying one."""
_FEW = 20
"""With so few lines, which whole orders to serve is most of the plan, so it often starts afresh."""
_MOST_WALKERS, _WALKER_SECONDS = 32, 2e-3


class Explorer:
    """One worker's search."""

    def __init__(self, search: Search, worker: int) -> None:
        self._search, self.rng = search, new_rng(search.budget.seed, worker)
        self._encoding = LotEncoding(search.problem, search.jobs)
        self.instance = self._encoding.campaigns.arrays
        self._waits = np.zeros_like(self.instance.hours)
        """By line and period: the hours that waiting for batches has lately taken."""
        search.clock.charge(3 * search.checking_time + 1e-6 * self.instance.change_cost.size)

    def outline(self, quota: Quota, worker: int) -> list[Run]:
        """Campaigns are annealed far faster than lots. They get the hours that waiting leaves."""
        problem, campaigns = self._search.problem, self._encoding.campaigns
        if problem.plant.tanks:
            waits = np.zeros_like(self._waits)
            lines = list(problem.plant.lines)
            for lot in TankTimetable(problem).add_all(self._search.start()):
                waits[lines.index(lot.run.resource), lot.run.period - problem.periods[0]] += (
                    lot.waits
                )
            self._waits = (waits + waits.mean(axis=1, keepdims=True)) / 2
        hours = np.maximum(0.0, self.instance.hours - self._waits)
        population = Population(self.instance._replace(hours=hours), self.rng, worker)
        start = campaigns.campaigns(self._search.start())
        return campaigns.runs(population.improve(start, quota, 1.0))

    def improve(
        self,
        runs: Iterable[Run],
        quota: Quota,
        heat: float,
        priced: tuple[Instance, float] | None = None,
    ) -> bool:
        """`heat` is from 0, which only tidies, to 1. Says whether the kernel's cost was true."""
        encoding, search, rules = self._encoding, self._search, self._encoding.rules
        instance, scale = priced or (self.instance, campaign_cost(self.instance))
        hot = _HOT * scale if priced else max(_HOT * scale, _WHOLE * encoding.whole_orders.delay)
        start = encoding.lots(runs)
        best, edits = encoding.unbeaten(start), new_edits(start, rules)
        forbidding = 1 + instance.dearest.max() - 2 * instance.gain.min(initial=0.0)
        lenient = min(forbidding, hot / 4 / max(1.0, instance.units.sum()) * len(instance.units))
        overfull = forbidding
        """The price of a unit beyond the storage. It is low while warm, to let whole orders by."""

        def walker() -> Walker:
            known, trial = deepcopy(start), deepcopy(start)
            edits.stale[:] = 1

            def run(warmth: float, seconds: float) -> float:
                nonlocal overfull
                overfull = between(
                    lenient or forbidding, forbidding, min(1.0, max(0.0, 1.6 * warmth - 0.3))
                )
                figures = between(hot, _COLD * scale, warmth), overfull, seconds
                return lot_annealer.anneal(
                    instance, rules, known, trial, edits, best, self.rng, *figures
                )

            quota.clock.charge(run(0.0, 0.0))
            return Walker(
                run, lambda: known.cost[COST] + overfull * known.cost[OVERFULL], (*known, *trial)
            )

        quota = quota.sparing(2 * search.checking_time)
        size = quota.left / _WALKER_SECONDS / (len(instance.units) + 10)
        anneal(quota, heat, *(walker() for _ in range(int(min(max(size, 1), _MOST_WALKERS)))))
        promised, found = encoding.whole_orders.fixed_cost + best.cost[COST], encoding.runs(best)
        cost = search.offer(found)
        if encoding.whole_orders:
            cost = min(cost, search.offer(found, encoding.whole_orders.shipments(best)))
        credits = any(item.end_value for item in search.problem.plant.items.values())
        return bool(cost <= promised + 1e-4 * abs(promised)) and not credits


def resume(search: Search, quota: Quota) -> None:
    search.offer(search.previous)
    explorer = Explorer(search, 4)
    if len(explorer.instance.pairs):
        explorer.improve(search.previous, quota, 0.3)


def explore(search: Search, quota: Quota, worker: int) -> None:
    """Anneals in ever longer rounds. Where the kernels' costs are not the true ones, SCIP helps."""
    explorer = Explorer(search, worker)
    if not len(explorer.instance.pairs):
        return
    random = np.random.default_rng(int(explorer.rng[0]))
    whole = any(job.whole for job in search.jobs)
    heat, longest = 0.7 if whole else 0.5, max(quota.left / 2, 0.01)
    if whole and len(explorer.instance.units) <= _FEW:
        heat, longest = 1.0, min(longest, 0.1)
    for stretch in rounds(quota, 20 * search.checking_time, longest):
        seconds = stretch.left
        runs = explorer.outline(stretch.part(0.4), worker)
        if not explorer.improve(runs, stretch, heat):
            windows.reopen(search, quota.part(0.5, seconds / 2), random)


def shorten_changeovers(search: Search, quota: Quota) -> None:
    if search.best and search.best.runs and quota.left:
        explorer = Explorer(search, 5)
        explorer.improve(search.start(), quota, 1.0, with_hours_priced(explorer.instance))
