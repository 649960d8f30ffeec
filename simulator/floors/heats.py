"""A jobbing foundry: moulds are made ahead, and each furnace charges, melts and pours in turn."""

from collections import Counter
from collections.abc import Generator
from typing import Any

import simpy

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run, by_slot
from rollplan.models.timing.heat_times import heat_hours, keeps_heats_whole, most_heats
from rollplan.simulator.floor import Floor, Process
from rollplan.simulator.floors.moulds import MouldingBay
from rollplan.simulator.scenarios.quantities import about_one


def operate(floor: Floor, runs: list[Run], later: list[Run]) -> None:
    bay, timing = MouldingBay(floor), floor.scenario.heats
    now = by_slot(run for run in runs if run.quantity > TOLERANCE)
    ahead = by_slot(run for run in later if run.quantity > TOLERANCE) if bay.in_use else {}
    started = Counter(floor.before.begun)
    shared = simpy.Resource(floor.env, timing.at_once)
    for name in floor.plant.furnaces:
        heats, coming = (
            [h for (on, _, _), h in some.items() if on == name] for some in (now, ahead)
        )
        power = shared if name in timing.shared_power else simpy.Resource(floor.env)
        bay.start(name, heats + coming[: timing.moulds_ahead])
        floor.env.process(_Furnace(floor, name, power, started).run(heats, bay))
    floor.env.run()
    bay.close()
    floor.after.begun = dict(started)


