"""The events that bring a plant's state into line with what its users now say."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.calendar import Calendar
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.state import State


def restate(
    state: State, shipped: Mapping[LineKey, float], lines: Iterable[OrderLine]
) -> list[ev.OrderPlaced | ev.OrderChanged]:
    """A line that is not open opens for whatever has not been `shipped` to it.

    An order has one kind of delivery, so its other open lines follow a change of that.
    """
    stated = {line.key: line for line in lines}
    whole = {line.order: line.whole for line in stated.values()}
    for key, line in state.orders.items():
        if key not in stated and line.order in whole:
            stated[key] = replace(line, whole=whole[line.order])
    events: list[ev.OrderPlaced | ev.OrderChanged] = []
    for key, line in stated.items():
        if key in state.orders:
            if replace(line, shipped=state.orders[key].shipped) != state.orders[key]:
                events.append(ev.OrderChanged(line))
        elif line.quantity > shipped.get(key, 0.0) + TOLERANCE:
            events.append(ev.OrderPlaced(replace(line, shipped=shipped.get(key, 0.0))))
    return events


def redate(state: State, old: Calendar, new: Calendar) -> list[ev.Event]:
    """A holiday renumbers the periods after it, and the open lines have to keep their dates."""
    events: list[ev.Event] = []
    for line in state.orders.values():
        release = new.release_period(old.begins(line.release)) if line.release > 0 else line.release
        moved = replace(line, due=new.due_period(old.ends(line.due)), release=release)
        if moved != line:
            events.append(ev.OrderChanged(moved))
    return events
