"""The syrup room that a scenario assumes for a bottling plant without a table of tanks."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import simpy
from simpy.resources.resource import Request

from rollplan.models import events as ev
from rollplan.simulator.floor import Floor


@dataclass
class Tank:
    """A syrup tank, and what it holds."""

    name: str
    syrup: str | None = None
    to_go: float | None = None
    """Hours until its batch is ready. None: it is empty."""
    turn: Request | None = None


class SyrupRoom:
    """The tanks, which prepare each lot's batch in turn."""

    def __init__(self, floor: Floor) -> None:
        self._floor, self._timing = floor, floor.scenario.bottling
        self.in_use = bool(self._timing.preparation.of(1.0) or self._timing.cleaning.of(1.0))
        count = self._timing.tanks or 2 * len(floor.plant.lines)
        self.for_each_line = math.ceil(count / len(floor.plant.lines))
        self._turns = simpy.Resource(floor.env, count)
        self._tanks = [Tank(f"tank {number}") for number in range(1, count + 1)]
        for tank in self._tanks:
            tank.syrup = next(iter(floor.carried("residue", tank.name)), None)
            for syrup, hours in floor.carried("batch", tank.name).items():
                tank.syrup, tank.to_go = syrup, hours

    def resume(self, syrup: str) -> Tank | None:
        """The tank from which a paused lot was being filled."""
        if not any(t.syrup == syrup and t.to_go == 0 and not t.turn for t in self._tanks):
            return None
        return self._take(syrup, self._turns.request())

    def prepare(self, syrup: str, planned: float) -> Generator[simpy.Event, Any, Tank]:
        """Returns once the batch is ready, or the period has closed."""
        yield (turn := self._turns.request())
        tank = self._take(syrup, turn)
        if tank.syrup != syrup or tank.to_go is None:
            cleaning = self._timing.cleaning.of(planned) if tank.syrup not in (None, syrup) else 0.0
            tank.syrup, tank.to_go = syrup, cleaning + self._timing.preparation.of(planned)
        tank.to_go -= yield from self._floor.pass_time(tank.to_go)
        return tank

    def _take(self, syrup: str, turn: Request) -> Tank:
        """A batch of this syrup comes first. One of another, which nobody is waiting for, last."""
        tank = min(
            (tank for tank in self._tanks if tank.turn is None),
            key=lambda tank: (
                (0, math.inf if tank.to_go is None else tank.to_go)
                if tank.syrup == syrup
                else (1 + (tank.syrup is not None) + (tank.to_go is not None), 0.0)
            ),
        )
        tank.turn = turn
        return tank

    def empty(self, tank: Tank) -> None:
        if tank.turn:
            self._turns.release(tank.turn)
        tank.to_go = tank.turn = None

    def close(self) -> None:
        self._floor.after.unfinished += (
            ev.Unfinished(
                "residue" if t.to_go is None else "batch", t.name, t.syrup, t.to_go or 0.0
            )
            for t in self._tanks
            if t.syrup
        )
