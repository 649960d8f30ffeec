"""One period on the shop floor, in working hours: what all kinds of plant share."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import simpy

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.kinds import KINDS
from rollplan.models.limits import LimitsLeft
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.models.state import State, setup_of
from rollplan.models.working_time.spans import merged, overlap
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.stoppages import stoppages
from rollplan.simulator.streams import stream

Process: TypeAlias = Generator[simpy.Event, Any, None]
Work: TypeAlias = Generator[simpy.Event, Any, float]

_SCRAP_EVENNESS = 50
"""Where quantities are fractions, a run's scrap varies as that of so many pieces would."""


@dataclass(frozen=True, slots=True)
class TimedEvent:
    """An event with the moment at which it happened."""

    at: datetime
    event: ev.Event


class Floor:
    """The shop floor during one simulated period: its clock, its stations and its events."""

    def __init__(self, scenario: Scenario, state: State, seed: int) -> None:
        self.scenario, self.plant, self.state, self.seed = scenario, scenario.plant, state, seed
        self.period = state.period
        self.hours = self.plant.calendar.hours(self.period)
        self.closing = self.hours + 2 * TOLERANCE
        """A valid plan may overrun its hours by the tolerance."""
        self.env = simpy.Environment()
        self.unfinished: list[ev.Unfinished] = []
        """For the next period."""
        self._reports: list[tuple[float, ev.Event]] = []
        self.limits = LimitsLeft(Problem.of(self.plant, state, 1))
        self.stations = {name: Station(self, name) for name in self.plant.resources}

    @property
    def closed(self) -> bool:
        return self.env.now >= self.closing - 1e-9

    def carried(self, work: str, resource: str | None = None) -> dict[str, float]:
        """By subject: what the last period left of one kind of work."""
        return {
            each.subject: each.amount
            for each in self.state.unfinished
            if each.work == work and resource in (None, each.resource)
        }

    def within_limits(self, runs: list[Run]) -> list[Run]:
        """The oldest work comes first, and what the period's limits leave no room for waits."""
        if not self.plant.limits_quantities:
            return runs
        allowed = []
        for run in sorted(runs, key=lambda run: (run.period, run.slot)):
            room = self.limits.room(run.item, self.period)
            units = run.quantity if run.quantity <= room + TOLERANCE else room
            units = units // 1 if self.plant.lines else units
            self.limits.add(run.item, self.period, units)
            allowed += (
                [replace(run, quantity=units)] if units > TOLERANCE or not run.quantity else []
            )
        return allowed

    def pass_time(self, hours: float) -> Work:
        """Returns the hours that passed before the period closed."""
        passed = max(0.0, min(hours, self.closing - self.env.now))
        yield self.env.timeout(passed)
        return passed

    def report(self, event: ev.Event, hour: float | None = None) -> None:
        self._reports.append((self.env.now if hour is None else hour, event))

    def timed_events(self) -> list[TimedEvent]:
        """All that the period saw, in time order, once its processes have run."""
        for station in self.stations.values():
            self.report(station.time_spent(), self.closing)
        if tuple(self.unfinished) != self.state.unfinished:
            self.report(ev.CarriedOver(tuple(self.unfinished)), self.closing)
        moment = self.plant.calendar.moment
        times = {hour: moment(self.period, hour, ending=True) for hour in dict(self._reports)}
        in_order = sorted(self._reports, key=lambda report: report[0])
        return [TimedEvent(times[hour], event) for hour, event in in_order]


class Station:
    """A furnace, machine, line or tank."""

    def __init__(self, floor: Floor, name: str) -> None:
        self.name, self._floor = name, floor
        self.holds = setup_of(floor.plant, floor.state, name).holds
        self.spent = {"working": 0.0, "changing_over": 0.0}
        before = floor.plant.calendar.hours_before
        self._off_duty = floor.plant.calendar.off_duty(floor.period, name)
        downtime = (
            (before(floor.period, stop.start), before(floor.period, stop.end))
            for stop in floor.state.downtime
            if stop.resource == name
        )
        self.planned_stops = merged([*downtime, *self._off_duty])
        surprises = stoppages(floor.scenario, floor.state, name, floor.seed)
        for stop in surprises:
            if stop.start or floor.state.down.get(name, "up") not in (stop.until, None):
                floor.report(ev.ResourceDown(name, stop.until), stop.start)
            if stop.end <= floor.hours:
                floor.report(ev.ResourceUp(name), stop.end)
        spans = [*self.planned_stops, *((stop.start, stop.end) for stop in surprises)]
        self.stops = [(a, floor.closing if b >= floor.hours else b) for a, b in merged(spans)]

    def until_up(self) -> Process:
        now = self._floor.env.now
        for start, end in self.stops:
            if start <= now < end:
                yield from self._floor.pass_time(end - now)

    def work(self, hours: float, task: str = "working") -> Work:
        """Works for so long, pausing for repairs. Returns the hours done when the period closes."""
        floor, clock, left = self._floor, self._floor.env.now, hours
        for start, end in [*self.stops, (floor.closing, floor.closing)]:
            overrun = 2 * TOLERANCE if self._off_duty and clock < start < floor.closing else 0.0
            if end > clock and clock + left > start + overrun:
                left, clock = left - max(0.0, start - clock), end
        yield from floor.pass_time(clock + left - floor.env.now)
        done = hours - left if clock >= floor.closing else hours
        self.spent[task] += done
        return done

    def change_over(self, to: str) -> None:
        if to != self.holds:
            self.holds = to
            self._floor.report(ev.ChangedOver(self.name, to))

    def put_out(self, item: str, units: float) -> None:
        """Reports units made, of which some may be scrap."""
        floor, rate, bad = self._floor, self._floor.scenario.scrap_of(item), 0.0
        if rate and KINDS[floor.plant.kind].whole_units:
            bad = float(self._scrap.binomial(round(units), rate))
        elif rate:
            bad = units * self._scrap.binomial(_SCRAP_EVENNESS, rate) / _SCRAP_EVENNESS
        if units > bad:
            floor.report(ev.Produced(self.name, item, units - bad))
        if bad:
            floor.report(ev.Scrapped(self.name, item, bad))

    def time_spent(self) -> ev.TimeSpent:
        down = sum(min(end, self._floor.hours) - start for start, end in self.stops)
        down = max(0.0, down - overlap(self._off_duty, 0.0, self._floor.hours))
        return ev.TimeSpent(self.name, self.spent["working"], self.spent["changing_over"], down)

    @cached_property
    def luck(self) -> np.random.Generator:
        """For how long its work takes, and whether a heat is lost."""
        return stream(self._floor.seed, "pace", self.name, self._floor.period)

    @cached_property
    def _scrap(self) -> np.random.Generator:
        return stream(self._floor.seed, "scrap", self.name, self._floor.period)
