"""Earliest due first in a bottling plant."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import NamedTuple

from rollplan.heuristics.search.worklist import Worklist
from rollplan.models.jobs import Need
from rollplan.models.lot_sizes import LotSize, lot_sizes
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.models.timing.tank_timetable import TankTimetable

_ATTEMPTS = 12


class _Place(NamedTuple):
    """Where an item would go in a line's sequence, and what that adds in changeovers."""

    cost: float
    hours: float
    at: int | None
    """None: the item has its campaign already."""


_IN_ITS_CAMPAIGN = _Place(0.0, 0.0, None)


@dataclass
class _Line:
    """A line's campaigns in one period."""

    problem: Problem
    name: str
    period: int
    sizes: dict[str, LotSize]
    held: str | None
    unused: bool
    hours: float
    lots: float
    """The hours and the lots that are still free."""
    known: dict[tuple[str | None, ...], dict[str, _Place]]
    """Each item's best place, by the line, its setup and its sequence. Drafts share it."""
    order: list[str] = field(default_factory=list)
    units: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._places = self._known_places()

    def _known_places(self) -> dict[str, _Place]:
        return self.known.setdefault((self.name, self.held, *self.order), {})

    def place_for(self, item: str) -> _Place | None:
        """Where `item` adds least to the changeovers. None: there is no time for any more of it."""
        size = self.sizes[item]
        if item in self.units:
            place, least = _IN_ITS_CAMPAIGN, size.step
        else:
            if item not in self._places:
                self._places[item] = self._best_place(item)
            place, least = self._places[item], size.floor(1, self.is_first(item))
        return place if self._in_time(item, place) >= least - 0.5 else None

    def _in_time(self, item: str, place: _Place) -> float:
        return (self.hours - place.hours) * self.problem.plant.rates[item, self.name].per_hour

    def _best_place(self, item: str) -> _Place:
        """The item held comes first."""
        carried = bool(self.order) and self.order[0] == self.held
        places = [0] if item == self.held else range(len(self.order), carried - 1, -1)
        return min((self._detour(item, at) for at in places), key=lambda place: place[:2])

    def _detour(self, item: str, at: int) -> _Place:
        change = partial(self.problem.plant.changeover, self.name)
        before = self.order[at - 1] if at else self.held
        to = change(before, item)
        if at == len(self.order):
            return _Place(to.cost, to.hours, at)
        on, saved = change(item, self.order[at]), change(before, self.order[at])
        return _Place(to.cost + on.cost - saved.cost, to.hours + on.hours - saved.hours, at)

    def is_first(self, item: str) -> bool:
        return item != self.held or self.unused

    def add(self, item: str, place: _Place, units: int) -> None:
        size, made = self.sizes[item], self.units.get(item, 0)
        if place.at is not None:
            self.order.insert(place.at, item)
            self._places = self._known_places()
        self.units[item] = made + units
        self.hours -= place.hours + units / self.problem.plant.rates[item, self.name].per_hour
        self.lots -= size.count(made + units) - size.count(made)

    def fit(self, item: str, place: _Place, wanted: int, allowed: float) -> int:
        """The units to add for `wanted`: more to reach a minimum, fewer where the line is full."""
        size, made = self.sizes[item], self.units.get(item, 0)
        in_time = self._in_time(item, place)
        room = min(made + min(in_time + 1e-7, allowed), (self.lots + size.count(made)) * size.most)
        most = size.step * math.floor(room / size.step)
        total = min(made + wanted, most)
        if total <= made or size.floor(1, self.is_first(item)) > size.most:
            return 0
        total = max(total, size.floor(size.count(total), self.is_first(item)))
        return max(0, (total if total <= most else (size.count(total) - 1) * size.most) - made)

    def runs(self) -> list[Run]:
        lots = []
        for item in self.order:
            size = self.sizes[item]
            firsts = [self.is_first(item)] + [False] * (size.count(self.units[item]) - 1)
            lots += [(item, units) for units in size.split(self.units[item], firsts)]
        return [Run(self.name, self.period, slot, None, *lot) for slot, lot in enumerate(lots, 1)]


