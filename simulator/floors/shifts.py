"""An automated foundry: machines make moulds, the furnace melts, and a run is poured given both."""

from collections import deque

import simpy

from rollplan.models.amounts import TOLERANCE
from rollplan.models.calendar import in_period
from rollplan.models.plan import Run, by_slot
from rollplan.models.timetable import run_hours
from rollplan.simulator.floor import Floor, Process, Station

_LADLES = 12
"""The period's metal leaves the furnace in so many parts."""


def operate(floor: Floor, runs: list[Run]) -> None:
    """The furnace takes the alloy planned for the period. Leftovers of others go on waiting."""
    items, work = floor.plant.items, []
    latest = max(runs, key=lambda run: (run.period, run.quantity), default=None)
    if latest is None or latest.quantity <= TOLERANCE:
        floor.unfinished += runs
        return
    alloy = latest.material or items[latest.item].materials[0]
    for run in (run for slot in by_slot(runs).values() for run in slot):
        if alloy in items[run.item].materials:
            work.append(run)
        else:
            floor.leave(run)
    floor.env.process(_Pouring(floor, alloy).shift(work))


class _Pouring:
    def __init__(self, floor: Floor, alloy: str) -> None:
        self._floor, self._alloy = floor, alloy
        (name,) = floor.plant.furnaces
        self._furnace = floor.stations[name]
        self._metal = 0.0
        self._moulds: deque[tuple[Run, float]] = deque()

    def shift(self, runs: list[Run]) -> Process:
        floor, env = self._floor, self._floor.env
        processes = [env.process(self._melt(sum(self._weight(run, run.quantity) for run in runs)))]
        for machine in floor.plant.machines:
            own = [run for run in runs if run.resource == machine]
            processes.append(env.process(self._mould(floor.stations[machine], own)))
        yield simpy.AllOf(env, processes)
        for run, moulded in self._moulds:  # The metal ran short: the last of it fills some moulds.
            self._pour(run, min(moulded, max(0.0, self._metal) / self._weight(run, 1.0)))

    def _weight(self, run: Run, units: float) -> float:
        return units * self._floor.plant.items[run.item].weight

    def _melt(self, weight: float) -> Process:
        floor = self._floor
        rate = in_period(floor.plant.furnaces[self._furnace.name].rate, floor.period)
        for _ in range(_LADLES if rate else 0):
            melted = rate * (yield from self._furnace.work(weight / rate / _LADLES))
            if melted:
                self._furnace.change_over(self._alloy)
            self._metal += melted
            self._pour_what_is_ready()

    def _mould(self, machine: Station, runs: list[Run]) -> Process:
        for run in runs:
            hours = run_hours(self._floor.plant, run)
            done = yield from machine.work(max(0.0, hours))
            self._moulds.append(
                (run, run.quantity if done >= hours else run.quantity * done / hours)
            )
            self._pour_what_is_ready()

    def _pour_what_is_ready(self) -> None:
        while self._moulds and self._weight(*self._moulds[0]) <= self._metal + TOLERANCE:
            self._pour(*self._moulds.popleft())

    def _pour(self, run: Run, units: float) -> None:
        self._metal -= self._weight(run, units)
        self._floor.stations[run.resource].put_out(run.item, units)
        self._floor.leave(run, units)
