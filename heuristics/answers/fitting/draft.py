"""A plan that is being changed: its runs by period, its deliveries, and what they leave short."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import accumulate

from rollplan.heuristics.answers.fitting.deliveries import (
    FOR_STOCK,
    Delivery,
    deliveries_of,
    shipments_of,
)
from rollplan.heuristics.answers.fitting.stock_levels import Shortage, StockLevels
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan, Run, Shipment, renumbered
from rollplan.models.problem import Problem

_SPARES_URGENCY = 0.2
"""A policy's spare unit that is missing weighs this share of a customer's unit that is late."""
SLOT_STEP = 2**30
"""Between the slots of a draft, so that others can be put between them."""


class Draft:
    """Runs with a `hold` stay as they are. A copy shares nothing that either will change."""

    def __init__(self, problem: Problem, plan: Plan, firm: Collection[LineKey]) -> None:
        """The lines that are `firm` may not be late."""
        self.problem = problem.with_internal_orders(plan.internal_orders)
        self.runs: dict[int, tuple[Run, ...]] = dict.fromkeys(problem.periods, ())
        self.made: dict[str, dict[int, float]] = defaultdict(dict)
        self.deliveries: dict[str, tuple[Delivery, ...]] = defaultdict(tuple)
        self.touched: dict[tuple[str, int], None] = {}
        """The resources and periods whose runs have changed."""
        self._levels: dict[str, StockLevels] = {}
        self._doubtful: dict[str, None] = {}
        """The items that may be short."""
        for run in plan.runs:
            self.add(replace(run, slot=run.slot * SLOT_STEP))
        for delivery in deliveries_of(problem, plan.shipments, firm):
            self.deliver(delivery)
        spares = dict.fromkeys(problem.stocked, 0.0)
        for line in plan.internal_orders:
            spares[line.item] = spares.get(line.item, 0.0) + line.quantity
        for item, units in spares.items():
            for delivery in list(self._for_stock(item, units)):
                self.deliver(delivery)
        self.touched = {}
        self.shortage()

    def _for_stock(self, item: str, spares: float) -> Iterator[Delivery]:
        """What the plan has for a forecast, a minimum stock or `spares`, so that it is kept."""
        problem, own, before = self.problem, self.problem.plant.items[item], 0.0
        rate = own.shortfall_cost if own.min_stock else problem.plant.unmet_cost(item)
        rate *= 1.0 if item in problem.stocked else _SPARES_URGENCY
        sold = accumulate(problem.sales.get(item, {}).get(t, 0.0) for t in problem.shipping_periods)
        kept = list(accumulate(reversed(self.levels(item).overall), min))[::-1]
        for period, sales, level in zip(problem.shipping_periods, sold, kept, strict=True):
            if (units := min(own.min_stock + spares + sales, level) // 1 - before) > 0:
                line = OrderLine(FOR_STOCK, str(period), item, units, period, late_cost=rate)
                yield Delivery(((line, units),), period)
                before += units

    def copy(self) -> "Draft":
        twin = copy.copy(self)
        for name in "runs", "made", "deliveries", "touched", "_levels", "_doubtful":
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def levels(self, item: str) -> StockLevels:
        if item not in self._levels:
            own = self.made[item], self.deliveries[item]
            self._levels[item] = StockLevels(self.problem, item, *own)
        return self._levels[item]

    def shortage(self) -> Shortage | None:
        """The earliest, and among those the heaviest."""
        found = [x for item in self._doubtful if (x := self.levels(item).shortage)]
        self._doubtful, items = dict.fromkeys(x.item for x in found), self.problem.plant.items
        return min(
            found,
            key=lambda x: (x.period - items[x.item].lead_time, -x.units * items[x.item].weight),
            default=None,
        )

    def add(self, run: Run) -> None:
        """It joins a run of the same item in the same slot, if there is one."""
        self._change(run, run.quantity)

    def remove(self, run: Run, units: float) -> None:
        self._change(run, -units)

    def _change(self, run: Run, units: float) -> None:
        place, runs = (run.resource, run.slot, run.item), list(self.runs[run.period])
        at = next((at for at, x in enumerate(runs) if (x.resource, x.slot, x.item) == place), None)
        if at is None:
            runs.append(run)
        elif (left := runs[at].quantity + units) > TOLERANCE / 100:
            runs[at] = replace(runs[at], quantity=left)
        else:
            del runs[at]
        self.runs[run.period], self.touched[run.resource, run.period] = tuple(runs), None
        made = self.made[run.item]
        self.made[run.item] = made | {run.period: made.get(run.period, 0.0) + units}
        self._changed(run.item)

    def deliver(self, delivery: Delivery) -> None:
        """One beyond the last period does not ship in this plan."""
        for item in delivery.items if delivery.period in self.problem.shipping_periods else ():
            self.deliveries[item] += (delivery,)
            self._changed(item)

    def withdraw(self, delivery: Delivery) -> None:
        for item in delivery.items:
            self.deliveries[item] = tuple(x for x in self.deliveries[item] if x is not delivery)
            self._changed(item)

    def _changed(self, item: str) -> None:
        self._levels.pop(item, None)
        self._doubtful[item] = None

    def all_runs(self) -> list[Run]:
        return [run for runs in self.runs.values() for run in runs]

    def all_deliveries(self) -> list[Delivery]:
        return list(dict.fromkeys(x for own in self.deliveries.values() for x in own))

    def plan(self) -> tuple[list[Run], list[Shipment]]:
        real = (x for x in self.all_deliveries() if not x.for_stock)
        return renumbered(self.all_runs()), shipments_of(real)
