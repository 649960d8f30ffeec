"""An automated foundry: machines make moulds, the furnace melts, and neither can get far ahead."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass

from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run, by_slot
from rollplan.models.timing.timetable import run_hours
from rollplan.models.working_time.calendar import in_period
from rollplan.simulator.floor import Floor, Process
from rollplan.simulator.scenarios.quantities import about_one

_LADLES = 12
"""The period's metal leaves the furnace in at least so many parts."""
_PARTS_OF_BUFFER = 3


@dataclass
class _Job:
    """A run that a moulding machine is working on."""

    run: Run
    weight: float
    hours: float
    """Both for one unit."""
    moulded: float = 0.0
    poured: float = 0.0


def operate(floor: Floor, runs: list[Run], later: list[Run]) -> None:
    """The furnace takes the alloy planned for the period. Leftovers of others go on waiting."""
    items = floor.plant.items
    real = (run for run in runs if run.quantity > TOLERANCE)
    latest = max(real, key=lambda run: (run.period, run.quantity), default=None)
    alloy = latest and (latest.material or items[latest.item].materials[0])
    work = [
        run
        for slot in by_slot(runs).values()
        for run in slot
        if alloy in items[run.item].materials and run.quantity > 0
    ]
    _Shift(floor, str(alloy), floor.within_limits(work)).play()


class _Shift:
    """One period of the furnace and its moulding machines."""

    def __init__(self, floor: Floor, alloy: str, runs: list[Run]) -> None:
        self._floor, self._alloy, self._timing = floor, alloy, floor.scenario.shifts
        (name,) = floor.plant.furnaces
        self._furnace, self._buffer = floor.stations[name], self._timing.buffer.of(floor.hours)
        self._metal = TOLERANCE + (floor.before.metal if self._furnace.holds == alloy else 0.0)
        self._moved = floor.env.event()
        self._spare = defaultdict(float, floor.carried("moulds"))
        self._jobs: dict[str, deque[_Job]] = defaultdict(deque)
        """By machine: those not yet poured in full."""
        for run in runs:
            hours = run_hours(floor.plant, run) / run.quantity
            self._jobs[run.resource].append(_Job(run, floor.plant.items[run.item].weight, hours))

    def play(self) -> None:
        floor = self._floor
        if weight := sum(j.run.quantity * j.weight for jobs in self._jobs.values() for j in jobs):
            floor.env.process(self._melt(weight))
        for machine in self._jobs:
            floor.env.process(self._mould(machine))
        floor.env.run()
        for job in (job for jobs in self._jobs.values() for job in jobs):
            if job.poured > 2 * TOLERANCE / job.weight:
                floor.stations[job.run.resource].put_out(job.run.item, job.poured)
            self._spare[job.run.item] += job.moulded - job.poured
        floor.keep_moulds(self._spare.items())
        floor.after.metal = self._metal - TOLERANCE

    def _melt(self, weight: float) -> Process:
        floor, furnace = self._floor, self._furnace
        rate = in_period(floor.plant.furnaces[furnace.name].rate, floor.period)
        if not rate:
            return
        if furnace.holds != self._alloy:
            hours, before = self._timing.alloy_change.of(floor.hours), floor.before.alloy_change
            done = yield from furnace.work(hours * (1 - before), "changing_over")
            floor.after.alloy_change = min(1.0, before + done / hours) if hours else 0.0
        ladles = max(_LADLES, math.ceil(weight / rate / self._buffer * _PARTS_OF_BUFFER))
        for _ in range(ladles):
            while self._metal >= self._buffer * rate:
                yield self._moved
            if not (melted := rate * (yield from furnace.work(weight / rate / ladles))):
                return
            furnace.change_over(self._alloy)
            self._metal += melted
            self._pour()

    def _mould(self, name: str) -> Process:
        machine, jobs, timing = self._floor.stations[name], self._jobs[name], self._timing
        speed = min(1.0, timing.speed * about_one(machine.luck, timing.speed_spread))
        for job in list(jobs):
            job.moulded = min(job.run.quantity, self._spare[job.run.item])
            self._spare[job.run.item] -= job.moulded
            hours = (job.run.quantity - job.moulded) * job.hours / speed
            parts = max(1, math.ceil(hours / self._buffer * _PARTS_OF_BUFFER))
            for _ in range(parts):
                while sum((j.moulded - j.poured) * j.hours for j in jobs) >= self._buffer:
                    yield self._moved
                done = yield from machine.work(hours / parts)
                job.moulded += done * speed / job.hours
                self._pour()
                if done < hours / parts:
                    return

    def _pour(self) -> None:
        """Metal goes first to the machine that has the most still to do."""

        def behind(jobs: deque[_Job]) -> float:
            return sum((job.run.quantity - job.poured) * job.hours for job in jobs)

        for jobs in sorted(self._jobs.values(), key=behind, reverse=True):
            while jobs and self._furnace.holds == self._alloy:
                job = jobs[0]
                units = max(0.0, min(job.moulded - job.poured, self._metal / job.weight))
                job.poured, self._metal = job.poured + units, self._metal - units * job.weight
                if job.poured < job.run.quantity * (1 - 1e-9):
                    break
                self._floor.stations[job.run.resource].put_out(job.run.item, job.run.quantity)
                jobs.popleft()
        moved, self._moved = self._moved, self._floor.env.event()
        moved.succeed()
