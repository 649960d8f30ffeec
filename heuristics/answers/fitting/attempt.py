"""One attempt to make good all that a draft is short of.

The earliest shortage is met by making the units, if need be in the place of other work, or by
putting a delivery off. Work that is pushed out leaves a shortage in turn, and so it goes on.
"""

import math
from dataclasses import replace

from rollplan.heuristics.answers.fitting.deliveries import DelayCosts, Delivery
from rollplan.heuristics.answers.fitting.draft import Draft
from rollplan.heuristics.answers.fitting.openings import Floor, Moves
from rollplan.heuristics.answers.fitting.prices import Leaning, Placing, Prices
from rollplan.heuristics.answers.fitting.stock_levels import Shortage
from rollplan.models.amounts import TOLERANCE
from rollplan.models.kinds import KINDS
from rollplan.models.shelf_life import last_for

_PUSHING, _MAKING, _GIVING_UP = 3_000, 5_000, 30_000
"""After so many estimates, work that can wait pushes no other work, and then is left out."""
_MOST_FAILURES = 4
"""Once work has had to be taken back so often, no more is added for stock."""


class Attempt:
    """Changes a copy of the draft. Nothing is made before period `free_from`."""

    def __init__(
        self, start: Draft, floor: Floor, delays: DelayCosts, leaning: Leaning, free_from: int
    ) -> None:
        self._start, self.draft, self._problem = start, start.copy(), start.problem
        self._floor, self._delays, self._free_from = floor, delays, free_from
        self.moves, self._restocks = Moves(), leaning.restocks
        self._prices = Prices(self.draft, floor, delays, self.moves, leaning)
        self.pushed_out: dict[str, None] = {}
        """The items that had to make room."""
        self.stuck: str | None = None
        """The item for which no room was found."""
        self.late_cost = 0.0
        """Of the deliveries that were put off."""
        self._quotes: dict[tuple[str, int], float] = {}

    def run(self, ceiling: float = math.inf) -> bool:
        """Whether nothing is short any more. It gives up once delays cost the `ceiling`."""
        while self.moves.work < _GIVING_UP:
            self.moves.work += 1
            if short := self.draft.shortage():
                if not self._meet(short):
                    self.stuck = short.item
                    return False
                if self.late_cost > ceiling:
                    return False
            elif not (self._drop_surplus() or self._floor.mend(self.draft, self.moves)):
                return True
        return False

    def _meet(self, short: Shortage) -> bool:
        problem, item = self._problem, self._problem.plant.items[short.item]
        delay, never = None, problem.shipping_periods.stop
        making, pushing = self._rights(short)
        placing, price = self._cheapest_in_time(short, pushing) if making else (None, math.inf)
        for until in range(short.period + 1, never + 1):
            made, is_there = (
                until - item.lead_time,
                until == never or self._has_enough(short, until),
            )
            if not (is_there or (making and self._free_from <= made < problem.periods.stop)):
                continue
            found = self._prices.delay(short, until)
            if not found or found[0] >= price:
                break
            later = is_there or self._prices.placing(item.name, made, found[2], pushing=pushing)
            more = later.price if isinstance(later, Placing) else 0.0 if later else math.inf
            if found[0] + more < price:
                price, delay = found[0] + more, (until, *found[1:])
        if delay:
            self._put_off(item.name, *delay)
        elif placing:
            self._place(placing)
        return bool(delay or placing)

    def _rights(self, short: Shortage) -> tuple[bool, bool]:
        """Whether the units may be made at all, and whether in the place of others."""
        if not (delay := self._prices.delay(short, self._problem.shipping_periods.stop)):
            return True, True
        if self.moves.work > _MAKING:
            return False, False
        if delay[1].for_stock:
            return self._restocks and len(self.moves.failed) < _MOST_FAILURES, False
        return True, self.moves.work <= _PUSHING

    def _put_off(self, item: str, until: int, delivery: Delivery, units: float) -> None:
        self.draft.withdraw(delivery)
        if not delivery.whole and (rest := delivery.units(item) - units) > TOLERANCE / 100:
            self.draft.deliver(delivery.with_units(rest))
            delivery = delivery.with_units(units)
        self.late_cost += self._delays.of(delivery, until)
        self.draft.deliver(replace(delivery, period=until))

    def _has_enough(self, short: Shortage, until: int) -> bool:
        """Whether what is made later anyway covers the shortage."""
        levels = self.draft.levels(short.item).overall
        return not short.since and min(levels[until - self._problem.periods[0] :]) > -TOLERANCE

    def _cheapest_in_time(self, short: Shortage, pushing: bool) -> tuple[Placing | None, float]:
        """The latest of the cheapest. A period is priced anew only if it might still be that."""
        plant, item = self._problem.plant, self._problem.plant.items[short.item]
        last = min(short.period - item.lead_time, self._problem.periods[-1])
        periods = range(last, max(self._free_from, short.since) - 1, -1)
        quotes = (
            (self._quotes.get((item.name, t), 0.0) + item.holding_cost * (last - t), -t)
            for t in periods
            if last_for(plant, item.name, t) >= short.period
        )
        best, least = None, math.inf
        for quote, back in sorted(quotes):
            if best and quote >= least:
                break
            found = self._prices.placing(item.name, -back, short.units, pushing=pushing)
            price = self._quotes[item.name, -back] = found.price if found else math.inf
            if (price := price + item.holding_cost * (last + back)) < least:
                best, least = found, price
        return best, least

    def _place(self, placing: Placing) -> None:
        for run, units in placing.pushed_out.items():
            self.draft.remove(run, units)
            self.pushed_out[run.item] = None
        self.draft.add(placing.run)
        self.moves.placed.add((placing.run.item, placing.run.period))

    def _drop_surplus(self) -> bool:
        """Takes out work that the changes have left without a use, the latest first."""
        draft, start, problem, dropped = self.draft, self._start, self._problem, False
        for name in [x for x in draft.made if draft.levels(x) is not start.levels(x)]:
            item, before = problem.plant.items[name], max(0.0, start.levels(name).overall[-1])
            runs = [x for t in sorted(draft.made[name]) for x in draft.runs[t] if x.item == name]
            for run in (run for run in reversed(runs) if not run.hold):
                levels, over = draft.levels(name), self._over_cast(name)
                units = max(levels.overall[-1] - before, item.rounded_up(over))
                units = min(units, run.quantity, levels.spare(run.period)) + 1e-9
                whole = KINDS[problem.plant.kind].whole_units
                units = min(run.quantity, item.rounded_down(units // 1 if whole else units))
                if units > TOLERANCE and (over or self._floor.can_spare(draft, run, units)):
                    draft.remove(run, units)
                    dropped = True
        return dropped

    def _over_cast(self, item: str) -> float:
        if not self._floor.only_to_order:
            return 0.0
        return max(0.0, sum(self.draft.made[item].values()) - self._problem.castable(item))
