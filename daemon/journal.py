"""A plant's history: events are stored first, and only then change the state in memory."""

from collections.abc import Sequence
from datetime import UTC, datetime
from threading import RLock

from rollplan.daemon.store import Entry, Store
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import State, opening_events
from rollplan.simulator.books import Books
from rollplan.simulator.result import PeriodResult


class Journal:
    """`source` says where events come from. A database keeps to one, and to one calendar."""

    def __init__(self, plant: Plant, store: Store, source: str) -> None:
        self.plant, self.store = plant, store
        self.lock = RLock()
        """Held by whoever reads the state and then writes on the strength of it."""
        self.books = Books(plant, State())
        self.stated: dict[LineKey, OrderLine] = {}
        """Every order line ever taken, as it was last stated."""
        calendar = plant.calendar
        settings = {
            "kind": plant.kind,
            "start": calendar.start.isoformat(),
            "period": f"{calendar.length.total_seconds() / 3600:g}h",
            "closed weekdays": ",".join(map(str, sorted(calendar.closed_weekdays))),
            "source": source,
        }
        if stored := store.settings():
            self._refuse_if_different(stored, settings)
            self._replay(store.events())
            fresh = [ev.OrderPlaced(line) for line in plant.orders if line.key not in self.stated]
            self.record([Entry(event, datetime.now(UTC)) for event in fresh])
        else:
            opening = opening_events(plant)
            store.append([Entry(event, datetime.now(UTC)) for event in opening], 1, settings)
            self._apply(opening)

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
            if isinstance(event, ev.OrderPlaced | ev.OrderChanged):
                self.stated[event.line.key] = event.line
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
