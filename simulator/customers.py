"""Orders as they arrive, change and are cancelled. None of it depends on what the plant does."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from rollplan.models import events as ev
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.state import State
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Order, orders_of, sizes_by_item
from rollplan.simulator.scenarios.quantities import about_one, rounded
from rollplan.simulator.streams import stream


@dataclass(frozen=True)
class OrderLife:
    """A simulated order from its arrival on. It is revised at most once, before it is due."""

    first: Order
    last: Order
    """Empty where it is cancelled."""
    revised: int | None = None


class Customers:
    """Places, changes and cancels orders at random."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._plant, self._demand, self._seed = scenario.plant, scenario.demand, seed
        self._kind = KINDS[self._plant.kind]
        self._items, self._sizes = list(self._demand.mix), sizes_by_item(self._demand)
        self._mix = np.cumsum([*self._demand.mix.values()])
        self._agenda: dict[int, list[OrderLife]] = defaultdict(list)
        self._drawn = -1
        self._week = _weekdays(self._demand.week, self._plant.calendar)

    def opening(self) -> list[ev.Event]:
        """The replayed orders that were placed before the start."""
        early = (self._demand.replayed or {}).get(0, ())
        return [ev.OrderPlaced(line) for order in early for line in order]

    def events(self, state: State) -> list[ev.Event]:
        """What the customers say at the end of `state.period`."""
        if state.period <= self._drawn:
            self._drawn, self._agenda = -1, defaultdict(list)
        while self._drawn < state.period:
            self._drawn += 1
            stories, revised = self.stories(self._drawn), self._agenda.pop(self._drawn, [])
            for story in stories:
                if story.revised:
                    self._agenda[story.revised].append(story)
        return [
            *(event for story in revised for event in _revision(story, state)),
            *(ev.OrderPlaced(line) for story in stories for line in story.first),
        ]

    def stories(self, period: int) -> list[OrderLife]:
        """Of the orders that arrive in a period. Those of period 0 are the order book's."""
        demand = self._demand
        if demand.replayed is not None:
            return [OrderLife(order, order) for order in demand.replayed.get(period, ()) if period]
        random = stream(self._seed, "orders", "", period)
        if not period:
            return [self._story(order, 0, random) for order in orders_of(self._plant.orders)]
        level = demand.level(period) * max(self._week, default=1)
        count = rounded(random, demand.arrivals.draw(random, level))
        orders = (self._order(f"sim-{period}-{n}", period, random) for n in range(1, count + 1))
        return [
            self._story(order, period, random) for order in orders if self._comes(order, random)
        ]

    def _comes(self, order: Order, random: np.random.Generator) -> bool:
        """Orders are drawn at the busiest day's rate, and thinned to that of their due day."""
        if not order or not self._week:
            return bool(order)
        day = self._plant.calendar.begins(order[0].due).weekday()
        return random.random() * max(self._week) < self._week[day]

    def _order(self, name: str, period: int, random: np.random.Generator) -> Order:
        demand = self._demand
        blank = (OrderLine("", "1", "", 0, 1, self._kind.whole_delivery),)
        model = demand.models[random.integers(len(demand.models))] if demand.models else blank
        if random.random() < demand.rush_share:
            leads = [1] * len(model)
        elif demand.lead_time:
            leads = [max(1, rounded(random, demand.lead_time.draw(random)))] * len(model)
        elif demand.notice:
            lead = max(1, rounded(random, demand.notice.draw(random)))
            if demand.booked and period + lead <= demand.booked:
                return ()
            leads = [lead] * len(model)
        elif demand.booked:
            lead = int(random.integers(math.ceil(demand.booked / 2), demand.booked + 1))
            if period + lead <= demand.booked:
                return ()
            leads = [lead] * len(model)
        else:
            leads = [line.due for line in model]
        wanted = list(zip(model, leads, strict=True))
        if demand.mix:
            count = rounded(random, demand.lines.draw(random)) if demand.lines else len(model)
            wanted = [(self._from_mix(model[0], n, random), leads[0]) for n in range(max(1, count))]
        return tuple(
            OrderLine(
                name,
                line.line,
                line.item,
                self._sized(demand.size.draw(random), 0.0, random)
                if demand.size
                else self._sized(line.quantity, demand.size_spread, random),
                period + lead,
                line.whole,
                line.late_cost,
                customer=line.customer,
                by_date=line.by_date,
            )
            for line, lead in wanted
        )

    def _from_mix(self, model: OrderLine, at: int, random: np.random.Generator) -> OrderLine:
        item = self._items[np.searchsorted(self._mix, random.random() * self._mix[-1], "right")]
        sizes = self._sizes.get(item, [0.0])
        return OrderLine("", str(at + 1), item, sizes[random.integers(len(sizes))], 0, model.whole)

    def _sized(self, units: float, spread: float, random: np.random.Generator) -> float:
        steps = 1 if self._kind.whole_units else 1000
        return max(1, rounded(random, units * about_one(random, spread) * steps)) / steps

    def _story(self, order: Order, period: int, random: np.random.Generator) -> OrderLife:
        demand, due = self._demand, min(line.due for line in order)
        if due - period < 2:
            return OrderLife(order, order)

        def varied(spread: float) -> Order:
            return tuple(
                replace(x, quantity=self._sized(x.quantity, spread, random)) for x in order
            )

        if random.random() < demand.cancel_share:
            return OrderLife(order, (), int(random.integers(period + 1, due)))
        if period and random.random() < demand.forecast_share:
            return OrderLife(
                varied(demand.forecast_error), order, max(period + 1, due - demand.firm_periods)
            )
        if random.random() < demand.change_share:
            return OrderLife(
                order, varied(demand.change_spread), int(random.integers(period + 1, due))
            )
        return OrderLife(order, order)


def _weekdays(week: tuple[float, ...], calendar: Calendar) -> tuple[float, ...]:
    """The multiples, scaled to a mean of 1 over the days that are worked. Weeks have none."""
    if not week or calendar.length >= WEEK:
        return ()
    days = [calendar.begins(t).weekday() for t in range(1, 4 * (WEEK // calendar.length) + 1)]
    mean = fmean(week[day] for day in set(days))
    return tuple(multiple / mean if mean else 0.0 for multiple in week)


def _revision(story: OrderLife, state: State) -> Iterator[ev.Event]:
    """A line that has shipped early opens again for an increase."""
    if not story.last:
        yield from (
            ev.OrderCancelled(*line.key) for line in story.first if line.key in state.orders
        )
    for before, after in zip(story.first, story.last, strict=False):
        if after.key in state.orders and after != before:
            yield ev.OrderChanged(replace(state.orders[after.key], quantity=after.quantity))
        elif after.quantity > before.quantity:
            yield ev.OrderPlaced(replace(after, shipped=before.quantity))
