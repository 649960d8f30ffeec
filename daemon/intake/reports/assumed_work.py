"""What a plant that reports nothing is taken to have done."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from rollplan.heuristics.replanning.batches import batches
from rollplan.heuristics.replanning.under_way import done_by, resources_needed
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Plan, Run, makeable
from rollplan.models.plant import Plant
from rollplan.models.projection import carry_out
from rollplan.models.state import State, setting_up
from rollplan.simulator.shipping import ship


def _work(plant: Plant, state: State, plan: Plan) -> list[Run]:
    """A plan expects a repair of unknown length to be over by its second period. It was not."""
    down = {name for name, until in state.down.items() if until is None}
    return [
        run
        for run in plan.runs
        if run.period == state.period and makeable(plant, run)
        if run.hold == "under_way" or down.isdisjoint(resources_needed(plant, run))
    ]


def as_planned(plant: Plant, state: State, plan: Plan) -> Iterator[ev.Event]:
    """At the period's end: all that is left of it. This changes `state`."""
    runs = _work(plant, state, plan)
    yield from carry_out(plant, state, runs)
    for heat in batches(plant, (run for run in runs if run.resource in plant.furnaces)):
        weight = sum(run.quantity * plant.items[run.item].weight for run in heat)
        yield ev.Melted(heat[0].resource, heat[0].material or "", weight)
    yield from ship(plant, state, (each for each in plan.shipments if each.period <= state.period))


class AssumedProgress:
    """The planned work that counts as done so far, where nobody reports it.

    A count or a shipment includes what has been made today, so that is booked before it.

    The period's end would otherwise add it again.
    """

    def __init__(self, plant: Plant, state: State, plan: Plan, now: datetime) -> None:
        self._plant, self._now = plant, now
        self._runs: dict[str, list[Run]] = defaultdict(list)
        self._booked: dict[str, float] = defaultdict(float)
        for run in _work(plant, state, plan):
            self._runs[run.item].append(run)

    def before(self, event: ev.Event, state: State) -> Iterator[ev.Event]:
        if isinstance(event, ev.Produced | ev.Scrapped):
            self._booked[event.item] += event.quantity
        if not isinstance(event, ev.Shipped | ev.StockCounted) or not self._runs[event.item]:
            return
        plant, item, runs = self._plant, event.item, self._runs[event.item]
        made = sum(done_by(plant, run, self._now) for run in runs) - self._booked[item]
        shown = event.quantity - state.stock_of(item).units()
        units = min(max(made, shown), sum(run.quantity for run in runs) - self._booked[item])
        if units > TOLERANCE:
            self._booked[item] += units
            yield from setting_up(plant, state, runs[0].resource, item, runs[0].material)
            yield ev.Produced(runs[0].resource, item, units)
