"""Each item's stock under a plan: its course, how long it lasts, and what expires."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from rollplan.heuristics.replanning.allowances.expected_demand import EXPECTED
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plant import Item
from rollplan.models.shelf_life import Lot, lots
from rollplan.reports.content.board import Board

Trouble = Literal["short", "below", "expires"]


class StockPeriod(NamedTuple):
    """One item in one period."""

    period: int
    made: float
    due: float
    """On order. The first period has what is overdue too."""
    shipped: float
    expected: float
    """What the forecast has beyond the orders."""
    estimated: float
    """What the policy expects from past orders, where the forecast says nothing."""
    expired: float
    stock: float
    short: float
    """The units that are due or expected by its end, and that the plant lacks."""


class Cover(NamedTuple):
    """How many calendar days the stock in hand lasts if nothing more is made."""

    days: float
    at_least: bool
    """It lasts beyond the plan, so these are the plan's days."""


@dataclass(frozen=True)
class ItemStock:
    """One item's stock, now and at the end of each period."""

    item: Item
    lots: list[Lot]
    """What is in hand, with the first to expire first."""
    periods: list[StockPeriod]
    cover: Cover | None
    """None: nothing is wanted within the plan."""

    @property
    def now(self) -> float:
        return sum(lot.units for lot in self.lots)

    @property
    def expiring(self) -> dict[int, float]:
        """The units in hand that do not keep, by the last period in which they may ship."""
        units: dict[int, float] = defaultdict(float)
        for lot in (lot for lot in self.lots if math.isfinite(lot.last)):
            units[int(lot.last)] += lot.units
        return units

    @property
    def lowest(self) -> float:
        return min(self.now, *(each.stock for each in self.periods))

    @property
    def beyond_orders(self) -> float:
        return self.total("expected") + self.total("estimated")

    @property
    def is_idle(self) -> bool:
        return not (self.lots or self.cover or self.item.min_stock or self.total("made"))

    def total(self, column: str) -> float:
        return sum((getattr(each, column) for each in self.periods), 0.0)

    def is_below(self, period: StockPeriod) -> bool:
        return period.stock < self.item.min_stock - TOLERANCE

    @cached_property
    def troubles(self) -> dict[Trouble, int]:
        """Each with the first period that has it."""
        found: dict[Trouble, int] = {}
        for each in self.periods:
            if each.short > TOLERANCE:
                found.setdefault("short", each.period)
            if self.is_below(each):
                found.setdefault("below", each.period)
            if each.expired > TOLERANCE:
                found.setdefault("expires", each.period)
        return found


@lru_cache(maxsize=1)
def item_stocks(board: Board) -> dict[str, ItemStock]:
    """Those with the earliest trouble come first, and then as in the plant's files."""
    plan, lines, first = board.plan, board.state.orders, board.periods[0]

    def totals(rows: Iterable[tuple[str, int, float]]) -> dict[tuple[str, int], float]:
        found: dict[tuple[str, int], float] = defaultdict(float)
        for item, period, units in rows:
            found[item, max(first, period)] += units
        return found

    shipments = [each for each in plan.shipments if each.key in lines]
    made = totals((run.item, run.period, run.quantity) for run in plan.runs)
    due = totals((line.item, line.due, line.open) for line in lines.values())
    shipped = totals((each.item, each.period, each.quantity) for each in shipments)
    served = totals((x.item, max(x.period, lines[x.key].due), x.quantity) for x in shipments)
    estimated = totals(
        (line.item, int(line.line), line.quantity)
        for line in plan.internal_orders
        if line.order == EXPECTED and line.line.isdigit() and int(line.line) >= first
    )
    begins = [board.plant.calendar.begins(t) for t in (*board.periods, board.periods.stop)]
    days = [(moment - begins[0]) / timedelta(1) for moment in begins]
    found = []
    for name, item in board.plant.items.items():
        held = sorted(lots(board.plant, board.state, name, board.state.stock_of(name)))
        levels = {level.period: level for level in board.levels.get(name, ())}
        expected = board.problem.sales.get(name, {})
        stock, owed, periods = sum((lot.units for lot in held), 0.0), 0.0, []
        for t in board.periods:
            at, level = (name, t), levels.get(t)
            more, less = made.get(at, 0.0), shipped.get(at, 0.0)
            stock = level.stock if level else max(0.0, stock + more - less)
            owed += due.get(at, 0.0) - served.get(at, 0.0)
            wanted = due.get(at, 0.0), less, expected.get(t, 0.0), estimated.get(at, 0.0)
            expired, unmet = (level.expired, level.unmet) if level else (0.0, 0.0)
            finishing = range(max(1, t - item.lead_time + 1), t + 1)
            unfinished = sum(made.get((name, x), 0.0) for x in finishing)
            unfinished += sum(lot.units for lot in held if lot.made in finishing)
            short = max(0.0, owed - max(0.0, stock - unfinished)) + unmet
            periods.append(StockPeriod(t, more, *wanted, expired, stock, short))
        found.append(ItemStock(item, held, periods, _cover(held, periods, days)))
    found.sort(key=lambda each: min(each.troubles.values(), default=board.periods.stop))
    return {each.item.name: each for each in found}


def _cover(held: list[Lot], periods: list[StockPeriod], days: list[float]) -> Cover | None:
    """`days` says when each period begins. What expires before it is wanted covers nothing."""
    left, wanted_ever = [lot.units for lot in held], False
    for at, each in enumerate(periods):
        lacking = wanted = each.due + each.expected + each.estimated
        if wanted <= TOLERANCE:
            continue
        for position, lot in enumerate(held):
            taken = min(lacking, left[position]) if lot.last >= each.period else 0.0
            left[position], lacking = left[position] - taken, lacking - taken
        if lacking > TOLERANCE:
            lasts = days[at] + (days[at + 1] - days[at]) * (1 - lacking / wanted)
            return Cover(lasts if held else 0.0, at_least=False)
        wanted_ever = True
    return Cover(days[-1], at_least=True) if wanted_ever else None
