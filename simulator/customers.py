"""Orders as they arrive, change and are cancelled. None of it depends on what the plant does."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, filterfalse
from statistics import fmean

import numpy as np

from rollplan.models import events as ev
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK
from rollplan.simulator.forecast_sales import ForecastSales
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Order, orders_of, sizes_by_item
from rollplan.simulator.scenarios.quantities import about_one, gamma_about_one, rounded
from rollplan.simulator.streams import stream


@dataclass(frozen=True)
class OrderLife:
    """A simulated order from its arrival on. It is revised at most once, before it is due."""

    first: Order
    last: Order
    """Empty where it is cancelled."""
    revised: int | None = None
    rush: bool = False


class Customers:
    """Places, changes and cancels orders at random."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._plant, self._demand, self._seed = scenario.plant, scenario.demand, seed
        self._kind = KINDS[self._plant.kind]
        self._items, self._sizes = list(self._demand.mix), sizes_by_item(self._demand)
        self._mix = np.cumsum([*self._demand.mix.values()])
        self.before = scenario.first - 1
        """The period in which the order book counts as having arrived."""
        self._week = _weekdays(self._demand.week, self._plant.calendar)
        sales = self._demand.sales
        self._sales = sales and ForecastSales(scenario, sales, seed, self._day)

    def opening(self) -> list[ev.Event]:
        """The replayed orders that were placed before the start."""
        early = () if self.before else (self._demand.replayed or {}).get(0, ())
        return [ev.OrderPlaced(line) for order in early for line in order]

    def stories(self, period: int) -> list[OrderLife]:
        """Of the orders that arrive in a period. Those of period `before` are the order book's."""
        demand = self._demand
        if demand.replayed is not None:
            arriving = demand.replayed.get(period, ()) if period > self.before else ()
            return [OrderLife(order, order) for order in arriving]
        random = stream(self._seed, "orders", "", period)
        if period == self.before:
            return [self._story(order, period, random) for order in orders_of(self._plant.orders)]
        level = demand.level(period) * gamma_about_one(random, demand.level_spread)
        count = rounded(random, demand.arrivals.draw(random, level * max(self._week, default=1)))
        orders = (self._order(f"sim-{period}-{n}", period, random) for n in range(1, count + 1))
        coming = (each for each in orders if self._comes(each[0], random))
        stories = [
            replace(self._story(order, period, random), rush=rush)
            for order, rush in chain(coming, self._regular(period, level))
        ]
        if not (sales := self._sales):
            return stories
        others = (_without(story, sales.covers) for story in stories)
        sold = (self._story((line,), period, random) for line in sales.arriving(period))
        return [story for story in chain(others, sold) if story.first]

    def _day(self, due: int) -> float:
        return self._week[self._plant.calendar.begins(due).weekday()] if self._week else 1

    def _regular(self, period: int, level: float) -> Iterator[tuple[Order, bool]]:
        """The level of demand and the day of the week change their sizes, not their number."""
        demand, steps = self._demand, 1 if self._kind.whole_units else 1000
        dated = demand.lead_time or demand.notice
        if not (dated and demand.regular):
            return
        random = stream(self._seed, "regular", "", period)
        for number, each in enumerate(demand.regular, 1):
            ordered, rush = random.random() < each.chance, random.random() < demand.rush_share
            due = period + (1 if rush else max(1, rounded(random, dated.draw(random))))
            units = rounded(random, each.size.draw(random) * level * self._day(due) * steps) / steps
            booked = not (rush or demand.lead_time) and due <= (demand.booked or 0)
            if ordered and units and not booked:
                name, whole = f"sim-{period}-r{number}", self._kind.whole_delivery
                yield (OrderLine(name, "1", each.item, units, due, whole),), rush

    def _comes(self, order: Order, random: np.random.Generator) -> bool:
        """Orders are drawn at the busiest day's rate, and thinned to that of their due day."""
        if not order or not self._week:
            return bool(order)
        return random.random() * max(self._week) < self._day(order[0].due)

    def _order(self, name: str, period: int, random: np.random.Generator) -> tuple[Order, bool]:
        """With whether it is a rush order."""
        demand = self._demand
        blank = (OrderLine("", "1", "", 0, 1, self._kind.whole_delivery),)
        model = demand.models[random.integers(len(demand.models))] if demand.models else blank
        if rush := random.random() < demand.rush_share:
            leads = [1] * len(model)
        elif demand.lead_time:
            leads = [max(1, rounded(random, demand.lead_time.draw(random)))] * len(model)
        elif demand.notice:
            lead = max(1, rounded(random, demand.notice.draw(random)))
            if demand.booked and period + lead <= demand.booked:
                return (), False
            leads = [lead] * len(model)
        elif demand.booked:
            reach = demand.booked - self.before
            lead = int(random.integers(math.ceil(reach / 2), reach + 1))
            if period + lead <= demand.booked:
                return (), False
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
                self._sized(size.draw(random), 0.0, random)
                if (size := (demand.sizes or {}).get(line.item, demand.size))
                else self._sized(line.quantity, demand.size_spread, random),
                period + lead,
                line.whole,
                line.late_cost,
                customer=line.customer,
                by_date=line.by_date,
            )
            for line, lead in wanted
        ), rush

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
        if period > self.before and random.random() < demand.forecast_share:
            return OrderLife(
                varied(demand.forecast_error), order, max(period + 1, due - demand.firm_periods)
            )
        if random.random() < demand.change_share:
            return OrderLife(
                order, varied(demand.change_spread), int(random.integers(period + 1, due))
            )
        return OrderLife(order, order)


def _without(story: OrderLife, unwanted: Callable[[OrderLine], bool]) -> OrderLife:
    first, last = (tuple(filterfalse(unwanted, x)) for x in (story.first, story.last))
    return replace(story, first=first, last=last)


def _weekdays(week: tuple[float, ...], calendar: Calendar) -> tuple[float, ...]:
    """The multiples, scaled to a mean of 1 over the days that are worked. Weeks have none."""
    if not week or calendar.length >= WEEK:
        return ()
    days = [calendar.begins(t).weekday() for t in range(1, 4 * (WEEK // calendar.length) + 1)]
    mean = fmean(week[day] for day in set(days))
    return tuple(multiple / mean if mean else 0.0 for multiple in week)
