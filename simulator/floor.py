"""A period on the shop floor, or a part of one, in working hours: what all kinds of plant share."""

from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import simpy

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.limits import LimitsLeft
from rollplan.models.plan import Run
from rollplan.models.problem import Problem
from rollplan.models.state import State, setup_of
from rollplan.models.working_time.spans import Span, merged, overlap
from rollplan.simulator.pairing import draw_number
from rollplan.simulator.progress import Progress, Report
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scrap import output
from rollplan.simulator.streams import stream

Process: TypeAlias = Generator[simpy.Event, Any, None]
Work: TypeAlias = Generator[simpy.Event, Any, float]


class Floor:
    """The shop floor while it follows one plan: its clock, its stations and its reports.

    It goes on from `before`, or from the period's start, `until` an hour or the period's end.
    """

    def __init__(
        self,
        scenario: Scenario,
        state: State,
        seed: int,
        stoppages: dict[str, list[Span]],
        before: Progress | None,
        until: float | None,
    ) -> None:
        self.scenario, self.plant, self.state, self.seed = scenario, scenario.plant, state, seed
        self.period = state.period
        self.hours = self.plant.calendar.hours(self.period)
        self.period_end = self.hours + 2 * TOLERANCE
        """A valid plan may overrun its hours by the tolerance."""
        self.closing, self.ends_period = self.period_end if until is None else until, until is None
        self.before = before or Progress(unfinished=list(state.unfinished))
        self.after = Progress(self.closing, begun=dict(self.before.begun))
        self.env = simpy.Environment(self.before.hour)
        self.reports = list(self.before.coming)
        self.limits = LimitsLeft(Problem.of(self.plant, state, 1))
        for made in self.before.in_hand():
            self.limits.add(made.item, self.period, made.quantity)
        self.stations = {name: Station(self, name, spans) for name, spans in stoppages.items()}

    @property
    def closed(self) -> bool:
        return self.env.now >= self.closing - 1e-9

    def carried(self, work: str, resource: str | None = None) -> dict[str, float]:
        """By subject: what was left of one kind of work when this floor took over."""
        found: dict[str, float] = defaultdict(float)
        for each in self.before.unfinished:
            if each.work == work and resource in (None, each.resource):
                found[each.subject] += each.amount
        return dict(found)

    def keep_moulds(self, moulds: Iterable[tuple[str, float]]) -> None:
        """They wait for another period only while their item is on order."""
        ordered = {line.item for line in self.state.orders.values()} if self.ends_period else None
        self.after.unfinished += (
            ev.Unfinished("moulds", "", item, count)
            for item, count in sorted(moulds)
            if count > TOLERANCE and (ordered is None or item in ordered)
        )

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
        """Returns the hours that passed before the floor closed."""
        passed = max(0.0, min(hours, self.closing - self.env.now))
        yield self.env.timeout(passed)
        return passed

    def report(self, event: Report) -> None:
        self.reports.append((self.env.now, event))

    def close(self) -> list[tuple[float, ev.Event]]:
        """All that it reports, with the hours, once its processes have run.

        Only a period's end tells the planner what is unfinished. During one, as in a real plant,
        the plan's times have to serve.
        """
        last, stations = self.closing + 1e-9, self.stations.values()
        told: list[tuple[float, ev.Event]] = [x for x in self.reports if x[0] <= last]
        self.after.coming = [x for x in self.reports if x[0] > last]
        self.after.spent = {station.name: station.spent for station in stations}
        if self.ends_period:
            told += ((self.closing, station.time_spent()) for station in stations)
        unfinished = tuple(self.after.unfinished) if self.ends_period else ()
        if unfinished != self.state.unfinished:
            told.append((last, ev.CarriedOver(unfinished)))
        return told


class Station:
    """A furnace, machine, line or tank."""

    def __init__(self, floor: Floor, name: str, stoppages: list[Span]) -> None:
        self.name, self._floor = name, floor
        self.holds = setup_of(floor.plant, floor.state, name).holds
        for _, event in floor.before.coming:
            if isinstance(event, ev.ChangedOver) and event.resource == name:
                self.holds = event.to
        before = floor.plant.calendar.hours_before
        self._off_duty = floor.plant.calendar.off_duty(floor.period, name)
        downtime = (
            (before(floor.period, stop.start), before(floor.period, stop.end))
            for stop in floor.state.downtime
            if stop.resource == name
        )
        self.planned_stops = merged([*downtime, *self._off_duty])
        spans = merged([*self.planned_stops, *stoppages])
        self.stops = [(a, floor.period_end if b >= floor.hours else b) for a, b in spans]
        self._waits = [(a, min(b, floor.closing)) for a, b in self.stops if a < floor.closing]
        self.spent = {"working": 0.0, "changing_over": 0.0, "down": 0.0}
        self.spent |= floor.before.spent.get(name, {})
        played = floor.before.hour, min(floor.closing, floor.hours)
        if self.stops:
            down = overlap(self.stops, *played) - overlap(self._off_duty, *played)
            self.spent["down"] += max(0.0, down)

    def until_up(self) -> Process:
        now = self._floor.env.now
        for start, end in self.stops:
            if start <= now < end:
                yield from self._floor.pass_time(end - now)

    def work(self, hours: float, task: str = "working") -> Work:
        """Works for so long, pausing for repairs. Returns the hours done when the floor closes."""
        floor, clock, left = self._floor, self._floor.env.now, hours
        for start, end in [*self._waits, (floor.closing, floor.closing)]:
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
        for event in output(self._floor.scenario, self._scrap, self.name, item, units):
            self._floor.report(event)

    def time_spent(self) -> ev.TimeSpent:
        spent = self.spent
        return ev.TimeSpent(self.name, spent["working"], spent["changing_over"], spent["down"])

    @cached_property
    def luck(self) -> np.random.Generator:
        """For how long its work takes, and whether a heat is lost."""
        return self._stream("pace")

    @cached_property
    def _scrap(self) -> np.random.Generator:
        return self._stream("scrap")

    def _stream(self, purpose: str) -> np.random.Generator:
        floor, hour = self._floor, self._floor.before.hour
        purpose = f"{purpose} {hour}" if hour else purpose
        return stream(floor.seed, purpose, self.name, draw_number(floor.scenario, floor.period))
