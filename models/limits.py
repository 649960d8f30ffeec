"""Keeps count of what a period's limits still allow, for code that adds one run after another."""

import math
from collections import defaultdict

from rollplan.models.problem import Problem


class LimitsLeft:
    """What is left of each item's `most_per_period`, and of the limits that items share."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        self._units: dict[tuple[str, int], float] = defaultdict(float)
        self._used: dict[tuple[str, int], float] = defaultdict(float)

    def copy(self) -> "LimitsLeft":
        twin = LimitsLeft(self._problem)
        twin._units, twin._used = self._units.copy(), self._used.copy()
        return twin

    def room(self, item: str, period: int) -> float:
        """The most units of an item that can be added, as a multiple if it has one."""
        if not self._plant.limits_quantities:
            return math.inf
        if self._plant.limits:
            units = max(0.0, min(self.by_limit(item, period).values()))
        else:
            units = max(0.0, self._problem.most_units(item, period) - self._units[item, period])
        return self._plant.items[item].rounded_down(units + 1e-7)

    def by_limit(self, item: str, period: int) -> dict[str | None, float]:
        """The units that each limit allows. None stands for the item's own."""
        problem = self._problem
        own = problem.most_units(item, period) - self._units[item, period]
        return {None: own} | {
            limit.name: (problem.limit(limit, period) - self._used[limit.name, period]) / takes
            for limit in self._plant.limits
            if (takes := limit.takes.get(item))
        }

    def add(self, item: str, period: int, units: float) -> None:
        if self._plant.limits_quantities:
            self._units[item, period] += units
        for limit in self._plant.limits:
            self._used[limit.name, period] += units * limit.takes.get(item, 0.0)