def earliest_due(work: Worklist, reach: int) -> list[Run]:
    """Each period first fills what is due, in due order, each item where it is cheapest.

    Later orders then join a campaign while holding them costs less than its changeover. Spare
    time starts on what is due within `reach` periods.
    """
    problem, sizes = work.problem, lot_sizes(work.problem.plant, gapless=True)
    setups = {line: (problem.setup(line).holds, problem.setup(line).unused) for line in sizes}
    timetable, runs = TankTimetable(problem) if problem.plant.tanks else None, []
    tanks = problem.plant.tanks
    known: dict[tuple[str | None, ...], dict[str, _Place]] = {}

    def draft(hours: dict[str, float]) -> list[_Line]:
        lines = []
        for name in sizes:
            lots = problem.lots(name, work.period)
            (held, unused), free = setups[name], (hours[name], math.inf if lots is None else lots)
            lines.append(_Line(problem, name, work.period, sizes[name], held, unused, *free, known))
        _fill_lines(work, lines, reach)
        return lines

    for period in work.periods():
        hours = {name: problem.hours(name, period) for name in sizes}
        if timetable and (usable := timetable.usable(period)) != tanks and usable:
            tanks, sizes = usable, lot_sizes(replace(problem.plant, tanks=usable), gapless=True)
        if timetable:
            lines, timetable = _within_the_tanks(work, timetable, draft, hours)
        else:
            lines = draft(hours)
        for line in lines:
            runs += line.runs()
            if line.order:
                setups[line.name] = line.order[-1], False
    return runs


def _within_the_tanks(
    work: Worklist,
    timetable: TankTimetable,
    draft: Callable[[dict[str, float]], list[_Line]],
    hours: dict[str, float],
) -> tuple[list[_Line], TankTimetable]:
    """Drafts the period again, with fewer hours for the lines that batches hold up too long."""
    restore = work.saved()
    for attempt in count():
        lines = draft(hours)
        runs = [run for line in lines for run in line.runs()]
        overruns = (trial := timetable.copy()).overruns(work.period, runs)
        if not (late := [line for line in lines if overruns[line.name] > 1e-7]):
            break
        for line in late:
            used = hours[line.name] - line.hours
            cut = min(overruns[line.name], used / 2) + used * 0.01 * attempt**1.5
            hours[line.name] = used - cut if attempt < _ATTEMPTS else 0.0
        restore()
    return lines, trial


def _fill_lines(work: Worklist, lines: list[_Line], reach: int) -> None:
    problem, worth = work.problem, defaultdict[str, float](float)
    for need in work.due_within(0):
        worth[need.line.item] += _fill(work, lines, need, opening=True)
    for need in work.due_within(len(problem.periods)):
        item, ahead = need.line.item, work.due(need) - work.period
        if 0 < ahead <= reach:
            worth[item] += _fill(work, lines, need, opening=True)
        elif ahead > 0:
            worth[item] -= need.missing * problem.plant.items[item].holding_cost * ahead
            if worth[item] >= 0:
                _fill(work, lines, need, opening=False)


def _fill(work: Worklist, lines: list[_Line], need: Need, *, opening: bool) -> float:
    """Makes what it can of a need, `opening` campaigns or not. Returns their changeover costs."""
    item, plant = need.line.item, work.problem.plant
    options = [
        (line, place)
        for line in (lines if need.missing else ())
        if item in (line.sizes if opening and line.lots else line.units)
        and (place := line.place_for(item))
    ]

    def cost(option: tuple[_Line, _Place]) -> float:
        return option[1].cost + need.missing * plant.unit_cost(item, option[0].name, work.period)

    spent = 0.0
    for line, place in sorted(options, key=cost) if len(options) > 1 else options:
        if not need.missing:
            break
        allowed = work.limits.room(item, work.period)
        units = line.fit(item, place, math.floor(work.wanted(need)), allowed)
        if units and work.has_room(need, units):
            line.add(item, place, units)
            work.make(need, units)
            spent += place.cost
    return spent
