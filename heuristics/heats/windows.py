"""Fix-and-optimise on the pooled model: SCIP redecides a part of the best plan."""

import numpy as np

from rollplan.heuristics.heats.allocations import allocation_of
from rollplan.heuristics.search import Candidate
from rollplan.models.formulations.pooled_heats import Allocation
from rollplan.models.formulations.pooling import Pooling


class Windows:
    """A window grows while SCIP can finish it, and shrinks when it cannot."""

    def __init__(self, pooling: Pooling, random: np.random.Generator) -> None:
        self._pooling, self._random = pooling, random
        self._open = Allocation(*pooling.free_scope())
        self._uses = np.zeros((len(pooling.jobs), len(pooling.alloys)), bool)
        for family in pooling.families:
            self._uses[np.ix_(list(family.weights), family.alloys)] = True
        self._sizes, self._way = np.full(3, 120.0), 0

    def scope(self, plan: Candidate) -> Allocation:
        """The plan's allocation with some shipments open: of a few periods, alloys or jobs."""
        scope, random = allocation_of(self._pooling, plan), self._random
        (jobs, periods), self._way = scope.shipped.shape, int(random.integers(3))
        size = round(self._sizes[self._way])
        ships = (scope.shipped < 0.5).sum(axis=1)
        span = min(periods, 1 + int(random.integers(2)) if self._way == 0 else 5)
        first = random.integers(periods - span + 1)
        columns = (np.arange(periods) >= first) & (np.arange(periods) < first + span)
        movable = np.isnan(self._open.shipped) & columns
        movable &= ((ships >= first) & (ships <= first + span))[:, None]
        alloys, turn = np.ones(len(self._pooling.alloys), bool), random.random(jobs)
        if self._way == 1:
            rank = random.permutation(len(alloys))
            turn += np.where(self._uses, rank, 0).max(axis=1, initial=0)
        order = np.argsort(turn)
        movable[order[np.cumsum(movable.sum(axis=1)[order]) > size]] = False
        if self._way == 1:
            alloys = self._uses[movable.any(axis=1)].any(axis=0)
        scope.shipped[movable] = np.nan
        scope.heats[:, alloys[:, None] & columns] = np.nan
        return scope

    def learn(self, finished: bool) -> None:
        size = self._sizes[self._way] * (1.2 if finished else 0.8)
        self._sizes[self._way] = min(max(size, 20), self._open.shipped.size)
