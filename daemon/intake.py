"""Turns orders and shop-floor reports into events. A batch is taken whole or not at all."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from rollplan.config import values as v
from rollplan.config.order_book import item_of, quantity_of, read_order_lines
from rollplan.config.records import Faults, Record
from rollplan.daemon.journal import Journal
from rollplan.daemon.revisions import restate
from rollplan.daemon.store import Entry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.state import State, setup_of


def _records(body: object, noun: str, faults: Faults) -> list[Record]:
    if not isinstance(body, list) or not all(isinstance(entry, dict) for entry in body):
        raise InputError(f"expected a JSON list with an object for each {noun}")
    return [Record(entry, f"{noun} {at}", faults, "field") for at, entry in enumerate(body, 1)]


def take_orders(journal: Journal, body: object) -> dict[str, int]:
    """Adds or updates order lines. One that is sent again unchanged changes nothing."""
    faults = Faults()
    rows = _records(body, "order line", faults)
    with journal.lock:
        open_lines = journal.state.orders
        whole = {line.order: line.whole for line in open_lines.values()}
        lines = read_order_lines(rows, journal.plant, whole)
        faults.raise_any()
        named = {line.key[:2] for row, line in zip(rows, lines, strict=True) if row.has("line")}
        sent = {line.key for line in lines}
        replaced = [
            ev.OrderCancelled(*key) for key in open_lines if key[:2] in named and key not in sent
        ]
        events = restate(journal.state.after(replaced), journal.shipped, lines)
        journal.record([Entry(event, datetime.now(UTC)) for event in (*replaced, *events)])
    added = sum(isinstance(event, ev.OrderPlaced) for event in events)
    updated = sum(event.line.key in sent for event in events) - added
    return {"added": added, "updated": updated, "unchanged": len(lines) - added - updated}


def take_reports(journal: Journal, body: object) -> dict[str, int]:
    """Records shop-floor events. One whose `id` has been seen changes nothing."""
    faults, entries = Faults(), []
    rows = _records(body, "event", faults)
    ids = [row.need("id", v.TEXT) for row in rows]
    with journal.lock:
        seen, state = journal.store.seen(ids), journal.state.after([])
        for row, client_id in zip(rows, ids, strict=True):
            if client_id in seen:
                continue
            seen.add(client_id or None)
            read, known_faults = row.need("type", _TYPES), len(faults)
            events = list(read(row, journal.plant, state)) if row.sound("type") else []
            if row.sound("type"):
                row.refuse_others()
            for event in events if len(faults) == known_faults else ():
                state.apply(event)
                entries.append(
                    Entry(event, datetime.now(UTC), client_id if event is events[-1] else None)
                )
        faults.raise_any()
        journal.record(entries)
    taken = sum(entry.client_id is not None for entry in entries)
    return {"recorded": taken, "seen_before": len(rows) - taken}


def _resource(row: Record, names: tuple[str, ...]) -> str:
    return row.need("resource", v.one_of(names, f"one of {', '.join(names)}"))


def _setup(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    resource = _resource(row, (*plant.furnaces, *plant.lines))
    alloy = v.one_of(plant.materials, "an alloy of the items table")
    yield ev.ChangedOver(resource, row.need("to", item_of(plant) if plant.lines else alloy))


def _output(event: type[ev.Produced | ev.Scrapped]) -> "_Reader":
    def read(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
        """Making something shows what the line, or the furnace, is set up for."""
        resource, item = _resource(row, plant.workplaces), row.need("item", item_of(plant))
        units = row.need("quantity", quantity_of(plant))
        if not row.sound("resource", "item"):
            return
        holder = resource if resource not in plant.machines else next(iter(plant.furnaces))
        options = (item,) if plant.lines else plant.items[item].materials
        held = setup_of(plant, state, holder).holds
        if held not in options and len(options) == 1:
            yield ev.ChangedOver(holder, options[0])
        yield event(resource, item, units)

    return read


def _shipped(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    order, item = row.need("order", v.TEXT), row.need("item", item_of(plant))
    units, name = row.need("quantity", quantity_of(plant)), row.get("line", v.TEXT, None)
    if name is None:
        names = [line for of, line, what in state.orders if (of, what) == (order, item)]
        name = row.need("line", v.TEXT) if len(names) > 1 else next(iter(names), "")
    line = state.orders.get((order, name, item))
    if line is None and row.sound("item", "line"):
        row.reject("order", f"an order with an open line for {item}")
    elif line and units > line.open + TOLERANCE:
        row.reject("quantity", f"no more than the {spell(line.open)} still open")
    yield ev.Shipped(order, name, item, units)


def _cancelled(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    order = row.need("order", v.TEXT)
    event = ev.OrderCancelled(order, row.get("line", v.TEXT, None), row.get("item", v.TEXT, None))
    if not any(map(event.covers, state.orders)):
        row.reject("order", "an order with such an open line")
    yield event


def _counted(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    yield ev.StockCounted(
        row.need("item", item_of(plant)), row.need("quantity", quantity_of(plant))
    )


def _down(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    until = row.get("until", v.DATE, None)
    if until is not None and not isinstance(until, datetime):
        until = datetime.combine(until, datetime.min.time())
    if until is not None and until.tzinfo is None:
        until = until.replace(tzinfo=ZoneInfo(plant.calendar.timezone))
    yield ev.ResourceDown(_resource(row, plant.resources), until)


def _up(row: Record, plant: Plant, state: State) -> Iterator[ev.Event]:
    yield ev.ResourceUp(_resource(row, plant.resources))


_Reader = Callable[[Record, Plant, State], Iterator[ev.Event]]
_TYPES: v.Value[_Reader] = v.choice(
    {
        "produced": _output(ev.Produced),
        "scrapped": _output(ev.Scrapped),
        "shipped": _shipped,
        "changed_over": _setup,
        "stock_counted": _counted,
        "order_cancelled": _cancelled,
        "resource_down": _down,
        "resource_up": _up,
    }
)
