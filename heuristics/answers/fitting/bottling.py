"""Units lengthen a lot of their item, or get a new lot where it adds least to the changeovers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from rollplan.heuristics.answers.fitting.draft import SLOT_STEP, Draft
from rollplan.heuristics.answers.fitting.openings import Capacity, Moves, Opening
from rollplan.heuristics.bottling.batches import batch_of, trim
from rollplan.models.amounts import TOLERANCE
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.models.timing.tank_timetable import TankTimetable
from rollplan.models.timing.timetable import run_hours

_MENDING = 1
"""The work of checking a lot, counted in estimates."""
_MOST_CUTS = 3
"""After so many overruns, a line takes no more work in that period."""


class BottlingFloor:
    """The lines of a bottling plant. Waiting for a tank shows only when the lots are timed."""

    only_to_order = False

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        self._sizes = lot_sizes(problem.plant, gapless=True)
        self._without_tanks = replace(problem, plant=replace(problem.plant, tanks=()))

    def openings(self, draft: Draft, moves: Moves, item: str, period: int) -> Iterator[Opening]:
        for line in (line for line, sizes in self._sizes.items() if item in sizes):
            if (cuts := moves.failed.count((line, period, None))) >= _MOST_CUTS:
                continue
            lots, size = _lots(draft, line, period), self._sizes[line][item]
            hours = self._capacity(draft, line, period, lots, item, full=cuts > 0)
            for lot in lots:
                if lot.item == item and not lot.hold and 0 < lot.quantity < size.most:
                    yield Opening(replace(lot, quantity=size.most - lot.quantity), [hours])
            most = self._problem.lots(line, period)
            if most is None or len(lots) < most:
                yield from self._new_lot(draft, line, period, lots, item, hours)
            for lot in (x for x in lots if x.item != item and moves.may_move(x)):
                rest = [x for x in lots if x is not lot]
                freed = self._used(draft, line, period, lots) - self._used(
                    draft, line, period, rest
                )
                users = [user for user in hours.users if user[0] is not lot]
                left = Capacity(hours.free + freed, hours.takes, users)
                yield from self._new_lot(draft, line, period, rest, item, left, lot)

    def _capacity(
        self, draft: Draft, line: str, period: int, lots: list[Run], item: str, *, full: bool
    ) -> Capacity:
        """A line that has overrun is `full`, whatever its hours say: it waits for tanks."""
        rates = self._plant.rates
        free = self._problem.hours(line, period) - self._used(draft, line, period, lots)
        users = [(lot, 1 / rates[lot.item, line].per_hour) for lot in lots if lot.quantity]
        return Capacity(min(0.0, free) if full else free, 1 / rates[item, line].per_hour, users)

    def _used(self, draft: Draft, line: str, period: int, lots: list[Run]) -> float:
        held, hours = self._before(draft, line, period), 0.0
        for lot in lots:
            hours += self._plant.changeover(line, held, lot.item).hours + run_hours(
                self._plant, lot
            )
            held = lot.item
        return hours

    def _before(self, draft: Draft, line: str, period: int) -> str | None:
        earlier = (
            _lots(draft, line, t) for t in range(period - 1, self._problem.periods[0] - 1, -1)
        )
        return next((lots[-1].item for lots in earlier if lots), self._problem.setup(line).holds)

    def _new_lot(
        self,
        draft: Draft,
        line: str,
        period: int,
        lots: list[Run],
        item: str,
        hours: Capacity,
        instead: Run | None = None,
    ) -> Iterator[Opening]:
        change, size = partial(self._plant.changeover, line), self._sizes[line][item]
        later = (_lots(draft, line, t) for t in range(period + 1, self._problem.periods.stop))
        items = [self._before(draft, line, period), *(lot.item for lot in lots)]
        following = [*items[1:], next((own[0].item for own in later if own), None)]
        slots = [0, *(lot.slot for lot in lots)]
        slots.append(slots[-1] + 2 * SLOT_STEP)
        places = []
        for at, (before, after) in enumerate(zip(items, following, strict=True)):
            if at and not lots[at - 1].quantity:  # A changeover for the next period stays last.
                continue
            cost, time = change(before, item).cost, change(before, item).hours
            if after:
                cost += change(item, after).cost - change(before, after).cost
                time += change(item, after).hours - change(before, after).hours
            places.append((cost, time, -at))
        cost, time, at = min(places)
        slot = (slots[-at] + slots[1 - at]) // 2
        slot += bool(instead and instead.slot == slot)
        continued = items[-at] == item and (at or not self._problem.setup(line).unused)
        run = Run(line, period, slot, self._plant.syrup(item), item, size.most)
        left = hours._replace(free=hours.free - max(0.0, time))
        cleared = [instead] if instead else []
        yield Opening(run, [left], max(0.0, cost), cleared, size.least if continued else size.first)

    def could_take(self, draft: Draft, item: str, period: int) -> bool:
        return True

    def least(self, run: Run) -> float:
        size = self._sizes[run.resource].get(run.item)
        return size.first if size else run.quantity

    def can_spare(self, draft: Draft, run: Run, units: float) -> bool:
        return units >= run.quantity or run.quantity - units >= self.least(run)

    def mend(self, draft: Draft, moves: Moves) -> bool:
        """Lots that overrun their period are cut, and first those that were there before."""
        if not draft.touched:
            return False
        lots = draft.all_runs()
        marked = [x if moves.may_move(x) else replace(x, hold="pinned") for x in lots]
        kept = {batch_of(lot): lot.quantity for lot in trim(self._without_tanks, marked)}
        cut = [lot for lot in lots if kept.get(batch_of(lot), -1) < lot.quantity and not lot.hold]
        for lot in cut:
            draft.remove(lot, lot.quantity - kept.get(batch_of(lot), 0))
        if self._plant.tanks and not cut:
            cut = list(self._cut_for_the_tanks(draft))
        moves.failed += dict.fromkeys((x.resource, x.period, None) for x in cut if x.quantity)
        moves.work += _MENDING * len(lots) * (1 + 4 * bool(self._plant.tanks))
        return bool(cut)

    def _cut_for_the_tanks(self, draft: Draft) -> Iterator[Run]:
        """Each lot that would end too late loses what it overruns."""
        timetable = TankTimetable(self._problem)
        for period in self._problem.periods:
            while True:
                timed = (trial := timetable.copy()).add(period, draft.runs[period])
                late = next(
                    (x for x in timed if x.overrun > TOLERANCE / 2 and not x.run.hold), None
                )
                if late is None:
                    break
                lot = late.run
                lost = late.overrun * self._plant.rates[lot.item, lot.resource].per_hour
                left = self._plant.items[lot.item].rounded_down(max(0, lot.quantity - lost) // 1)
                draft.remove(lot, lot.quantity - left * (left >= self.least(lot)))
                yield lot
            timetable = trial


def _lots(draft: Draft, line: str, period: int) -> list[Run]:
    return sorted((x for x in draft.runs[period] if x.resource == line), key=lambda lot: lot.slot)
