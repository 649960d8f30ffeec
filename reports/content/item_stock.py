"""Each item's stock under a plan: its course, how long it lasts, and what expires."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property, lru_cache
from itertools import accumulate
from operator import sub
from typing import Literal, NamedTuple

from rollplan.heuristics.replanning.allowances.expected_demand import EXPECTED
from rollplan.models.amounts import TOLERANCE
from rollplan.models.checker.stock_levels import Level
from rollplan.models.plant import Item
from rollplan.models.shelf_life import Lot, lots
from rollplan.reports.content.board import Board
from rollplan.reports.content.purposes import open_shipments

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


class _Flows(NamedTuple):
    """One item's units, with a figure for each period of the board."""

    made: Sequence[float]
    due: Sequence[float]
    shipped: Sequence[float]
    expected: Sequence[float]
    estimated: Sequence[float]
    served: Sequence[float]
    """What has shipped, but counted no sooner than it is due."""


@dataclass(frozen=True)
class ItemStock:
    """One item's stock, now and at the end of each period."""

    item: Item
    lots: list[Lot]
    """What is in hand, with the first to expire first."""
    _span: range
    _days: Sequence[float]
    """When each period begins, and the one after the last, in days from the first."""
    _flows: _Flows
    _levels: Sequence[Level]
    """The checker's, for an item that is sold from stock or that may expire."""

    @property
    def now(self) -> float:
        return sum((lot.units for lot in self.lots), 0.0)

    @property
    def expiring(self) -> dict[int, float]:
        """The units in hand that do not keep, by the last period in which they may ship."""
        units: dict[int, float] = defaultdict(float)
        for lot in (lot for lot in self.lots if math.isfinite(lot.last)):
            units[int(lot.last)] += lot.units
        return units

    @property
    def lowest(self) -> float:
        return min(self.now, *self._stocks)

    @property
    def beyond_orders(self) -> float:
        return sum(self._flows.expected) + sum(self._flows.estimated)

    @property
    def is_idle(self) -> bool:
        return not (self.lots or self.item.min_stock or any(map(any, self._flows)))

    @cached_property
    def periods(self) -> list[StockPeriod]:
        columns = *self._flows[:-1], self._expired, self._stocks, self._shorts
        return [StockPeriod._make(row) for row in zip(self._span, *columns, strict=True)]

    def total(self, column: str) -> float:
        return sum((getattr(each, column) for each in self.periods), 0.0)

    def is_below(self, stock: float) -> bool:
        return stock < self.item.min_stock - TOLERANCE

    @cached_property
    def troubles(self) -> dict[Trouble, int]:
        """Each with the first period that has it."""
        amounts: dict[Trouble, Sequence[float]] = {
            "short": self._shorts,
            "below": [level.below_minimum for level in self._levels],
            "expires": self._expired,
        }
        return {
            trouble: next(t for t, x in zip(self._span, own, strict=True) if x > TOLERANCE)
            for trouble, own in amounts.items()
            if max(own, default=0.0) > TOLERANCE
        }

    @cached_property
    def cover(self) -> Cover | None:
        """None if nothing is wanted within the plan. What expires too soon covers nothing."""
        left, days, wanted_ever = [lot.units for lot in self.lots], self._days, False
        for at, each in enumerate(self.periods):
            lacking = wanted = each.due + each.expected + each.estimated
            if wanted <= TOLERANCE:
                continue
            for position, lot in enumerate(self.lots):
                taken = min(lacking, left[position]) if lot.last >= each.period else 0.0
                left[position], lacking = left[position] - taken, lacking - taken
            if lacking > TOLERANCE:
                lasts = days[at] + (days[at + 1] - days[at]) * (1 - lacking / wanted)
                return Cover(lasts if self.lots else 0.0, at_least=False)
            wanted_ever = True
        return Cover(days[-1], at_least=True) if wanted_ever else None

    @property
    def _expired(self) -> list[float]:
        return [level.expired for level in self._levels] or [0.0] * len(self._span)

    @cached_property
    def _stocks(self) -> list[float]:
        if self._levels:
            return [level.stock for level in self._levels]
        changes = map(sub, self._flows.made, self._flows.shipped)
        return [x if x > 0 else 0.0 for x in accumulate(changes, initial=self.now)][1:]

    @cached_property
    def _shorts(self) -> list[float]:
        owed = accumulate(map(sub, self._flows.due, self._flows.served))
        ready = self._stocks
        if self.item.lead_time:
            ready = [max(0.0, x - self._unfinished(at)) for at, x in enumerate(ready)]
        shorts = [x if x > 0 else 0.0 for x in map(sub, owed, ready)]
        for at, level in enumerate(self._levels):
            shorts[at] += level.unmet
        return shorts

    def _unfinished(self, at: int) -> float:
        """What is still cooling or in quarantine at the end of the period at this position."""
        since = at + 1 - self.item.lead_time
        earlier = (lot.units for lot in self.lots if lot.made >= max(1, self._span.start + since))
        return sum(earlier) + sum(self._flows.made[max(0, since) : at + 1])


@lru_cache(maxsize=1)
def item_stocks(board: Board) -> dict[str, ItemStock]:
    """In the order of the plant's files."""
    plant, plan, lines, span = board.plant, board.plan, board.state.orders, board.periods
    nothing = (0.0,) * len(span)

    def by_item(rows: Iterable[tuple[str, int, float]]) -> dict[str, list[float]]:
        """What is from before the first period counts in it."""
        found: dict[str, list[float]] = defaultdict(lambda: list(nothing))
        for item, period, units in rows:
            if period < span.stop:
                found[item][max(0, period - span.start)] += units
        return found

    shipments = list(open_shipments(board.state, plan))
    estimates = (x for x in plan.internal_orders if x.order == EXPECTED and x.line.isdigit())
    flows = (
        by_item((run.item, run.period, run.quantity) for run in plan.runs),
        by_item((line.item, line.due, line.open) for line in lines.values()),
        by_item((each.item, each.period, each.quantity) for each in shipments),
        by_item((x, t, n) for x, own in board.problem.sales.items() for t, n in own.items()),
        by_item((x.item, int(x.line), x.quantity) for x in estimates if int(x.line) in span),
        by_item((x.item, max(x.period, lines[x.key].due), x.quantity) for x in shipments),
    )
    begins = [plant.calendar.begins(period) for period in (*span, span.stop)]
    days = [(moment - begins[0]) / timedelta(1) for moment in begins]
    return {
        name: ItemStock(
            item,
            sorted(lots(plant, board.state, name, board.state.stock_of(name))),
            span,
            days,
            _Flows._make(each.get(name, nothing) for each in flows),
            board.levels.get(name, ()),
        )
        for name, item in plant.items.items()
    }
