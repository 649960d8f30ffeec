"""A week of a plan by day: what is made, how busy each resource is, and what is due."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Literal

from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.models.timing.timetable import run_hours
from rollplan.models.working_time.spans import Span, merged, overlap
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.days import day_parts


def _by_day() -> dict[date, float]:
    return defaultdict(float)


@dataclass
class Load:
    """What each day takes of a resource or a limit, and what it has."""

    name: str
    unit: Literal["heats", "weight", "hours", "limit"]
    used: dict[date, float] = field(default_factory=_by_day)
    most: dict[date, float] = field(default_factory=_by_day)

    def is_over(self, day: date) -> bool:
        """As after a breakdown that the plan has not seen."""
        return self.used[day] > 1.005 * self.most[day] + TOLERANCE


@dataclass
class Output:
    """What each day makes of an item, an alloy or a syrup."""

    name: str
    amounts: dict[date, float] = field(default_factory=_by_day)
    """An item's units, or a material's weight."""
    slots: dict[date, set[tuple[str, int, int]]] = field(default_factory=lambda: defaultdict(set))

    @property
    def total(self) -> float:
        return sum(self.amounts.values())


class Week:
    """Some periods of a board. Work that takes several days is shared among them by its hours."""

    def __init__(self, board: Board, periods: range, planned_at: datetime | None = None) -> None:
        """The hours before `planned_at` were not the plan's to use, so they count for nothing."""
        self._board, self._plant, self.periods = board, board.plant, periods
        self._problem = Problem(board.plant, board.state, board.periods, planned_at)
        self._parts = {period: day_parts(board.plant.calendar, period) for period in periods}
        self.days = sorted({part.day for parts in self._parts.values() for part in parts})

    @cached_property
    def items(self) -> list[Output]:
        """In the order of the plant's files."""
        found = {name: Output(name) for name in self._plant.items}
        for run, day, quantity in self._made():
            found[run.item].amounts[day] += quantity
        return [output for output in found.values() if output.amounts]

    @cached_property
    def materials(self) -> list[Output]:
        found = {name: Output(name) for name in self._plant.materials}
        for run, day, quantity in self._made():
            if output := found.get(run.material or ""):
                output.amounts[day] += quantity * self._plant.items[run.item].weight
                output.slots[day].add((run.resource, run.period, run.slot))
        return [output for output in found.values() if output.amounts]

    @cached_property
    def loads(self) -> list[Load]:
        plant = self._plant
        return [
            *(
                self._melting(name) if plant.machines else self._heats(name)
                for name in plant.furnaces
            ),
            *self._limits(),
            *map(self._running, (*plant.machines, *plant.lines)),
            *map(self._holding, plant.tank_names),
        ]

    @property
    def has_overload(self) -> bool:
        return any(load.is_over(day) for load in self.loads for day in self.days)

    @cached_property
    def due(self) -> tuple[Counter[date], Counter[date]]:
        """The order lines due on each day, and the late ones. The first day has the overdue."""
        due, late = Counter[date](), Counter[date]()
        first = self._board.periods[0]
        for outlook in self._board.outlooks.values():
            if parts := self._parts.get(max(first, outlook.line.due)):
                day = parts[0 if outlook.line.due < first else -1].day
                due[day] += 1
                late[day] += self._board.status_of(outlook) == "late"
        return due, late

    @cached_property
    def _slots(self) -> list[tuple[Slot, dict[date, float]]]:
        own = (slot for slot in self._board.slots if slot.first.period in self.periods)
        return [(slot, self._shares_of(slot.first)) for slot in own]

    def _made(self) -> Iterator[tuple[Run, date, float]]:
        for slot, shares in self._slots:
            for run in slot.runs:
                done, before = 0.0, 0.0
                for day, share in shares.items():
                    done += run.quantity * share
                    so_far = round(done) if self._board.kind.whole_units else done
                    if so_far > before:
                        yield run, day, so_far - before
                    before = so_far

    def _shares_of(self, run: Run) -> dict[date, float]:
        """A heat belongs whole to the day on which it begins."""
        parts, before = self._parts[run.period], self._plant.calendar.hours_before
        if len(parts) == 1 or not run.start or not run.end:
            return {parts[0].day: 1.0}
        start, end = before(run.period, run.start), before(run.period, run.end)
        if run.resource in self._plant.furnaces:
            end = start
        own = [(max(a, start), min(b, end)) for a, b in self._free(run.resource, run.period)]
        begun = next((part for part in parts if start < part.end - 1e-3), parts[-1])
        return self._shares(run.period, own) or {begun.day: 1.0}

    def _shares(self, period: int, spans: list[Span]) -> dict[date, float]:
        hours = {x.day: overlap(spans, x.start, x.end) for x in self._parts[period]}
        total = sum(hours.values())
        return {day: own / total for day, own in hours.items() if own > TOLERANCE}

    def _free(self, resource: str, period: int) -> list[Span]:
        return self._problem.free_stretches(resource, period)

    def _on(self, resource: str) -> Iterator[tuple[Slot, dict[date, float]]]:
        return (each for each in self._slots if each[0].first.resource == resource)

    def _heats(self, furnace: str) -> Load:
        """Those under way, and as many as fit after them."""
        load, before = Load(furnace, "heats"), self._plant.calendar.hours_before
        heats = (slot.first for slot, _ in self._on(furnace))
        ends = [before(x.period, x.end) for x in heats if x.hold == "under_way" and x.end]
        problem = replace(self._problem, busy={furnace: max(ends, default=0.0)})
        for period in self.periods:
            shares = self._shares(period, self._free(furnace, period))
            _add(load.most, shares, problem.heats(furnace, period))
        for slot, shares in self._on(furnace):
            _add(load.used, shares, 1)
            _add(load.most, shares, slot.first.hold == "under_way")
        return load

    def _melting(self, furnace: str) -> Load:
        load = Load(furnace, "weight")
        for period in self.periods:
            shares = self._shares(period, self._free(furnace, period))
            _add(load.most, shares, self._problem.melt(furnace, period))
        for slot, shares in self._slots:
            _add(load.used, shares, slot.weight)
        return load

    def _limits(self) -> Iterator[Load]:
        loads = {limit.name: Load(limit.name, "limit") for limit in self._plant.limits}
        for period in self.periods if loads else ():
            shares = self._shares(period, [(0.0, self._plant.calendar.hours(period))])
            for use in self._board.limits(period):
                _add(loads[use.name].used, shares, use.used)
                _add(loads[use.name].most, shares, use.most)
        yield from loads.values()

    def _hours(self, resource: str) -> Load:
        load = Load(resource, "hours")
        for period, parts in self._parts.items():
            for part in parts:
                load.most[part.day] += overlap(self._free(resource, period), part.start, part.end)
        return load

    def _running(self, resource: str) -> Load:
        """With the changeovers."""
        load, calendar = self._hours(resource), self._plant.calendar
        for slot, shares in self._on(resource):
            run = slot.first
            _add(load.used, shares, sum(run_hours(self._plant, each) for each in slot.runs))
            if slot.after and run.start:
                hours = self._plant.changeover(resource, slot.after, run.item).hours
                start = calendar.hours_before(run.period, run.start)
                _add(load.used, self._shares(run.period, [(start - hours, start)]) or shares, hours)
        return load

    def _holding(self, tank: str) -> Load:
        """From the cleaning for a batch to the end of its lot, which may be in a later period."""
        load, before = self._hours(tank), self._plant.calendar.hours_before
        lots = [slot.first for slot in self._board.slots if slot.first.tank == tank]
        times = [(lot.tank_start, lot.end) for lot in lots if lot.tank_start and lot.end]
        for period, parts in self._parts.items():
            held = merged((before(period, start), before(period, end)) for start, end in times)
            for start, end in self._free(tank, period):
                for part in parts:
                    load.used[part.day] += overlap(held, max(start, part.start), min(end, part.end))
        return load


def _add(totals: dict[date, float], shares: dict[date, float], amount: float) -> None:
    for day, share in shares.items():
        totals[day] += amount * share
