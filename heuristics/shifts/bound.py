"""Raises the Lagrangian bound of an automated foundry by subgradient steps, and by branching."""

import heapq
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.compiling import Flags2, Floats, Floats2
from rollplan.heuristics.search.search import Search
from rollplan.heuristics.shifts.encoding import ShiftsEncoding
from rollplan.heuristics.shifts.kernels.alloy_sequence import price
from rollplan.heuristics.shifts.kernels.melt_bound import relaxed_cost
from rollplan.heuristics.shifts.kernels.transport import new_flow
from rollplan.models.formulations.shifts import Moulding
from rollplan.models.jobs import Need


class _Strides(NamedTuple):
    """The stride shrinks whenever `patience` steps have closed too little of the gap."""

    first: float
    last: float
    patience: int


_AT_THE_ROOT, _IN_A_BRANCH = _Strides(0.5, 0.01, 15), _Strides(1.0, 0.2, 3)
_SHRINK, _WORTHWHILE, _MEMORY = 0.7, 0.003, 0.85
_EARLINESS = 0.85
"""A period's alloy matters this share as much as that of the period before."""


def prove(search: Search, quota: Quota) -> None:
    if not search.problem.plant.limits_quantities:
        _by_tolls(search, quota)
        return
    _by_tolls(search, quota.part(0.4))
    with search.model(quota) as model:  # This has the limits, but lets a period mix its alloys.
        Moulding(model, search.problem, relaxed=True)
        model.solve()
        search.prove(model.proven())


@dataclass(order=True)
class _Branch:
    """The plans that keep to some alloys in each period."""

    bound: float
    allowed: Flags2 = field(compare=False)
    toll: Floats = field(compare=False)
    mix: Floats2 = field(compare=False)
    """By period and alloy: how often the relaxation has lately chosen it."""


def _by_tolls(search: Search, quota: Quota) -> None:
    """The relaxation in effect mixes a period's alloys, so the weakest branch is split on that."""
    tolls = _Tolls(search, quota)
    branches = [tolls.root()]
    while quota.left and branches[0].bound < search.cost:
        weakest = branches[0]
        doubt = (1 - (weakest.mix**2).sum(axis=1)) * _EARLINESS ** np.arange(len(weakest.mix))
        doubt[weakest.allowed.sum(axis=1) == 1] = -1
        period = int(doubt.argmax())
        if doubt[period] < 0:
            break
        favourite = np.zeros_like(weakest.allowed[period])
        favourite[np.where(weakest.allowed[period], weakest.mix[period], -1).argmax()] = True
        heapq.heappop(branches)
        for side in favourite, ~favourite:
            allowed = weakest.allowed.copy()
            allowed[period] &= side
            heapq.heappush(branches, tolls.raised(weakest, allowed, _IN_A_BRANCH))
        search.prove(branches[0].bound)


class _Tolls:
    """Looks for the tolls that give a branch its best bound."""

    def __init__(self, search: Search, quota: Quota) -> None:
        needs = [Need(job, line, line.open, 0.0) for job in search.jobs for line in job.lines]
        self._search, self._quota = search, quota
        self._encoding = ShiftsEncoding(search.problem, needs)

    def root(self) -> _Branch:
        """The first tolls are those of a furnace whose one alloy makes everything."""
        arrays, periods = self._encoding.arrays, len(self._search.problem.periods)
        anything = arrays._replace(
            takes=np.ones_like(arrays.takes), setup=np.zeros_like(arrays.setup)
        )
        flow = new_flow(arrays)
        price(anything, np.zeros(periods, np.int64), flow, math.inf)
        toll = np.maximum(0.0, -(arrays.cost + flow.price - flow.price[-1]).min(axis=1))
        allowed = np.ones((periods, arrays.takes.shape[1]), bool)
        start = _Branch(-math.inf, allowed, toll, np.zeros(allowed.shape))
        root = self.raised(start, allowed, _AT_THE_ROOT)
        self._search.prove(root.bound)
        return root

    def raised(self, start: _Branch, allowed: Flags2, strides: _Strides) -> _Branch:
        stride = strides.first
        encoding, quota, weight = self._encoding, self._quota, self._encoding.arrays.weight
        toll, served, direction = start.toll, np.zeros(len(weight)), np.zeros(len(weight))
        alloys, periods = np.zeros(len(allowed), np.int64), np.arange(len(allowed))
        best, stalled = _Branch(-math.inf, allowed, toll, np.zeros(allowed.shape)), 0
        while stride > strides.last and best.bound < self._search.cost:
            bound = relaxed_cost(encoding.arrays, encoding.in_hand, allowed, toll, served, alloys)
            bound += encoding.fixed_cost - 1e-12 * abs(encoding.fixed_cost)
            quota.clock.charge(8e-5 + 3e-8 * encoding.arrays.cost.size)
            best.mix *= 0.95
            best.mix[periods, alloys] += 0.05
            worthwhile = _WORTHWHILE * min(self._search.cost - bound, abs(bound))
            stalled = 0 if bound > best.bound + worthwhile else stalled + 1
            if stalled == strides.patience:
                stride, stalled = stride * _SHRINK, 0
            if bound > best.bound:
                best.bound, best.toll = bound, toll
            excess = served / np.maximum(weight, 1e-12) - 1
            direction = _MEMORY * direction + (1 - _MEMORY) * excess
            direction[(toll <= 0) & (direction < 0)] = 0.0
            length = float((direction**2 * weight).sum())
            if length < 1e-12 or not quota.left:
                break
            target = min(self._search.cost, best.bound + 0.5 * abs(best.bound) + 1)
            step = (1 - _MEMORY) * stride * (target - bound) / length
            toll = np.maximum(0.0, toll + step * direction)
        best.bound = max(best.bound, start.bound)
        best.mix /= np.maximum(best.mix.sum(axis=1, keepdims=True), 1e-9)
        return best
