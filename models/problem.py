"""What one plan has to answer: a plant, the state it is in, and the periods to cover."""

import math
from collections import defaultdict
from dataclasses import dataclass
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

    @classmethod
    def of(cls, plant: Plant, state: State | None = None, periods: int | None = None) -> "Problem":
        """The plant's own horizon from its opening state, unless told otherwise."""
        state = state or State.opening(plant)
        return cls(plant, state, range(state.period, state.period + (periods or plant.periods)))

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

    def uncovered(self, item: str) -> float:
        """The units on order that the stock in hand cannot serve."""
        stock, served, wanted = self.state.stock_of(item), 0.0, 0.0
        for line in sorted(self.lines_of.get(item, ()), key=lambda line: -line.release):
            served = min(served + line.open, stock.units(line.release))
            wanted += line.open
        return wanted - served

    def hours(self, resource: str, period: int) -> float:
        """The period's working hours, less what a known breakdown takes."""
        return self._hours[period] - self.hours_down(resource, period)

    def hours_down(self, resource: str, period: int) -> float:
        """A resource with no time of return is taken to be out for the first period."""
        if resource not in self.state.down:
            return 0.0
        until = self.state.down[resource]
        if until is None:
            return self._hours[period] if period == self.periods[0] else 0.0
        return min(self._hours[period], self.plant.calendar.hours_before(period, until))

    def heats(self, furnace: str, period: int) -> int:
        """The most heats, fewer in proportion where a known breakdown takes some hours."""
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
