"""Lays a plan out on lanes. Time runs in working hours, so nights and holidays take no room."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from rollplan.models.problem import Problem
from rollplan.reports.board import Board, Slot

_MOST_BARS = 500
_BAR = 46
"""Pixels that a bar should have."""


class Span(NamedTuple):
    """In percent of the chart's width."""

    left: float
    width: float
    label: str = ""
    colour: int = 0
    fill: float | None = None
    slot: Slot | None = None


@dataclass
class Lane:
    bars: list[Span] = field(default_factory=list)
    changeovers: list[Span] = field(default_factory=list)
    stops: list[Span] = field(default_factory=list)


class Gantt:
    """It shows as many periods from `first` on as it can draw quickly, or else `every` one."""

    def __init__(
        self, board: Board, now: datetime | None = None, first: int = 0, *, every: bool = False
    ) -> None:
        self._board, self._calendar = board, board.plant.calendar
        first = first if first in board.periods else board.periods.start
        counts, last = Counter(slot.first.period for slot in board.slots), first
        while last + 1 in board.periods and (
            every or sum(counts[t] for t in range(first, last + 2)) <= _MOST_BARS
        ):
            last += 1
        self.periods = range(first, last + 1)
        self._hours = {t: self._calendar.hours(t) for t in self.periods}
        self._total = sum(self._hours.values()) or 1.0
        self.columns = [self._span(t, 0, self._hours[t], board.name(t)) for t in self.periods]
        self.lanes: dict[str, Lane] = {name: Lane() for name in board.plant.resources}
        slots = [slot for slot in board.slots if slot.first.period in self.periods]
        for slot in slots:
            self._add(slot)
        if board.plant.machines:
            self._add_furnace(slots)
        self._add_stops()
        self.materials = sorted({slot.first.material for slot in slots if slot.first.material})
        widths = sorted(bar.width for lane in self.lanes.values() for bar in lane.bars if bar.width)
        usual = min(100 * _BAR / widths[len(widths) // 2], 3 * _BAR * len(widths)) if widths else 0
        self.pixels = round(max(usual, 120 * len(self.periods)))
        self.now = None
        if now and self._calendar.begins(first) <= now < self._calendar.ends(first):
            self.now = self._span(first, self._calendar.hours_before(first, now), 0).left

    def _span(self, period: int, start: float, end: float, label: str = "") -> Span:
        before = sum(hours for t, hours in self._hours.items() if t < period)
        left, width = (100 * x / self._total for x in (before + start, max(0.0, end - start)))
        return Span(round(left, 3), round(width, 3), label)

    def _add(self, slot: Slot) -> None:
        plant, run = self._board.plant, slot.first
        if not run.start or not run.end:
            return
        start, end = (self._calendar.hours_before(run.period, x) for x in (run.start, run.end))
        label = run.material if slot.capacity else run.item
        bar = self._span(run.period, start, end, label or "")
        colour, lane = self._board.colours.get(run.material or "", 0), self.lanes[run.resource]
        lane.bars.append(bar._replace(colour=colour, fill=slot.fill, slot=slot))
        if slot.after and plant.lines:
            change = plant.changeover(run.resource, slot.after, run.item)
            text = f"Changeover from {slot.after}, {change.minutes:g} min"
            lane.changeovers.append(
                self._span(run.period, max(0, start - change.hours), start, text)
            )
        elif slot.after:
            lane.changeovers.append(self._span(run.period, start, start, f"After {slot.after}"))

    def _add_furnace(self, slots: list[Slot]) -> None:
        """Where it feeds machines, its bar shows the period's alloy and the melt used."""
        board, shifts = self._board, defaultdict(list)
        (name,), problem = board.plant.furnaces, Problem(board.plant, board.state, self.periods)
        for slot in slots:
            shifts[slot.first.period].append(slot)
        held = problem.setup(name).holds
        for period, own in sorted(shifts.items()):
            alloy, melt = own[0].first.material or "", problem.melt(name, period)
            bar = self._span(period, 0, self._hours[period], alloy)
            fill = min(1.0, sum(slot.weight for slot in own) / melt) if melt else None
            self.lanes[name].bars.append(bar._replace(colour=self._board.colours[alloy], fill=fill))
            if held not in (None, alloy):
                self.lanes[name].changeovers.append(self._span(period, 0, 0, f"After {held}"))
            held = alloy

    def _add_stops(self) -> None:
        problem = Problem(self._board.plant, self._board.state, self._board.periods or self.periods)
        for name, lane in self.lanes.items():
            lane.stops = [
                self._span(period, start, end, "Down")
                for period in self.periods
                if period in problem.periods
                for start, end in problem.stops(name, period)
            ]
