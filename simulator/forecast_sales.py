"""The orders by which customers buy what a plant's own forecast says."""

from collections.abc import Callable, Iterator

from numpy.random import Generator

from rollplan.models.forecast import Expected, expected_demand
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Sales
from rollplan.simulator.scenarios.quantities import gamma_about_one, rounded
from rollplan.simulator.streams import stream

_USUAL_NOTICE = (1, 2)
"""Periods, where the scenario says nothing. Who sells from stock gets little notice."""


class ForecastSales:
    """One order for each item and period of the forecast, for what the book has not ordered yet."""

    def __init__(
        self, scenario: Scenario, sales: Sales, seed: int, day: Callable[[int], float]
    ) -> None:
        """`day` gives the weekly pattern's multiple for a due period."""
        self._scenario, self._sales, self._seed, self._day = scenario, sales, seed, day
        self._plant = scenario.plant
        self._rows = [row for row in sales.forecast if row.item in self._plant.items]
        self._by_day = {row.item for row in self._rows if (row.last - row.first).days < 6}
        """The items whose forecast has a weekly pattern of its own, if any."""
        self._reach = range(0)
        self._expected: Expected = {}
        self._orders: dict[int, list[tuple[int, OrderLine]]] = {}

    def covers(self, line: OrderLine) -> bool:
        """Whether the forecast speaks for a line's item and period."""
        return line.due in self._through(line.due).get(line.item, ())

    def arriving(self, period: int) -> Iterator[OrderLine]:
        for due in range(period + 1, period + self._plant.periods + 1):
            if due not in self._orders:
                self._orders[due] = list(self._drawn(due))
            yield from (line for placed, line in self._orders[due] if placed == period)

    def _through(self, period: int) -> Expected:
        if period >= self._reach.stop:
            first, plant = self._scenario.first, self._plant
            self._reach = range(first, period + max(period - first, 4 * plant.periods) + 1)
            self._expected = expected_demand(plant.calendar, self._rows, plant.orders, self._reach)
        return self._expected

    def _drawn(self, due: int) -> Iterator[tuple[int, OrderLine]]:
        """Each with the period in which it is placed: no sooner than a horizon ahead."""
        kind, expected = KINDS[self._plant.kind], self._through(due)
        level = self._scenario.demand.level(due) * self._sales.multiple
        random, steps = stream(self._seed, "sales", "", due), 1 if kind.whole_units else 1000
        for number, item in enumerate(self._plant.items, 1):
            if mean := expected.get(item, {}).get(due, 0.0) * level:
                mean *= 1 if item in self._by_day else self._day(due)
                units = rounded(random, mean * gamma_about_one(random, self._sales.spread) * steps)
                notice = min(max(1, self._notice(random)), self._plant.periods)
                if units:
                    name = f"sim-{due}-f{number}"
                    line = OrderLine(name, "1", item, units / steps, due, kind.whole_delivery)
                    yield max(self._scenario.first, due - notice), line

    def _notice(self, random: Generator) -> int:
        demand = self._scenario.demand
        if dated := demand.lead_time or demand.notice:
            return rounded(random, dated.draw(random))
        if demand.models and demand.booked is None:  # They are from a history.
            return demand.models[random.integers(len(demand.models))][0].due
        return _USUAL_NOTICE[random.integers(len(_USUAL_NOTICE))]
