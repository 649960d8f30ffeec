"""Searches for a jobbing foundry's plans: decide with the castings pooled, then pack them."""

import math
from functools import cached_property

import numpy as np

from rollplan.heuristics.heats import packer
from rollplan.heuristics.heats.allocations import proposal_of
from rollplan.heuristics.heats.encoding import HeatsEncoding
from rollplan.heuristics.heats.full_windows import FullWindows
from rollplan.heuristics.heats.kernels.packing_annealer import Packing
from rollplan.heuristics.heats.packer import Proposal
from rollplan.heuristics.heats.pooled_search import PooledSearch
from rollplan.heuristics.heats.pooled_windows import PooledWindows, WindowKind
from rollplan.heuristics.search.annealing import rounds
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.compiling import Ints
from rollplan.heuristics.search.kernels.random_numbers import new_rng
from rollplan.heuristics.search.search import Search
from rollplan.models.formulations.pooled_heats import PooledHeats
from rollplan.models.formulations.pooling import Pooling
from rollplan.models.gp import GRB
from rollplan.models.plan import Run

_REPAIRS = 4
_RIVALRY = 0.015
"""A proposal this much dearer than the best plan is still packed, to be crossed with it."""
_SLIP = 2e-4
"""Packing may lose this share of a proposal's cost, without making it worth proposing again."""
_WINDOW_SECONDS = 0.3
_ENOUGH_ROUNDS = 4
_STALE = 6
"""After so many windows without a gain, annealing makes a new plan to cross with."""


