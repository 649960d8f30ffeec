"""A plant's history: events are stored first, and only then change the state in memory."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from threading import RLock

from pydantic import TypeAdapter

from rollplan.daemon.revisions import redate, restate
from rollplan.daemon.store import Entry, Store
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import State, opening_events
from rollplan.simulator.books import Books
from rollplan.simulator.result import PeriodResult

_DATES = TypeAdapter(list[date])
_LINES = TypeAdapter(tuple[OrderLine, ...])


class Journal:
    """`source` says where events come from. A database keeps to one, and to one calendar."""

    def __init__(self, plant: Plant, store: Store, source: str) -> None:
        self.plant, self.store = plant, store
        self.lock = RLock()
        """Held by whoever reads the state and then writes on the strength of it."""
        self.books = Books(plant, State())
        self.shipped: dict[LineKey, float] = defaultdict(float)
        """To every line, open or not."""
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
        if stored := store.settings():
            self._refuse_if_different(stored, fixed)
            self._replay(store.events())
            events = self._edits_since(stored)
        else:
            events = opening_events(plant)
        entries = [Entry(event, datetime.now(UTC)) for event in events]
        store.append(entries, self.state.period, fixed | files)
        self._apply(events)

    def _edits_since(self, stored: dict[str, str]) -> list[ev.Event]:
        """What was done to the holidays and to the order book's file since the last start."""
        new, period = self.plant.calendar, self.state.period
        old = replace(new, closed_dates=frozenset(_DATES.validate_json(stored["closed dates"])))
        if period > 1 and old.begins(period - 1) != new.begins(period - 1):
            raise InputError(
                f"{self.store.path}: the closed dates have changed among the periods that it has "
                "closed; change them back, or start a new database with --db"
            )
        before, keys = (
            set(_LINES.validate_json(stored["order book"])),
            {line.key for line in self.plant.orders},
        )
        events = redate(self.state, old, new) if old != new else []
        events += (
            ev.OrderCancelled(*key)
            for key in sorted({line.key for line in before} - keys)
            if key in self.state.orders
        )
        edited = [line for line in self.plant.orders if line not in before]
        return [*events, *restate(self.state.after(events), self.shipped, edited)]

    @property
    def state(self) -> State:
        return self.books.state

    def snapshot(self) -> tuple[State, int]:
        """A copy of the state, and the id of the last event in it."""
        with self.lock:
            return self.state.after([]), self.store.last_event()

    def record(self, entries: Sequence[Entry]) -> list[PeriodResult]:
        """Returns the periods that these entries close."""
        with self.lock:
            self.store.append(entries, self.state.period)
            return self._apply([entry.event for entry in entries])

    def _apply(self, events: Sequence[ev.Event]) -> list[PeriodResult]:
        for event in events:
            if isinstance(event, ev.Shipped):
                self.shipped[event.order, event.line, event.item] += event.quantity
        return self.books.record(events)

    def _replay(self, events: list[ev.Event]) -> None:
        plant, missing = self.plant, set()
        for event in events:
            named = event.line if isinstance(event, ev.OrderPlaced | ev.OrderChanged) else event
            if (item := getattr(named, "item", None)) and item not in plant.items:
                missing.add(f"item {item}")
            if (resource := getattr(event, "resource", None)) and resource not in plant.resources:
                missing.add(f"resource {resource}")
        if missing:
            raise InputError(
                *(
                    f"{self.store.path}: its history has the {name}, which the plant's files lack; "
                    "put it back, or start a new database with --db"
                    for name in sorted(missing)
                )
            )
        self._apply(events)

    def _refuse_if_different(self, stored: dict[str, str], settings: dict[str, str]) -> None:
        faults = [
            f'{self.store.path}: its history is for {name} "{stored[name]}", not "{value}"; '
            "change that back, or start a new database with --db"
            for name, value in settings.items()
            if stored[name] != value
        ]
        if faults:
            raise InputError(*faults)
