"""Puts a plant's files in force, at the start or after a change, if its history allows them."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from pydantic import TypeAdapter

from rollplan.config.records import Faults
from rollplan.daemon.journal import Journal
from rollplan.daemon.revisions import redate, restate
from rollplan.daemon.store import Records
from rollplan.models import events as ev
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import State, opening_events

_DATES = TypeAdapter(list[date])
_LINES = TypeAdapter(tuple[OrderLine, ...])
_OR_ANEW = "or start a new database with --db"


def adopt(journal: Journal, plant: Plant, source: str, opening: Iterable[ev.Event] = ()) -> None:
    """`source` says where events come from. A database keeps to one, and to one calendar."""
    calendar = plant.calendar
    fixed = {
        "kind": plant.kind,
        "start": calendar.start.isoformat(),
        "period": f"{calendar.length.total_seconds() / 3600:g}h",
        "closed weekdays": ",".join(map(str, sorted(calendar.closed_weekdays))),
        "source": source,
    }
    files = {
        "closed dates": _DATES.dump_json(sorted(calendar.closed_dates)).decode(),
        "order book": _LINES.dump_json(plant.orders).decode(),
    }
    old = journal.plant
    try:
        with journal.writing() as records:
            if stored := records.settings(*fixed, *files):
                faults = [
                    f'its history is for {name} "{stored[name]}", not "{value}"; change that back'
                    for name, value in fixed.items()
                    if stored[name] != value
                ]
                events = [] if faults else _edits(records, journal.state, plant, stored, faults)
                Faults(f"{journal.store.name}: {fault}, {_OR_ANEW}" for fault in faults).raise_any()
            else:
                events = [*opening_events(plant), *opening]
            records.set({name: x for name, x in (fixed | files).items() if stored.get(name) != x})
            journal.books.plant = plant
            journal.happen(records, events)
    except BaseException:
        journal.books.plant = old
        raise


def _edits(
    records: Records, state: State, plant: Plant, stored: dict[str, str], faults: list[str]
) -> list[ev.Event]:
    """What was done to the holidays and to the order book's file since they were last read."""
    new = plant.calendar
    old = replace(new, closed_dates=frozenset(_DATES.validate_json(stored["closed dates"])))
    if state.period > 1 and old.begins(state.period - 1) != new.begins(state.period - 1):
        faults.append("the closed dates have changed among periods that are over; change them back")
    before = set(_LINES.validate_json(stored["order book"]))
    gone = {line.key for line in before} - {line.key for line in plant.orders}
    events = redate(state, old, new) if old != new else []
    events += (ev.OrderCancelled(*key) for key in sorted(gone) if key in state.orders)
    edited = [line for line in plant.orders if line not in before]
    events += restate(state.after(events), records.shipped(x.key for x in edited), edited)
    state = state.after(events)
    uses = {
        setup.holds: f"as the setup of {n}" for n, setup in state.setups.items() if n in plant.lines
    }
    uses |= dict.fromkeys(state.stock, "in stock")
    uses |= {line.item: f"on order {line.order}" for line in state.orders.values()}
    faults += (
        f"it has the item {item} {use}, and the plant's files lack it; put it back"
        for item, use in uses.items()
        if item and item not in plant.items
    )
    return events