class _Furnace:
    """A furnace as a SimPy process."""

    def __init__(
        self, floor: Floor, name: str, power: simpy.Resource, started: Counter[str]
    ) -> None:
        self._floor, self._timing, self._station = floor, floor.scenario.heats, floor.stations[name]
        self._furnace, self._power, self._started = floor.plant.furnaces[name], power, started
        self._planned = heat_hours(floor.plant, name, floor.period)
        calendar = floor.plant.calendar
        self._days = calendar.day_ends(floor.period) if self._timing.melting else [floor.hours]
        breaks = (
            begin + hour
            for begin, end in zip([0.0, *self._days], self._days, strict=False)
            for hour in self._timing.breaks
            if begin + hour < end
        )
        whole = keeps_heats_whole(floor.plant, name)
        ends = (end for _, end in calendar.stretches(floor.period, name) if whole)
        self._pauses = sorted({*self._days, *breaks, *ends})
        """No heat runs through any of these hours."""
        begins = calendar.begins(floor.period)
        same_day = (begins - calendar.length).date() == begins.date() and floor.period > 1
        self._warm_on = floor.before.warm_on.get(name, 0 if same_day else None)
        self._charged = floor.carried("charge", name)

    def run(self, heats: list[list[Run]], bay: MouldingBay) -> Process:
        """A heat that is lost is melted again at once, and what finds no time waits."""
        floor, name = self._floor, self._furnace.name
        if melting := [at for at, event in floor.before.coming if event.resource == name]:
            with self._power.request() as turn:
                yield turn
                yield floor.env.timeout(max(0.0, max(melting) - floor.env.now))
        for heat in heats:
            alloy = heat[0].material or floor.plant.items[heat[0].item].materials[0]
            weight = sum(run.quantity * floor.plant.items[run.item].weight for run in heat)
            if not self._takes_its_moulds(heat):
                bay.passed_over(heat)
                continue
            poured: bool | None = False
            while poured is False and self._may_start():
                yield from self._charge(alloy)
                if bay.in_use:
                    yield bay.ready(heat)
                poured = yield from self._melt(alloy, weight)
            if not poured:
                for run in heat:
                    floor.limits.add(run.item, floor.period, -run.quantity)
                break
            floor.report(ev.Melted(name, alloy, weight))
            for run in heat:
                self._station.put_out(run.item, run.quantity)
            bay.poured(heat)
        floor.after.warm_on[name] = self._warm_on
        floor.after.unfinished += (
            ev.Unfinished("charge", name, *each) for each in self._charged.items()
        )

    def _takes_its_moulds(self, heat: list[Run]) -> bool:
        """Whether the period's limits have room for all of it. It then counts against them."""
        floor, left = self._floor, self._floor.limits.copy()
        for run in heat:
            if run.quantity > left.room(run.item, floor.period) + TOLERANCE:
                return False
            left.add(run.item, floor.period, run.quantity)
        floor.limits = left
        return True

    def _may_start(self) -> bool:
        floor, name = self._floor, self._furnace.name
        patterns = floor.plant.patterns.values()
        most = most_heats(floor.plant, name, floor.period)
        return self._started[name] < most and (
            not patterns or any(self._started + Counter([name]) <= Counter(p) for p in patterns)
        )

    def _charge(self, alloy: str) -> Process:
        """Cold metal can wait, also overnight."""
        if hours := self._timing.charging.of(self._planned):
            before = self._charged.get(alloy, 0.0)
            done = yield from self._station.work(hours * (1 - before))
            self._charged = {alloy: min(1.0, before + done / hours)}

    def _melt(self, alloy: str, weight: float) -> Generator[simpy.Event, Any, bool | None]:
        """Whether the heat came good, or None if the period has no time for it."""
        floor, env = self._floor, self._floor.env
        while not floor.closed:
            yield from self._station.until_up()
            with self._power.request() as turn:
                yield turn
                if floor.closed or any(
                    start <= env.now < end for start, end in self._station.stops
                ):
                    continue
                pause = next((hour for hour in self._pauses if hour > env.now + 1e-9), None)
                if pause is None or not self._may_start():
                    return None
                stops = (
                    start for start, _ in self._station.planned_stops if env.now < start < pause
                )
                pause, hours = next(stops, pause), self._expected(weight)
                if self._starts(hours, pause):
                    self._started[self._furnace.name] += 1
                    self._station.change_over(alloy)
                    return (yield from self._heat(alloy, hours, pause))
            yield from floor.pass_time(pause - env.now)
        return None

    def _day(self) -> int:
        return sum(end <= self._floor.env.now + 1e-9 for end in self._days)

    def _expected(self, weight: float) -> float:
        timing, furnace = self._timing, self._furnace
        cold = 0.0 if self._warm_on == self._day() else timing.cold_start.of(self._planned)
        if timing.melting is None:
            return cold + max(0.0, self._planned - timing.charging.of(self._planned))
        load = max(weight, furnace.min_load) / furnace.capacity
        return cold + timing.melting.of(self._planned) * load

    def _starts(self, hours: float, pause: float) -> bool:
        """A heat that is longer than any stretch of work starts with one, and ends in overtime."""
        now, starts = self._floor.env.now, [0.0, *self._pauses]
        if now + hours <= pause + self._timing.overtime.of(self._planned) + TOLERANCE:
            return True
        longest = max(end - start for start, end in zip(starts, self._pauses, strict=False))
        return hours > longest and any(abs(now - start) < 1e-9 for start in starts)

    def _heat(self, alloy: str, hours: float, pause: float) -> Generator[simpy.Event, Any, bool]:
        """The crew stays on to finish it. A repair that is long, or outlasts the day, loses it.

        A new plan does not stop it, so it may end after the floor has closed.
        """
        floor, env, timing, station = self._floor, self._floor.env, self._timing, self._station
        hours *= about_one(station.luck, timing.spread)
        off_spec = timing.off_spec and station.luck.random() < timing.off_spec
        self._charged, self._warm_on, clock = {}, self._day(), env.now
        for start, end in station.stops:
            if env.now < start < min(clock + hours, pause) - 1e-9:
                if end >= pause or end - start > timing.holding.of(self._planned):
                    station.spent["working"] += start - clock
                    yield env.timeout(start - env.now)
                    floor.report(ev.HeatLost(station.name, alloy, "breakdown"))
                    self._warm_on = None
                    return False
                clock += end - start
        finish = min(clock + hours, pause)
        station.spent["working"] += finish - clock
        yield env.timeout(finish - env.now)
        if off_spec:
            floor.report(ev.HeatLost(station.name, alloy, "off_spec"))
        return not off_spec
