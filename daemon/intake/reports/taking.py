"""Turns shop-floor reports into events. A batch is taken whole or not at all."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import structlog

from rollplan.config import values as v
from rollplan.config.names import Names
from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.assumed_work import AssumedProgress
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Entry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.plant import Plant
from rollplan.models.state import State, setting_up

log = structlog.get_logger()

_LONGEST_ID = 500


def take_reports(
    journal: Journal,
    rows: Iterable[Record],
    faults: Faults,
    kind: str | None = None,
    marks: Sequence[str] = (),
) -> dict[str, int]:
    """One whose `id` has been seen changes nothing.

    A file's rows are all of one `kind` and need no ids. Those without count only if none of the
    file's `marks` has been seen.
    """
    reports = [(row, _identity(row, kind)) for row in rows]
    if faults.flooded:
        faults.raise_any()
    entries, taken, now = [], 0, journal.clock()
    with journal.writing() as records:
        seen = set(records.seen(x for _, x in reports if x))
        again = bool(marks) and not records.first_receipt(*marks)
        reader = _Reader(journal.plant, state := journal.state.after([]))
        plan = journal.current().plan if journal.assume_done else None
        so_far = AssumedProgress(journal.plant, state, plan, now) if plan else None
        for row, client_id in reports:
            if faults.flooded:
                break
            if client_id in seen if client_id else again:
                continue
            seen.add(client_id or "")
            read = _READERS[kind] if kind else row.need("type", _TYPES)
            events = list(read(reader, row)) if row.sound("type") else []
            if row.sound("type"):
                row.refuse_others()
            for event in events if row.sound() else ():
                for assumed in list(so_far.before(event, state)) if so_far else ():
                    state.apply(assumed)
                    entries.append(Entry(assumed, now))
                _warn_if_overdrawn(event, state)
                state.apply(event)
                entries.append(Entry(event, now, client_id if event is events[-1] else None))
            taken += 1
        faults.raise_any()
        journal.record(records, entries)
    return {"recorded": taken, "seen_before": len(reports) - taken}


def _identity(row: Record, kind: str | None) -> str | None:
    given = row.get("id", v.TEXT, None) if kind else row.need("id", v.TEXT)
    if given and len(given) > _LONGEST_ID:
        given = hashlib.sha256(given.encode()).hexdigest()
    return f"shipment {given}" if given and kind == "shipped" else given  # An ERP counts apart.


def _warn_if_overdrawn(event: ev.Event, state: State) -> None:
    if isinstance(event, ev.Shipped):
        lacking = event.quantity - state.stock_of(event.item).units()
        if lacking > TOLERANCE:
            log.warning("shipped_more_than_stock", order=event.order, item=event.item, by=lacking)


@dataclass
class _Reader:
    """Reads reports. Each public method reads the type of report that it is named for."""

    plant: Plant
    state: State

    def __post_init__(self) -> None:
        plant = self.plant
        self._item, self._quantity = item_of(plant), quantity_of(plant)
        self._alloy = v.one_of(plant.materials, "an alloy of the items table")
        self._workplace, self._resource, self._holder = (
            v.one_of(names, f"one of {', '.join(names)}")
            for names in (plant.workplaces, plant.resources, (*plant.furnaces, *plant.lines))
        )

    @cached_property
    def _lines(self) -> dict[tuple[str, str], list[str]]:
        lines = defaultdict(list)
        for order, line, item in self.state.orders:
            lines[order, item].append(line)
        return lines

    @cached_property
    def _order(self) -> v.Value[str]:
        return v.adopted_by(Names({order for order, _ in self._lines}))

    def _output(
        self, row: Record, *made: tuple[type[ev.Produced | ev.Scrapped], float]
    ) -> Iterator[ev.Event]:
        """Making something shows what the line, or the furnace, is set up for."""
        resource, item = row.need("resource", self._workplace), row.need("item", self._item)
        alloy = row.get("alloy", self._alloy, None) if self.plant.furnaces else None
        if row.sound("resource", "item"):
            yield from setting_up(self.plant, self.state, resource, item, alloy)
            yield from (event(resource, item, units) for event, units in made)

    def produced(self, row: Record) -> Iterator[ev.Event]:
        good, bad = row.need("quantity", self._quantity), row.get("scrap", self._quantity, 0.0)
        return self._output(row, (ev.Produced, good), *([(ev.Scrapped, bad)] if bad else []))

    def scrapped(self, row: Record) -> Iterator[ev.Event]:
        return self._output(row, (ev.Scrapped, row.need("quantity", self._quantity)))

    def shipped(self, row: Record) -> Iterator[ev.Event]:
        order, item = row.need("order", self._order), row.need("item", self._item)
        units, name = row.need("quantity", self._quantity), row.get("line", v.TEXT, None)
        if name is None:
            names = [
                x
                for x in self._lines.get((order, item), ())
                if (order, x, item) in self.state.orders
            ]
            name = row.need("line", v.TEXT) if len(names) > 1 else next(iter(names), "")
        line = self.state.orders.get((order, name, item))
        if line is None and row.sound("item", "line"):
            row.reject("order", f"an order with an open line for {item}")
        elif line and units > line.open + TOLERANCE:
            row.reject("quantity", f"no more than the {spell(line.open)} still open")
        yield ev.Shipped(order, name, item, units)

    def changed_over(self, row: Record) -> Iterator[ev.Event]:
        subject = self._item if self.plant.lines else self._alloy
        yield ev.ChangedOver(row.need("resource", self._holder), row.need("to", subject))

    def stock_counted(self, row: Record) -> Iterator[ev.Event]:
        yield ev.StockCounted(row.need("item", self._item), row.need("quantity", self._quantity))

    def order_cancelled(self, row: Record) -> Iterator[ev.Event]:
        order = row.need("order", v.TEXT)
        event = ev.OrderCancelled(
            order, row.get("line", v.TEXT, None), row.get("item", v.TEXT, None)
        )
        if not self.state.covered(event):
            row.reject("order", "an order with such an open line")
        yield event

    def resource_down(self, row: Record) -> Iterator[ev.Event]:
        until = self._moment(row, "until") if row.has("until") else None
        yield ev.ResourceDown(row.need("resource", self._resource), until)

    def resource_up(self, row: Record) -> Iterator[ev.Event]:
        yield ev.ResourceUp(row.need("resource", self._resource))

    def downtime_planned(self, row: Record) -> Iterator[ev.Event]:
        start, end = self._moment(row, "start"), self._moment(row, "end", ending=True)
        if end <= start and row.sound("start"):
            row.reject("end", "a time after the start")
        yield ev.DowntimePlanned(row.need("resource", self._resource), start, end)

    def downtime_cancelled(self, row: Record) -> Iterator[ev.Event]:
        resource, start = row.need("resource", self._resource), self._moment(row, "start")
        if all((stop.resource, stop.start) != (resource, start) for stop in self.state.downtime):
            row.reject("start", f"that of some downtime planned for {resource}")
        yield ev.DowntimePlanned(resource, start, start)

    def _moment(self, row: Record, name: str, *, ending: bool = False) -> datetime:
        return self.plant.calendar.instant(row.need(name, v.DATE), ending=ending)


_READERS: dict[str, Callable[[_Reader, Record], Iterator[ev.Event]]] = {
    name: read for name, read in vars(_Reader).items() if not name.startswith("_")
}
_TYPES = v.choice(_READERS)