class Explorer:
    """One worker's search: it proposes alloys and dates, packs them, and offers the plans."""

    def __init__(self, search: Search, worker: int) -> None:
        self._search, self._rng = search, new_rng(search.budget.seed, worker)
        self.encoding = HeatsEncoding(search.problem, search.jobs)
        self._least_waste = self._waste = packer.usual_waste(self.encoding)
        """By alloy: the share of a heat that packing has lately lost."""
        self.idle = not (len(self.encoding.table.weight) and self.encoding.slots)
        """There is nothing to cast, or no heat to cast it from."""
        self._hard_to_pack = False
        search.clock.charge(2 * search.checking_time)

    @cached_property
    def pooling(self) -> Pooling:
        self._search.clock.charge(2 * self._search.checking_time)
        return Pooling(self._search.problem, self._search.jobs)

    @cached_property
    def _pooled_search(self) -> PooledSearch:
        self._search.clock.charge(2 * self._search.checking_time)
        return PooledSearch(self.encoding)

    def _packing_of(self, runs: list[Run]) -> Packing:
        self._search.clock.charge(self._search.checking_time)
        return self.encoding.packing_of(runs)

    def dates_in(self, runs: list[Run]) -> Ints:
        return self.encoding.periods_of(self._packing_of(runs))

    def anneal(
        self, start: list[Run], quota: Quota, heat: float, dates: Ints | None = None
    ) -> None:
        """No large order is cast later than the `dates` of its bundles."""
        begun = self._packing_of(start)
        self._waste = np.maximum(0.3 * self._waste, self._least_waste)
        packing = quota.left if self._hard_to_pack else 8 * self.encoding.packing_time
        stretch = quota.sparing(min(0.4 * quota.left, packing))
        proposal = self._pooled_search.improve(begun, self._waste, self._rng, stretch, heat, dates)
        self.realise(proposal, quota)

    def reopen(self, quota: Quota) -> None:
        search, pooling = self._search, self.pooling
        random = np.random.default_rng(int(self._rng[0]))
        windows, full_windows = PooledWindows(pooling, random), FullWindows(search, random)
        alloys = self.encoding.table.alloys
        inexact = pooling.contested_stock or search.problem.plant.storage is not None
        use_full_model = inexact and quota.left > 40 * search.checking_time
        self._waste = self._least_waste = np.zeros(len(alloys))
        cost, stale, tried = search.cost, 0, math.inf
        while quota.left and search.best:
            cost, stale = search.cost, stale + 1 if search.cost > cost - 1e-4 * abs(cost) else 0
            if stale == _STALE:
                stretch, stale = quota.part(most=0.1 + 12 * self.encoding.packing_time), 0
                dates = self.dates_in(search.start()) if random.random() < 0.7 else None
                self.anneal(search.start(), stretch, 1.0, dates)
            if use_full_model and random.random() < 0.7:
                full_windows.improve(search.best.runs, quota)
                continue
            waste = self._waste[[alloys.index(alloy) for alloy in pooling.alloys]]
            self._waste = np.maximum(0.7 * self._waste, self._least_waste)
            scope = windows.scope(search.best, search.rivals)
            seconds = _WINDOW_SECONDS * (2.5 if windows.way == WindowKind.RIVALS else 1)
            stretch = quota.sparing(2 * self.encoding.packing_time)
            if not stretch.left:
                return
            with search.model(stretch.part(most=seconds + 10 * search.checking_time)) as model:
                pooled = PooledHeats(model, pooling, scope, waste)
                model.round_single_rows()
                model.Params.MIPGap = 5e-5
                reached = max(min(search.cost, tried), search.cost - _SLIP * abs(search.cost))
                model.cut_off_at(reached - 3e-5 * abs(reached))
                found = model.solve()
                windows.learn(model.Status in (GRB.OPTIMAL, GRB.CUTOFF))
                if found:
                    tried = model.ObjVal
                    self.realise(
                        proposal_of(self.encoding, pooling, pooled.read(), model.ObjVal), quota
                    )

    def realise(self, proposal: Proposal, quota: Quota, *, exactly: bool = False) -> None:
        """Packs a proposal. Where castings do not fit, tries again with a little less room."""
        search, encoding, rng, time = (
            self._search,
            self.encoding,
            self._rng,
            self.encoding.packing_time,
        )
        for repair in range(_REPAIRS):
            if proposal.cost >= search.cost + (0 if repair else _RIVALRY * abs(search.cost)):
                return
            packing = packer.pack(
                encoding,
                proposal,
                rng,
                quota.part(0.8, math.inf if exactly else 50 * time),
                search if exactly and not repair else None,
            )
            lost = packer.waste_of(encoding, proposal, packing)
            packing = packer.polish(encoding, packing, rng, quota.part(0.4, time), 0.3)
            cost = search.offer(*encoding.plan_of(packing))
            if not repair:
                self._hard_to_pack = cost - proposal.cost > 0.005 * abs(cost)
            if not lost.any() or not quota.left or proposal.cost >= search.cost:
                return
            self._waste = np.maximum(self._waste, lost)
            proposal = self._pooled_search.improve(
                packing, self._waste, rng, quota.part(0.5, 4 * time), 0.2, proposal.targets
            )

    def polish(self, start: list[Run], quota: Quota, heat: float) -> None:
        packing = packer.polish(self.encoding, self._packing_of(start), self._rng, quota, heat)
        self._search.offer(*self.encoding.plan_of(packing))


def resume(search: Search, quota: Quota) -> None:
    explorer = Explorer(search, 4)
    if not explorer.idle:
        explorer.polish(search.previous, quota.part(0.3, explorer.encoding.packing_time), 0.3)
        if quota.left:
            explorer.anneal(search.previous, quota, 0.5)


def explore(search: Search, quota: Quota, worker: int) -> None:
    """The first worker anneals until there are plans to cross. Then both give SCIP their time."""
    explorer = Explorer(search, worker)
    if explorer.idle:
        return
    quota, time = quota.sparing(2 * search.checking_time), explorer.encoding.packing_time
    stretches = rounds(quota, 6 * time, 0.1 + 12 * time)
    for annealed, stretch in enumerate(() if worker == 1 and search.best else stretches, 1):
        dates = explorer.dates_in(search.start()) if annealed > 2 else None
        explorer.anneal(search.start(), stretch.part(0.97), 1.0, dates)
        explorer.polish(search.start(), stretch.part(most=2 * time), 1.0)
        if search.best and annealed >= _ENOUGH_ROUNDS and quota.progress > 0.2:
            break
    explorer.reopen(quota)
    if search.best and quota.left:
        explorer.polish(search.start(), quota, 1.0)
