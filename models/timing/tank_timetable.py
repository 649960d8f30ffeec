"""Times the lots of a plant with tanks: each gets a tank, and starts once its batch is ready."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run
from rollplan.models.plant import Tank
from rollplan.models.problem import Problem
from rollplan.models.timing.work_clock import WorkClock, as_moment, real_hours


class TimedLot(NamedTuple):
    """A lot with its tank and its times. Hours are its line's."""

    run: Run
    waits: float
    """For its batch."""
    overrun: float
    """Beyond the period's hours. It is infinite if no tank can hold or prepare the batch."""


class _Placed(NamedTuple):
    """A lot with its tank, and its line's hours worked when that is `ready` and at its start."""

    run: Run
    ready: float
    begin: float
    hours: float
    tank: Tank | None
    takes: float
    """The hours for its batch."""
    overrun: float


class _Emptied(NamedTuple):
    """What a tank's last lot was of, and when it ended."""

    syrup: str
    end: float


def timed_lots(problem: Problem, runs: Iterable[Run]) -> list[Run]:
    """By line, period and slot. A lot that does not fit gets times that the checker refuses."""
    timed = (lot.run for lot in TankTimetable(problem).add_all(runs))
    return sorted(timed, key=lambda run: (run.resource, run.period, run.slot))


def can_be_timed(problem: Problem, runs: Iterable[Run]) -> bool:
    """Whether there are tanks, and no run is so unsound that only the checker can speak of it."""
    return bool(problem.plant.tanks) and all(
        (run.item, run.resource) in problem.plant.rates
        and run.period in problem.periods
        and 0 <= run.quantity < 1e9
        for run in runs
    )


def with_tank_times(problem: Problem, runs: Sequence[Run]) -> Sequence[Run]:
    """A plan made by hand may leave out all its times. It then gets the earliest."""
    if can_be_timed(problem, runs) and not any(run.start or run.tank_start for run in runs):
        return timed_lots(problem, runs)
    return runs


def _feeding(problem: Problem, tanks: list[Tank], line: str, period: int) -> list[Tank]:
    return [tank for tank in tanks if tank.feeds(line) and not problem.has_downtime(tank, period)]


