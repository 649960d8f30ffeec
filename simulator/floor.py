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
from rollplan.models.plan import Run
from rollplan.models.plant import Plant
from rollplan.models.state import State, setup_of
from rollplan.simulator.scenario import Scenario
from rollplan.simulator.streams import stream

Process: TypeAlias = Generator[simpy.Event, Any, None]

_SCRAP_EVENNESS = 50
"""Where quantities are fractions, a run's scrap varies as that of so many pieces would."""


@dataclass(frozen=True)
class Happening:
    at: datetime
    event: ev.Event


class Floor:
    def __init__(self, plant: Plant, state: State, scenario: Scenario, seed: int) -> None:
        self.plant, self.state, self.scenario, self.seed = plant, state, scenario, seed
        self.period = state.period
        self.hours = plant.calendar.hours(self.period)
        self.env = simpy.Environment()
        self.closing = self.env.timeout(self.hours + 2 * TOLERANCE)
        """A valid plan may overrun its hours by the tolerance."""
        self.happenings: list[Happening] = []
        self.unfinished: list[Run] = []
        self.stations = {name: Station(self, name) for name in plant.resources}

    def report(self, event: ev.Event) -> None:
        at = self.plant.calendar.moment(self.period, self.env.now, ending=True)
        self.happenings.append(Happening(at, event))

    def leave(self, run: Run, made: float = 0.0) -> None:
        """Notes what the period leaves undone of a run."""
        if run.quantity - made > TOLERANCE:
            self.unfinished.append(replace(run, quantity=run.quantity - made))


class Station:
    """A furnace, machine or line. It breaks down at random, whether it is working or not."""

    def __init__(self, floor: Floor, name: str) -> None:
        self.name, self._floor = name, floor
        has_setup = name not in floor.plant.machines
        self.holds = setup_of(floor.plant, floor.state, name).holds if has_setup else None
        self._up = name not in floor.state.down
        self._change = floor.env.event()
        floor.env.process(self._break_down())

    def work(self, hours: float) -> Generator[simpy.Event, Any, float]:
        """Works for so long, pausing for repairs. Returns the hours done when the period closes."""
        env, done = self._floor.env, 0.0
        while not self._floor.closing.processed:
            if not self._up:
                yield self._change | self._floor.closing
                continue
            began, finish = env.now, env.timeout(max(0.0, hours - done))
            if finish in (yield finish | self._change | self._floor.closing):
                return hours
            done += env.now - began
        return done

    def change_over(self, to: str) -> None:
        if to != self.holds:
            self.holds = to
            self._floor.report(ev.ChangedOver(self.name, to))

    def put_out(self, item: str, units: float) -> None:
        """Reports units made, of which some may be scrap."""
        floor, rate, bad = self._floor, self._floor.scenario.scrap, 0.0
        if rate and KINDS[floor.plant.kind].whole_units:
            bad = float(self._luck.binomial(round(units), rate))
        elif rate:
            bad = units * self._luck.binomial(_SCRAP_EVENNESS, rate) / _SCRAP_EVENNESS
        if units > bad:
            floor.report(ev.Produced(self.name, item, units - bad))
        if bad:
            floor.report(ev.Scrapped(self.name, item, bad))

    @cached_property
    def _luck(self) -> np.random.Generator:
        return stream(self._floor.seed, "scrap", self.name, self._floor.period)

    def _break_down(self) -> Process:
        floor, env, scenario = self._floor, self._floor.env, self._floor.scenario
        if not self._up:
            until, calendar = floor.state.down[self.name], floor.plant.calendar
            if until is not None and until >= calendar.ends(floor.period):
                return
            yield env.timeout(calendar.hours_before(floor.period, until) if until else floor.hours)
            self._switch(ev.ResourceUp(self.name))
        if not scenario.mttr_hours:
            return
        random = stream(floor.seed, "breakdowns", self.name, floor.period)
        while (wait := random.exponential(scenario.mtbf_hours)) < floor.hours - env.now:
            yield env.timeout(wait)
            repair = random.exponential(scenario.mttr_hours)
            self._switch(ev.ResourceDown(self.name, self._when(env.now + repair)))
            if repair > floor.hours - env.now:
                return
            yield env.timeout(repair)
            self._switch(ev.ResourceUp(self.name))

    def _when(self, hour: float) -> datetime:
        """The moment at which so many working hours from the period's start have passed."""
        calendar, period = self._floor.plant.calendar, self._floor.period
        while hour >= calendar.hours(period) and period < self._floor.period + 1000:
            hour, period = hour - calendar.hours(period), period + 1
        return calendar.moment(period, hour)

    def _switch(self, event: ev.ResourceDown | ev.ResourceUp) -> None:
        self._up = isinstance(event, ev.ResourceUp)
        self._floor.report(event)
        change, self._change = self._change, self._floor.env.event()
        change.succeed()
