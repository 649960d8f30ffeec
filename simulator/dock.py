"""Ships what a plan says, as far as the stock that was really made allows."""

from collections import defaultdict
from dataclasses import replace

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Shipment
from rollplan.models.state import State


def ship(state: State, shipments: list[Shipment]) -> tuple[list[ev.Event], list[Shipment]]:
    """What leaves, and what is still owed. Where stock is short, the earliest due goes first."""
    consignments: dict[object, list[Shipment]] = defaultdict(list)
    wanted = (shipment for shipment in shipments if shipment.key in state.orders)
    for shipment in sorted(wanted, key=lambda shipment: state.orders[shipment.key].due):
        whole = state.orders[shipment.key].whole
        consignments[shipment.order if whole else shipment.key].append(shipment)
    events: list[ev.Event] = []
    owed: list[Shipment] = []
    state = state.after([])
    for consignment in consignments.values():
        if state.orders[consignment[0].key].whole and not _in_stock(state, consignment):
            owed += consignment
            continue
        for shipment in consignment:
            if (line := state.orders.get(shipment.key)) is None:
                continue
            held = state.stock_of(line.item).units(line.release)
            units = min(shipment.quantity, line.open, held)
            if units > 0:
                events.append(ev.Shipped(*shipment.key, units))
                state.apply(events[-1])
            if units < shipment.quantity - TOLERANCE:
                owed.append(replace(shipment, quantity=shipment.quantity - units))
    return events, owed


def _in_stock(state: State, consignment: list[Shipment]) -> bool:
    wanted: dict[str, float] = defaultdict(float)
    for shipment in sorted(consignment, key=lambda shipment: -state.orders[shipment.key].release):
        wanted[shipment.item] += shipment.quantity
        held = state.stock_of(shipment.item).units(state.orders[shipment.key].release)
        if held < wanted[shipment.item] - TOLERANCE:
            return False
    return True