class TankTimetable:
    """Places lots period by period, each as early as its line and a tank allow.

    Lots that have times keep their order, and their tanks if those suit them. Of the others, the
    one whose line is ready first takes the tank that is ready first. A batch is prepared as late as
    can be, which may be at the end of an earlier period.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        self._clocks = {tank.name: WorkClock.of_tank(problem, tank) for tank in self._plant.tanks}
        self._tanks = sorted(self._plant.tanks, key=lambda tank: tank.batch.most)
        self._states = {tank.name: problem.tank(tank) for tank in self._tanks}
        self._held = {line: problem.setup(line).holds for line in self._plant.lines}
        self._emptied: dict[str, _Emptied] = {}
        self._line_clock = cache(partial(WorkClock.of_line, problem))
        self._feeding = cache(partial(_feeding, problem, self._tanks))

    def copy(self) -> "TankTimetable":
        twin = copy(self)
        twin._held, twin._emptied = dict(self._held), dict(self._emptied)
        return twin

    def add_all(self, runs: Iterable[Run]) -> list[TimedLot]:
        by_period = defaultdict(list)
        for run in runs:
            by_period[run.period].append(run)
        return [lot for period in sorted(by_period) for lot in self.add(period, by_period[period])]

    def add(self, period: int, runs: Iterable[Run]) -> list[TimedLot]:
        """One period's lots, after those of the periods before it."""
        return [self._timed(lot) for lot in self._placed(period, runs)]

    def overruns(self, period: int, runs: Iterable[Run]) -> dict[str, float]:
        """Adds the lots as `add` does, but gives only each line's overrun, which is quicker."""
        found: dict[str, float] = defaultdict(float)
        for lot in self._placed(period, runs):
            found[lot.run.resource] = max(found[lot.run.resource], lot.overrun)
        return found

    def _placed(self, period: int, runs: Iterable[Run]) -> list[_Placed]:
        queues: dict[str, deque[Run]] = defaultdict(deque)
        for run in sorted(runs, key=lambda run: (run.resource, run.slot)):
            queues[run.resource].append(run)
        clocks = {line: self._line_clock(line, period) for line in queues}
        ready: dict[str, float] = {}

        def turn(line: str, worked: float) -> float:
            run = queues[line][0]
            ready[line] = worked + self._plant.changeover(line, self._held[line], run.item).hours
            return real_hours(run.start) if run.start else clocks[line].start_after(ready[line])

        turns, placed = {line: turn(line, 0.0) for line in queues}, []
        while turns:
            line = min(turns, key=turns.__getitem__)
            placed.append(lot := self._place(queues[line].popleft(), clocks[line], ready[line]))
            self._held[line] = lot.run.item
            if queues[line]:
                turns[line] = turn(line, lot.begin + lot.hours)
            else:
                del turns[line]
        return placed

    def _place(self, run: Run, clock: WorkClock, ready: float) -> _Placed:
        syrup = self._plant.syrup(run.item)
        hours = run.quantity / self._plant.rates[run.item, run.resource].per_hour
        free = min(clock.total, self._problem.hours(run.resource, run.period))
        if not syrup or run.quantity <= TOLERANCE:
            return _Placed(run, ready, ready, hours, None, 0.0, ready + hours - free)
        best, choice = (math.inf, math.inf, math.inf), None
        for tank in self._suitable(run):
            takes = self._takes(tank, syrup)
            if (moment := self._ready_after(tank, syrup, takes)) < math.inf:
                begin = max(ready, clock.worked(moment))
                if (rank := (round(begin, 6), tank.batch.most, takes)) < best:
                    best, choice = rank, (begin, tank, takes)
        if choice is None:
            return _Placed(run, ready, ready, hours, None, 0.0, math.inf)
        begin, tank, takes = choice
        self._emptied[tank.name] = _Emptied(syrup, clock.end_of(begin + hours))
        return _Placed(run, ready, begin, hours, tank, takes, begin + hours - free)

    def _timed(self, lot: _Placed) -> TimedLot:
        problem, clock = self._problem, self._line_clock(lot.run.resource, lot.run.period)
        end, tank_start = clock.end_of(lot.begin + lot.hours), None
        start = clock.start_after(lot.begin) if lot.hours else end
        if lot.tank:
            own = self._clocks[lot.tank.name]
            latest = own.start_after(own.worked(start) - lot.takes) if lot.takes else start
            tank_start = as_moment(problem, min(start, latest))
        run = replace(
            lot.run,
            start=as_moment(problem, start),
            end=as_moment(problem, end),
            tank=lot.tank.name if lot.tank else None,
            tank_start=tank_start,
        )
        return TimedLot(run, lot.begin - lot.ready, lot.overrun)

    def _suitable(self, run: Run) -> list[Tank]:
        amount = run.quantity * self._plant.items[run.item].weight
        tanks = [
            tank
            for tank in self._feeding(run.resource, run.period)
            if (tank.batch.least - TOLERANCE <= amount or run.hold == "under_way")
            and amount <= tank.batch.most + TOLERANCE
        ]
        return (run.tank and [tank for tank in tanks if tank.name == run.tank]) or tanks

    def usable(self, period: int) -> tuple[Tank, ...]:
        """The tanks that could have another batch ready before the period's work ends."""
        calendar = self._plant.calendar
        end = real_hours(calendar.moment(period, calendar.hours(period), ending=True))
        return tuple(
            tank
            for tank in self._plant.tanks
            if not self._problem.has_downtime(tank, period)
            and any(self.batch_ready(tank, syrup) < end for syrup in self._plant.materials)
        )

    def _takes(self, tank: Tank, syrup: str) -> float:
        before = self._emptied.get(tank.name) or self._states[tank.name]
        return tank.hours(before.syrup, syrup)

    def batch_ready(self, tank: Tank, syrup: str) -> float:
        """The first moment at which the tank could have its next batch ready."""
        return self._ready_after(tank, syrup, self._takes(tank, syrup))

    def _ready_after(self, tank: Tank, syrup: str, takes: float) -> float:
        clock, last = self._clocks[tank.name], self._emptied.get(tank.name)
        free = clock.worked(last.end) if last else clock.zero - self._states[tank.name].lead(syrup)
        done = free + takes
        if done > clock.total + 1e-9:
            return math.inf
        if last:
            return max(last.end, clock.end_of(done)) if done > free else last.end
        if done > clock.zero:
            return clock.end_of(done)
        problem, busy = self._problem, self._problem.busy.get(tank.name)
        moment = problem.plant.calendar.moment(problem.periods[0], busy or 0.0, ending=True)
        return real_hours(moment)
