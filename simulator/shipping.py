"""Ships what a plan says, as far as the stock that was really made allows."""

from collections import defaultdict
from collections.abc import Iterable

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Shipment
from rollplan.models.plant import Plant
from rollplan.models.state import State


def ship(plant: Plant, state: State, shipments: Iterable[Shipment]) -> list[ev.Event]:
    """Applies what leaves to `state`. Where stock is short, the earliest due goes first.

    An order that ships whole goes as it now stands, whatever quantities the plan knew of.
    """
    whole: dict[object, list[OrderLine]] = defaultdict(list)
    for line in state.orders.values():
        if line.whole:
            whole[line.consignment].append(line)
    wanted = [(state.orders[s.key], s.quantity) for s in shipments if s.key in state.orders]
    events: list[ev.Event] = []

    def send(line: OrderLine, units: float) -> None:
        still = state.orders[line.key].open if line.key in state.orders else 0.0
        if (units := min(units, still, state.ready(plant, line))) > 0:
            events.append(ev.Shipped(*line.key, units))
            state.apply(events[-1])

    for line, units in sorted(wanted, key=lambda pair: pair[0].due):
        if not line.whole:
            send(line, units)
        elif units > TOLERANCE and (lines := whole.pop(line.consignment, None)):
            lines.sort(key=lambda line: -line.release)
            for each in lines if _in_stock(plant, state, lines) else ():
                send(each, each.open)
    return events


def _in_stock(plant: Plant, state: State, lines: list[OrderLine]) -> bool:
    wanted: dict[str, float] = defaultdict(float)
    for line in lines:
        wanted[line.item] += line.open
        if state.ready(plant, line) < wanted[line.item] - TOLERANCE:
            return False
    return True
