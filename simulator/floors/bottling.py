"""A bottling plant: each line changes over, waits for its batch, and fills its lots in turn."""

import math

from rollplan.models import events as ev
from rollplan.models.plan import Run, by_slot
from rollplan.models.working_time.calendar import in_period
from rollplan.simulator.floor import Floor, Process, Work
from rollplan.simulator.floors.lots import Lot
from rollplan.simulator.floors.planned_tanks import PlannedTank
from rollplan.simulator.floors.tanks import SyrupRoom, Tank
from rollplan.simulator.scenarios.quantities import about_one


def operate(floor: Floor, runs: list[Run], later: list[Run]) -> None:
    """A plant with a table of tanks follows its plan for them. Others have the scenario's."""
    room, tanks = SyrupRoom(floor), [PlannedTank(floor, tank) for tank in floor.plant.tanks]
    now, ahead = (
        [lot for slot in by_slot(some).values() for lot in slot]
        for some in (floor.within_limits(runs), later)
    )
    lines = [_Line(floor, name, room) for name in floor.plant.lines]
    lots = [
        lot
        for line in lines
        for lot in line.start(
            *([x for x in some if x.resource == line.name] for some in (now, ahead))
        )
    ]
    for tank in tanks:
        floor.env.process(tank.run(lots))
    floor.env.run()
    for line in lines:
        line.close()
    for tank in tanks:
        tank.close()
    if not tanks:
        room.close()


class _Line:
    """A filling line as a SimPy process."""

    def __init__(self, floor: Floor, name: str, room: SyrupRoom) -> None:
        self.name, self._floor, self._room = name, floor, room
        self._station, self._timing = floor.stations[name], floor.scenario.bottling
        self._changing = floor.carried("changeover", name)
        self._lots = [
            Lot(work.subject, work.amount, floor.env.event(), floor.env.event(), True, work.tank)
            for work in floor.before.unfinished
            if (work.work, work.resource) == ("lot", name)
        ]
        for lot in (lot for lot in self._lots if not lot.tank):
            syrup = self._syrup(lot)
            lot.batch.succeed(room.resume(syrup) if syrup else None)

    def _lot(self, run: Run) -> Lot:
        events = self._floor.env.event(), self._floor.env.event()
        return Lot(run.item, max(0.0, run.quantity), *events, tank=run.tank, run=run)

    def _syrup(self, lot: Lot) -> str | None:
        """The one for which it waits."""
        plant = self._floor.plant
        waits = lot.tank in plant.tank_names if plant.tanks else self._room.in_use
        return plant.syrup(lot.item) if lot.units and waits else None

    def _planned(self, lot: Lot) -> float:
        return lot.units / self._floor.plant.rates[lot.item, self.name].per_hour

    def start(self, runs: list[Run], later: list[Run]) -> list[Lot]:
        """Returns the lots that need batches, with the first that must wait for another period."""
        floor, limit = self._floor, self._floor.plant.lines[self.name].lots
        begun = floor.before.begun.get(self.name, 0)
        most = len(runs) if limit is None else max(0, in_period(limit, floor.period) - begun)
        lots = [self._lot(run) for run in (*runs, *(later if floor.plant.tanks else later[:2]))]
        wanted = [*self._lots, *lots]
        if not floor.plant.tanks:
            floor.env.process(self._mix(wanted))
        self._lots += lots[: min(most, len(runs))]
        floor.env.process(self._fill())
        return wanted

    def _mix(self, lots: list[Lot]) -> Process:
        mixed = [lot for lot in lots if self._syrup(lot)]
        for at, lot in enumerate(mixed):
            if at >= self._room.for_each_line:
                yield mixed[at - self._room.for_each_line].filled
            if not lot.paused:
                ready = self._room.prepare(str(self._syrup(lot)), self._planned(lot))
                self._floor.env.process(ready).callbacks.append(lot.batch.trigger)

    def _fill(self) -> Process:
        """A lot pauses for a repair, and at the period's end. So does a changeover."""
        floor, station = self._floor, self._station
        for lot in self._lots:
            if (yield from self._change_over(lot.item)) < 1:
                return
            tank: Tank | None = (yield lot.batch) if self._syrup(lot) else None
            if floor.closed and lot.units:
                return
            hours = self._hours(lot)
            done = yield from station.work(hours)
            left = lot.units * (1 - done / hours) if done < hours else 0.0
            whole = math.ceil(lot.units) if lot.paused else lot.units
            station.put_out(lot.item, whole - math.ceil(left))
            if not lot.paused and (done > 0 or not left):
                floor.after.begun[self.name] = floor.after.begun.get(self.name, 0) + 1
            lot.units, lot.paused = left, lot.paused or done > 0
            if left:
                return
            if tank:
                self._room.empty(tank)
            lot.filled.succeed()

    def _change_over(self, item: str) -> Work:
        """Returns the share of it that is done."""
        station, before = self._station, self._changing.get(item, 0.0)
        planned = self._floor.plant.changeover(self.name, station.holds, item).hours
        self._changing = {}
        if planned:
            hours = planned * about_one(station.luck, self._timing.changeover_spread)
            done = yield from station.work(hours * (1 - before), "changing_over")
            if done < hours * (1 - before):
                self._changing = {item: before + done / hours}
                return self._changing[item]
        station.change_over(item)
        return 1.0

    def _hours(self, lot: Lot) -> float:
        """Below the rated speed, and with its short stops."""
        timing, planned = self._timing, self._planned(lot)
        if timing.speed == 1 and not timing.speed_spread and not timing.stops_per_hour:
            return planned
        luck = self._station.luck
        hours = planned / min(1.0, timing.speed * about_one(luck, timing.speed_spread))
        stops = luck.poisson(timing.stops_per_hour * hours)
        return hours + (luck.gamma(stops) * timing.stop.of(planned) if stops else 0.0)

    def close(self) -> None:
        self._floor.after.unfinished += [
            *(
                ev.Unfinished("lot", self.name, x.item, x.units, x.tank)
                for x in self._lots
                if x.paused and x.units
            ),
            *(
                ev.Unfinished("changeover", self.name, *each)
                for each in self._changing.items()
                if each[1]
            ),
        ]
