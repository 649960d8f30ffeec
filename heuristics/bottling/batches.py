"""A bottling plant's batches, which are lots: the room that they need, and how much still fits."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import zip_longest

from rollplan.models.amounts import TOLERANCE
from rollplan.models.limits import LimitsLeft
from rollplan.models.lot_sizes import LotSize, lot_sizes
from rollplan.models.plan import Run
from rollplan.models.problem import Problem, Reserve
from rollplan.models.timing.tank_timetable import TankTimetable
from rollplan.models.timing.timetable import run_hours


def batch_of(run: Run) -> tuple[str, int, int]:
    return run.resource, run.period, run.slot


def reserve(problem: Problem, batch: list[Run]) -> dict[str, Reserve]:
    """With the longest changeover to it, since what will run before it is not known."""
    plant, (lot,) = problem.plant, batch
    changing = max(plant.changeover(lot.resource, item, lot.item).hours for item in plant.items)
    return {lot.resource: Reserve(run_hours(plant, lot) + changing, 1)}


def trim(problem: Problem, runs: list[Run]) -> list[Run]:
    sizes = lot_sizes(problem.plant)
    runs = _within_the_limits(problem, [x for x in runs if x.item in sizes.get(x.resource, ())])
    while True:
        kept = []
        for line in sizes:
            own = (run for run in runs if run.resource == line)
            lots = sorted(own, key=lambda lot: (lot.period, lot.slot))
            while (
                fewer := _fitting(problem, line, sizes[line], _without_idle_changeovers(lots))
            ) != lots:
                lots = fewer
            kept += lots
        if not problem.plant.tanks or (runs := _one_cut_for_the_tanks(problem, kept)) is kept:
            return kept


def _within_the_limits(problem: Problem, runs: list[Run]) -> list[Run]:
    limits, kept = LimitsLeft(problem), []
    for run in sorted(runs, key=lambda run: (run.hold != "pinned", run.slot)):
        units = min(run.quantity, limits.room(run.item, run.period)) // 1
        if (units := problem.plant.items[run.item].rounded_down(units)) or not run.quantity:
            limits.add(run.item, run.period, units)
            kept.append(replace(run, quantity=units))
    return kept if problem.plant.limits_quantities else runs


def _one_cut_for_the_tanks(problem: Problem, lots: list[Run]) -> list[Run]:
    """The first lot that ends too late is cut, or in place of a pinned one a lot that delays it."""
    timed = TankTimetable(problem).add_all(lots)
    at = next((at for at, lot in enumerate(timed) if lot.overrun > TOLERANCE), None)
    if at is None:
        return lots
    victim, hours = timed[at].run, timed[at].overrun
    if victim.hold == "pinned":
        before = [
            x.run for x in timed[:at] if x.run.period == victim.period and x.run.hold != "pinned"
        ]
        own = [run for run in before if run.resource == victim.resource]
        waits = timed[at].waits > TOLERANCE  # Then no cut on its own line brings it forward.
        in_its_tank = [run for run in before if waits and run.tank == victim.tank]
        victim = next(reversed(in_its_tank or own or before), victim)
    lost = min(hours * problem.plant.rates[victim.item, victim.resource].per_hour, victim.quantity)
    units = problem.plant.items[victim.item].rounded_down(victim.quantity - math.ceil(lost))
    place = victim.resource, victim.period, victim.slot
    return [
        replace(lot, quantity=units) if batch_of(lot) == place else lot
        for lot in lots
        if units or batch_of(lot) != place
    ]


def _without_idle_changeovers(lots: list[Run]) -> list[Run]:
    return [
        lot
        for lot, following in zip_longest(lots, lots[1:])
        if lot.quantity
        or (following and following.item == lot.item and following.period > lot.period)
    ]


def _fitting(problem: Problem, line: str, sizes: dict[str, LotSize], lots: list[Run]) -> list[Run]:
    """Each lot gets the time that is left once the pinned lots after it have theirs."""
    plant, setup = problem.plant, problem.setup(line)
    held, unused, kept = setup.holds, setup.unused, []
    spent: dict[int, float] = defaultdict(float)
    count: dict[int, int] = defaultdict(int)
    pinned = [lot for lot in lots if lot.hold == "pinned"]
    for lot in lots:
        period, size = lot.period, sizes[lot.item]
        pins = [pin for pin in pinned if pin.period == period and pin.slot > lot.slot]
        pins = [] if lot.hold == "pinned" else pins
        changing = plant.changeover(line, held, lot.item).hours
        hours = problem.hours(line, period) - spent[period] - changing + TOLERANCE / 2
        for before, pin in zip([lot, *pins], pins, strict=False):
            hours -= plant.changeover(line, before.item, pin.item).hours + run_hours(plant, pin)
        most = problem.lots(line, period)
        if hours < 0 or (most is not None and count[period] + len(pins) >= most):
            continue
        rate, first = plant.rates[lot.item, line].per_hour, unused or lot.item != held
        units = min(
            round(lot.quantity), size.step * math.floor(hours * rate / size.step), size.most
        )
        if lot.quantity and units < (size.first if first else size.least):
            continue
        kept.append(replace(lot, quantity=units))
        spent[period] += changing + units / rate
        count[period] += 1
        held, unused = lot.item, first and not units
    return kept
