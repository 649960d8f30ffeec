"""A jobbing foundry's moulding bay. Each furnace's crew works a few heats ahead of it."""

from collections import Counter

import simpy

from rollplan.models.plan import Run
from rollplan.models.timing.heat_times import heat_hours
from rollplan.simulator.floor import Floor, Process

_PARTS = 1000
"""Moulds are counted in so many parts, so that a new plan wastes no work on a half-made one."""


class MouldingBay:
    """The crews that make moulds ahead of the furnaces.

    Moulds made for a plan that then changes wait on the floor while their item is on order.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor, self._timing = floor, floor.scenario.heats
        self.in_use = bool(self._timing.moulding.of(1.0))
        self._spare = Counter({x: round(n * _PARTS) for x, n in floor.carried("moulds").items()})
        self._made: dict[int, Counter[str]] = {}
        self._ready: dict[int, simpy.Event] = {}
        self._poured: dict[int, simpy.Event] = {}
        """Each by the identity of a heat's list of runs."""

    def start(self, furnace: str, heats: list[list[Run]]) -> None:
        if self.in_use:
            for heat in heats:
                self._ready[id(heat)] = self._floor.env.event()
                self._poured[id(heat)] = self._floor.env.event()
            self._floor.env.process(self._crew(furnace, heats))

    def ready(self, heat: list[Run]) -> simpy.Event:
        """It also fires when the floor closes."""
        return self._ready[id(heat)]

    def poured(self, heat: list[Run]) -> None:
        if self.in_use:
            del self._made[id(heat)]
            self._poured[id(heat)].succeed()

    def passed_over(self, heat: list[Run]) -> None:
        """Its moulds wait, and the crew goes on."""
        if self.in_use:
            self._poured[id(heat)].succeed()

    def _crew(self, furnace: str, heats: list[list[Run]]) -> Process:
        floor, items = self._floor, self._floor.plant.items
        full = self._timing.moulding.of(heat_hours(floor.plant, furnace, floor.period))
        for at, heat in enumerate(heats):
            if at >= self._timing.moulds_ahead:
                yield self._poured[id(heats[at - self._timing.moulds_ahead])]
            wanted: Counter[str] = Counter()
            for run in heat:
                wanted[run.item] += round(run.quantity) * _PARTS
            found = wanted & self._spare
            self._spare -= found
            weight = sum(count * items[item].weight for item, count in (wanted - found).items())
            hours = full * weight / _PARTS / floor.plant.furnaces[furnace].capacity
            share = (yield from floor.pass_time(hours)) / hours if hours else 1.0
            new = {item: int(count * share + 1e-9) for item, count in (wanted - found).items()}
            self._made[id(heat)] = found + Counter(new)
            self._ready[id(heat)].succeed()

    def close(self) -> None:
        if self.in_use:
            moulds = sum(self._made.values(), self._spare)
            whole = self._floor.ends_period
            self._floor.keep_moulds(
                (item, n // _PARTS if whole else n / _PARTS) for item, n in moulds.items()
            )
