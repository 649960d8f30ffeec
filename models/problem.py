"""What one plan has to answer: a plant, the state it is in, and the periods to cover."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from rollplan.models.calendar import in_period
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import Setup, State, setup_of


@dataclass(frozen=True, eq=False)
class Problem:
    plant: Plant
    state: State
    periods: range
    now: datetime | None = None
    """Where the first period has begun, its hours before this moment are gone."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        state: State | None = None,
        periods: int | None = None,
        now: datetime | None = None,
    ) -> "Problem":
        """The plant's own horizon from its opening state, unless told otherwise."""
        state = state or State.opening(plant)
        return cls(
            plant, state, range(state.period, state.period + (periods or plant.periods)), now
        )

    @property
    def lines(self) -> list[OrderLine]:
        return list(self.state.orders.values())

    @cached_property
    def lines_of(self) -> dict[str, list[OrderLine]]:
        """The open lines of each item that has any."""
        lines = defaultdict(list)
        for line in self.state.orders.values():
            lines[line.item].append(line)
        return dict(lines)

    def setup(self, resource: str) -> Setup:
        return setup_of(self.plant, self.state, resource)

    def stock_cost(self, item: str, period: int) -> float:
        return self.plant.stock_cost(item, last=period == self.periods[-1])

    def must_be_on_time(self, line: OrderLine) -> bool:
        """Lines that are overdue already only pay their late cost."""
        return not self.plant.allow_late and line.due in self.periods

    def uncovered(self, item: str, since: int = 0) -> float:
        """The units on order that stock, made in period `since` or later, cannot serve."""
        stock, served, wanted = self.state.stock_of(item), 0.0, 0.0
        for line in sorted(self.lines_of.get(item, ()), key=lambda line: -line.release):
            served = min(served + line.open, stock.units(max(since, line.release)))
            wanted += line.open
        return wanted - served

    def castable(self, item: str) -> float:
        """No more is cast than is ordered. What earlier periods cast counts; opening stock not."""
        return self.uncovered(item, since=1)

    def hours(self, resource: str, period: int) -> float:
        """The period's working hours, less those that have passed or that a breakdown takes."""
        return self._hours[period] - self.hours_lost(resource, period)

    def hours_lost(self, resource: str, period: int) -> float:
        """A resource with no time of return is taken to be out for the first period."""
        first, hours = period == self.periods[0], self._hours[period]
        lost = self._hours_passed if first else 0.0
        if resource in self.state.down:
            until = self.state.down[resource]
            down = (
                hours * first if until is None else self.plant.calendar.hours_before(period, until)
            )
            lost = max(lost, down)
        return min(hours, lost)

    @cached_property
    def _hours_passed(self) -> float:
        """A plan made in the first hundredth of a period still has all of it, and all its heats."""
        first = self.periods[0]
        passed = self.plant.calendar.hours_before(first, self.now) if self.now else 0.0
        return passed if passed > self._hours[first] / 100 else 0.0

    def heats(self, furnace: str, period: int) -> int:
        """The most heats, fewer in proportion where some hours are lost."""
        if not self._hours[period]:
            return 0
        share = self.hours(furnace, period) / self._hours[period]
        return math.floor(in_period(self.plant.furnaces[furnace].heats, period) * share + 1e-9)

    def melt(self, furnace: str, period: int) -> float:
        """The most weight that a furnace feeding moulding machines can melt."""
        return in_period(self.plant.furnaces[furnace].rate, period) * self.hours(furnace, period)

    def lots(self, line: str, period: int) -> int | None:
        lots = self.plant.lines[line].lots
        return None if lots is None else in_period(lots, period)

    @cached_property
    def _hours(self) -> dict[int, float]:
        return {period: self.plant.calendar.hours(period) for period in self.periods}
