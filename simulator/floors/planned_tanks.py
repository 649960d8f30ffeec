"""The tanks of a plant that plans them. Each prepares its lots' batches in the plan's order."""

from rollplan.models import events as ev
from rollplan.models.plant import Tank
from rollplan.models.timing.work_clock import real_hours
from rollplan.simulator.floor import Floor, Process
from rollplan.simulator.floors.lots import Lot

_EARLY = 1 / 60
"""Planned times are rounded, so a batch for a later period begins this much before its time."""


class PlannedTank:
    """A tank as a SimPy process."""

    def __init__(self, floor: Floor, tank: Tank) -> None:
        self._floor, self._tank = floor, tank
        self._syrup: str | None = next(iter(floor.carried("residue", tank.name)), None)
        self._to_go: float | None = None
        """Hours until its batch is ready. None: it is empty."""
        for syrup, hours in floor.carried("batch", tank.name).items():
            self._syrup, self._to_go = syrup, hours

    def run(self, lots: list[Lot]) -> Process:
        """A batch for this period begins once the tank is free, and a later one when planned."""
        floor, name = self._floor, self._tank.name
        for lot in sorted((lot for lot in lots if lot.tank == name and lot.units), key=_turn):
            syrup, run = str(floor.plant.syrup(lot.item)), lot.run
            if run and run.period > floor.period and run.tank_start:
                if run.tank_start >= floor.plant.calendar.ends(floor.period):
                    return
                hour = floor.plant.calendar.hours_before(floor.period, run.tank_start)
                yield from floor.pass_time(hour - _EARLY - floor.env.now)
            if not lot.paused and (self._to_go is None or self._syrup != syrup):
                self._syrup, self._to_go = syrup, self._tank.hours(self._syrup, syrup)
            if self._to_go and not lot.paused:
                self._to_go -= yield from floor.stations[name].work(self._to_go)
                if self._to_go > 0:
                    return
            lot.batch.succeed()
            yield lot.filled
            self._syrup, self._to_go = syrup, None

    def close(self) -> None:
        if self._syrup:
            name, to_go = self._tank.name, self._to_go
            work = ev.Unfinished(
                "residue" if to_go is None else "batch", name, self._syrup, to_go or 0.0
            )
            self._floor.after.unfinished.append(work)


def _turn(lot: Lot) -> tuple[int, float]:
    run = lot.run
    return (run.period, real_hours(run.start) if run.start else 0.0) if run else (0, 0.0)
