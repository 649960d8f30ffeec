"""A simulated plant with its customers. It keeps nothing between periods but what State holds."""

from collections.abc import Iterable
from dataclasses import dataclass

from rollplan.models import events as ev
from rollplan.models.plan import Run, Shipment
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.simulator.customers import Customers
from rollplan.simulator.dock import ship
from rollplan.simulator.floor import Floor, Happening
from rollplan.simulator.floors import OPERATE
from rollplan.simulator.scenario import Scenario


@dataclass(frozen=True)
class Played:
    happenings: list[Happening]
    """In time order. The last closes the period."""
    runs: list[Run]
    shipments: list[Shipment]
    """What is left of the plan: its later periods, and what this one left undone."""


class World:
    def __init__(self, plant: Plant, scenario: Scenario, seed: int) -> None:
        self.plant, self.scenario, self.seed = plant, scenario, seed
        self._customers = Customers(plant, scenario, seed)

    def play(self, state: State, runs: Iterable[Run], shipments: Iterable[Shipment]) -> Played:
        """Plays `state.period`, with all that a plan holds for it and for periods before it."""
        period, runs, shipments = state.period, list(runs), list(shipments)
        floor = Floor(self.plant, state, self.scenario, self.seed)
        OPERATE[self.plant.kind](floor, [run for run in runs if run.period <= period])
        floor.env.run()
        made = state.after(happening.event for happening in floor.happenings)
        shipped, owed = ship(made, [each for each in shipments if each.period <= period])
        placed = map(ev.OrderPlaced, self._customers.orders(period))
        end = self.plant.calendar.ends(period)
        closing = [Happening(end, event) for event in (*shipped, *placed, ev.PeriodClosed(period))]
        return Played(
            floor.happenings + closing,
            floor.unfinished + [run for run in runs if run.period > period],
            owed + [shipment for shipment in shipments if shipment.period > period],
        )
