"""An item's finished stock at each period's end, given what is made and what is delivered."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from rollplan.heuristics.answers.fitting.deliveries import Delivery
from rollplan.models.amounts import TOLERANCE
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import Lot, last_for, lots

_DUST = TOLERANCE / 100


class Shortage(NamedTuple):
    """Units that the deliveries up to a period lack, and that must be made from `since` on."""

    period: int
    units: float
    item: str
    since: int


class StockLevels:
    """A level below 0 is a shortage. Each release has levels of its own, for what is made since."""

    def __init__(
        self, problem: Problem, item: str, made: Mapping[int, float], deliveries: Iterable[Delivery]
    ) -> None:
        self._item, self._first = item, problem.periods[0]
        self._lead_time = problem.plant.items[item].lead_time
        plant, state = problem.plant, problem.state
        supply = [Lot(last_for(plant, item, t), t, units) for t, units in made.items()]
        supply += lots(plant, state, item, state.stock_of(item))
        demand = [
            (d.period, x.release, n) for d in deliveries for x, n in d.parts if x.item == item
        ]
        self._levels = {
            since: self._over_time(
                problem.shipping_periods,
                [lot for lot in supply if lot.made >= since],
                [(period, units) for period, release, units in demand if release >= since],
            )
            for since in sorted({0, *(release for _, release, _ in demand)}, reverse=True)
        }

    def _over_time(
        self, periods: range, supply: list[Lot], demand: list[tuple[int, float]]
    ) -> list[float]:
        changes = [0.0] * len(periods)
        for period, units in demand:
            changes[period - self._first] -= units
        taken, gone = [-units for units in accumulate(changes)], 0.0
        for lot in sorted(supply):  # What expires first ships first.
            ready = max(0, lot.made + self._lead_time - self._first) if lot.made else 0
            last = lot.last - self._first
            if ready > min(last, len(periods) - 1):
                continue
            changes[ready] += lot.units
            if last + 1 < len(periods):
                used = min(lot.units, max(0.0, taken[int(last)] - gone))
                changes[int(last) + 1] -= lot.units - used
                gone += used
        return list(accumulate(changes))

    @property
    def overall(self) -> list[float]:
        return self._levels[0]

    @cached_property
    def shortage(self) -> Shortage | None:
        """The first."""
        return self._first_below(0.0, 0, self._levels)

    def shortage_without(self, units: float, made: int) -> Shortage | None:
        """The first, if so many of the units `made` in a period were not."""
        counting = (since for since in self._levels if since <= made)
        return self._first_below(units, made + self._lead_time - self._first, counting)

    def _first_below(self, least: float, start: int, releases: Iterable[int]) -> Shortage | None:
        found, end = None, len(self.overall)
        for since in releases:
            levels = self._levels[since]
            for at in range(start, end):
                if levels[at] < least - _DUST:
                    found = Shortage(self._first + at, least - levels[at], self._item, since)
                    end = at
                    break
        return found

    def spare(self, made: int) -> float:
        """How many of the units `made` in a period no delivery needs."""
        start = made + self._lead_time - self._first
        return max(0.0, min(min(x[start:]) for since, x in self._levels.items() if since <= made))
