"""Fix-and-optimise on the pooled model: SCIP redecides a part of the best plan."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from rollplan.heuristics.heats.allocations import allocation_of
from rollplan.heuristics.search.search import Candidate
from rollplan.models.formulations.pooled_heats import Allocation
from rollplan.models.formulations.pooling import Pooling


class WindowKind(IntEnum):
    """What a window opens the shipments of."""

    PERIODS, ALLOYS, JOBS, RIVALS = range(4)


class PooledWindows:
    """Chooses the part of a plan that SCIP decides again.

    A window grows while SCIP can finish it, and shrinks when it cannot.
    """

    def __init__(self, pooling: Pooling, random: np.random.Generator) -> None:
        self._pooling, self._random = pooling, random
        self._open = Allocation(*pooling.free_scope())
        self._uses = np.zeros((len(pooling.jobs), len(pooling.alloys)), bool)
        self._weights = np.zeros((len(pooling.jobs), 1))
        for family in pooling.families:
            self._uses[np.ix_(list(family.weights), family.alloys)] = True
            self._weights[list(family.weights), 0] += list(family.weights.values())
        self._sizes, self.way = np.array([200.0, 200.0, 200.0, 200.0]), WindowKind.JOBS

    def scope(self, plan: Candidate, rivals: Sequence[Candidate]) -> Allocation:
        """The plan's allocation with some of it open. Every other window crosses it with rivals."""
        scope = allocation_of(self._pooling, plan)
        if self.way != WindowKind.RIVALS and self._cross(scope, rivals):
            self.way = WindowKind.RIVALS
        else:
            self.way = WindowKind(self._random.choice(3, p=(0.6, 0.2, 0.2)))
            self._open_some(scope)
        return scope

    def _cross(self, scope: Allocation, rivals: Sequence[Candidate]) -> bool:
        """Opens the heats, and the shipments on which some good plans disagree with this one."""
        size, disputed = self._sizes[WindowKind.RIVALS], np.zeros(scope.shipped.shape, bool)
        by_cost = sorted(rivals, key=lambda rival: rival.cost.total)
        luck = self._random.random(len(rivals)) * np.arange(2, len(rivals) + 2)
        for at in np.argsort(luck):
            shipped = allocation_of(self._pooling, by_cost[at]).shipped
            more = disputed | (np.abs(shipped - scope.shipped) > 1e-6)
            if more.sum() > 1.3 * size:
                break
            disputed = more
        if disputed.any():
            disputed |= self._close_calls(scope, disputed, round(size - disputed.sum()))
            scope.shipped[disputed], scope.heats[:] = np.nan, np.nan
        return bool(disputed.any())

    def _close_calls(self, scope: Allocation, disputed: np.ndarray, count: int) -> np.ndarray:
        """More shipments to open: next to the plan's, and worth about as much as the disputed."""
        worth = -self._pooling.shipping_cost
        for_a_kg = worth / np.maximum(self._weights, 1e-9)
        usual = [
            np.median(column[open_]) if open_.any() else np.inf
            for column, open_ in zip(for_a_kg.T, disputed.T, strict=True)
        ]
        regret = np.abs(for_a_kg - usual) * np.sqrt(self._weights + 1e-9)
        regret *= self._random.lognormal(0, 0.7, regret.shape)
        ships = (scope.shipped < 0.5).sum(axis=1, keepdims=True)
        near = np.abs(np.arange(disputed.shape[1]) + 0.5 - ships) < 1
        candidates = np.flatnonzero(near & np.isnan(self._open.shipped) & ~disputed)
        chosen = np.zeros_like(disputed)
        chosen.flat[candidates[np.argsort(regret.flat[candidates])[: max(count, 0)]]] = True
        return chosen

    def _open_some(self, scope: Allocation) -> None:
        random, (jobs, periods) = self._random, scope.shipped.shape
        ships = (scope.shipped < 0.5).sum(axis=1)
        span = min(periods, 1 + int(random.integers(2)) if self.way == WindowKind.PERIODS else 5)
        first = random.integers(periods - span + 1)
        columns = (np.arange(periods) >= first) & (np.arange(periods) < first + span)
        movable = np.isnan(self._open.shipped) & columns
        movable &= ((ships >= first) & (ships <= first + span))[:, None]
        alloys, turn = np.ones(len(self._pooling.alloys), bool), random.random(jobs)
        if self.way == WindowKind.ALLOYS:
            rank = random.permutation(len(alloys))
            turn += np.where(self._uses, rank, 0).max(axis=1, initial=0)
        order = np.argsort(turn)
        movable[order[np.cumsum(movable.sum(axis=1)[order]) > self._sizes[self.way]]] = False
        if self.way == WindowKind.ALLOYS:
            alloys = self._uses[movable.any(axis=1)].any(axis=0)
        scope.shipped[movable] = np.nan
        if len(self._pooling.banks) > 1:  # Running totals by bank would pin the later periods.
            columns = np.arange(periods) >= first
        scope.heats[:, alloys[:, None] & columns] = np.nan

    def learn(self, finished: bool) -> None:
        size = self._sizes[self.way] * (1.2 if finished else 0.8)
        self._sizes[self.way] = min(max(size, 20), self._open.shipped.size)
