"""Lays a plan out: a band for each period, with a lane for each resource.

Time runs across in working hours, so nights, breaks and holidays take no room.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import NamedTuple

from rollplan.language import _
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.formatting import dated, number

_MOST_BARS, _MOST_BANDS = 400, 14
_TICKS = 8


class Span(NamedTuple):
    """A stretch of time on the chart, in percent of its band's width."""

    left: float
    width: float
    label: str = ""
    material: str | None = None
    fill: float | None = None
    slot: Slot | None = None


class Lane(NamedTuple):
    """One resource's bars in one period."""

    bars: list[Span]
    changeovers: list[Span]
    stops: list[Span]
    off_duty: list[Span]
    batches: list[Span]
    """Of a tank: its cleaning and preparing. Its bars are the lots that it feeds."""

    @property
    def in_use(self) -> bool:
        return bool(self.bars or self.stops or self.batches)


@dataclass(frozen=True)
class Gantt:
    """A Gantt chart of some of a plan's periods."""

    bands: list["Band"]

    @classmethod
    def of(
        cls, board: Board, now: datetime | None = None, first: int = 0, *, every: bool = False
    ) -> "Gantt":
        """As many periods from `first` on as can be drawn quickly, or else `every` one."""
        slots, bands, bars = defaultdict(list), list[Band](), 0
        for slot in board.slots:
            slots[slot.first.period].append(slot)
        problem = Problem(board.plant, board.state, board.periods)
        held = (
            problem.setup(next(iter(board.plant.furnaces))).holds if board.plant.machines else None
        )
        for period in board.periods:
            if period >= first or first not in board.periods:
                bars += len(slots[period])
                if bands and not every and (bars > _MOST_BARS or len(bands) == _MOST_BANDS):
                    break
                bands.append(Band(board, problem, period, slots[period], held, now))
            held = slots[period][0].first.material if slots[period] else held
        return cls(bands)

    @property
    def periods(self) -> range:
        return range(self.bands[0].period, self.bands[-1].period + 1)

    @property
    def lanes(self) -> list[Lane]:
        return [lane for band in self.bands for lane in band.lanes.values()]

    @property
    def materials(self) -> list[str]:
        return sorted({bar.material for lane in self.lanes for bar in lane.bars if bar.material})

    @property
    def most_bars(self) -> int:
        return max((len(lane.bars) for lane in self.lanes), default=0)


class Band:
    """One period of the chart."""

    def __init__(
        self,
        board: Board,
        problem: Problem,
        period: int,
        slots: list[Slot],
        held: str | None,
        now: datetime | None,
    ) -> None:
        """`held` is the alloy that a furnace feeding machines had before."""
        plant, calendar = board.plant, board.plant.calendar
        self.period, self._plant, self._hours = period, plant, calendar.hours(period)
        days = calendar.day_ends(period)[:-1]
        step = math.ceil(self._hours / _TICKS) or 1
        hours = [0.0, *days] if days else [*range(0, math.ceil(self._hours) or 1, step)]
        form = "%a %d" if days else "%H:%M"
        self.ticks = [self._span(h, h, dated(calendar.moment(period, h), form)) for h in hours]
        self.breaks = [self._break(hour) for hour in calendar.breaks(period) if hour not in days]
        lanes = {
            name: Lane(
                [],
                [],
                [self._span(*stop) for stop in problem.lost_hours(name, period)],
                [self._span(*hours) for hours in calendar.off_duty(period, name)],
                [],
            )
            for name in plant.resources
        }
        for slot in slots:
            self._add(lanes[slot.first.resource], slot)
        for slot in board.slots if plant.tanks else ():
            if slot.first.tank in lanes:
                self._add_batch(lanes[str(slot.first.tank)], slot.first)
        if plant.machines and slots:
            (name,), alloy = plant.furnaces, slots[0].first.material
            melt, weight = problem.melt(name, period), sum(slot.weight for slot in slots)
            bar = self._span(0, self._hours, alloy or "")
            lanes[name].bars.append(
                bar._replace(material=alloy, fill=weight / max(melt, weight, 1e-9))
            )
            if held not in (None, alloy):
                lanes[name].changeovers.append(
                    self._span(0, 0, _("After {what}").format(what=held))
                )
        self.lanes = {name: x for name, x in lanes.items() if name in plant.workplaces or x.in_use}
        self.limits = board.limits(period)
        present = now and calendar.begins(period) <= now < calendar.ends(period)
        self.now = (
            self._span(calendar.hours_before(period, now), 0).left if now and present else None
        )

    def _span(self, start: float, end: float, label: str = "") -> Span:
        left, width = (100 * x / (self._hours or 1) for x in (start, max(0.0, end - start)))
        return Span(round(left, 3), round(width, 3), label)

    def _break(self, hour: float) -> Span:
        start, end = (
            self._plant.calendar.moment(self.period, hour, ending=x) for x in (True, False)
        )
        text = _("Break, {start} to {end}").format(start=f"{start:%H:%M}", end=f"{end:%H:%M}")
        return self._span(hour, hour, text)

    def _add(self, lane: Lane, slot: Slot) -> None:
        plant, run = self._plant, slot.first
        if not run.start or not run.end:
            return
        start, end = (plant.calendar.hours_before(run.period, x) for x in (run.start, run.end))
        bar = self._span(start, end, (run.material if slot.capacity else run.item) or "")
        lane.bars.append(bar._replace(material=run.material, fill=slot.fill, slot=slot))
        if slot.after:
            hours = plant.changeover(run.resource, slot.after, run.item).hours * bool(plant.lines)
            text = _("After {what}, {minutes} min") if hours else _("After {what}")
            text = text.format(what=slot.after, minutes=number(60 * hours))
            lane.changeovers.append(self._span(max(0, start - hours), start, text))

    def _add_batch(self, lane: Lane, lot: Run) -> None:
        """A batch may be prepared in the period before its lot."""
        if lot.tank_start and lot.start and lot.end and lot.period >= self.period:
            before = partial(self._plant.calendar.hours_before, self.period)
            begin, start, end = map(before, (lot.tank_start, lot.start, lot.end))
            names = {"syrup": lot.material, "line": lot.resource}
            if start > begin:
                text = _("Prepare {syrup} for {item} on {line}").format(item=lot.item, **names)
                lane.batches.append(self._span(begin, start, text)._replace(material=lot.material))
            if lot.period == self.period:
                bar = self._span(start, end, _("{syrup} to {line}").format(**names))
                tank = next(tank for tank in self._plant.tanks if tank.name == lot.tank)
                fill = lot.quantity * self._plant.items[lot.item].weight / tank.batch.most
                lane.bars.append(bar._replace(material=lot.material, fill=fill))
