"""A plant's history, and the state in memory that follows it, whoever else writes to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from threading import RLock

from rollplan.daemon.storage.database import PATIENCE, DatabaseUnavailable
from rollplan.daemon.storage.entries import BEGINNING, Entry
from rollplan.daemon.storage.plan_versions import PlanVersion
from rollplan.daemon.storage.snapshots import restore, take_snapshot
from rollplan.daemon.storage.store import Records, Store
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.reports.content.board import Board
from rollplan.simulator.result import PeriodResult

SNAPSHOT_EVERY = 5_000
"""Events, or as many as there are open lines if those are more."""
_AT_ONCE = 20_000


def real_time() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, eq=False)
class CurrentState:
    """The plant, its state and its latest plan as of one event. It never changes."""

    plant: Plant
    state: State
    last_event: int
    version: PlanVersion | None
    since: tuple[ev.Event, ...]
    """What has happened since the latest plan's inputs were taken."""
    chances: Mapping[str, float] = field(default_factory=dict)
    """By order: its chance of being on time under the latest plan, once that has been played."""

    def stands_as(self, other: "CurrentState") -> bool:
        """Whether both have the same plant, events and plan."""
        own, others = ((x.last_event, x.version and x.version.id) for x in (self, other))
        return self.plant is other.plant and own == others

    @cached_property
    def plan(self) -> Plan | None:
        """What is left of the latest plan."""
        return remaining_plan(self.plant, self.version.plan, self.since) if self.version else None

    @cached_property
    def board(self) -> Board | None:
        if self.version is None or self.plan is None:
            return None
        return Board(
            self.plant, self.state, self.version.plan, self.plan, self.version.causes, self.chances
        )


class _Rehearsed(Exception):
    """Rolls a transaction back."""


class Journal:
    """The stored events, and the state that they give. Every write of events goes through it."""

    def __init__(
        self, plant: Plant, store: Store, clock: Callable[[], datetime] = real_time
    ) -> None:
        self.store, self.clock = store, clock
        self.assume_done = False
        """Whether work that is planned and not reported counts as done."""
        self.books, self.last_event = restore(plant, None)
        self._lock = RLock()
        self._open: Records | None = None
        """The transaction of the thread that has the lock, while it is writing."""
        self._trusted = False
        """False where the books may hold what was never committed."""
        self._snapshot_at = 0
        self._current: CurrentState | None = None
        self._chances: tuple[int, Mapping[str, float]] = 0, {}
        with self.writing() as records:
            if not records.ledger.is_kept():
                _fill_ledger(records, self.last_event)

    @property
    def plant(self) -> Plant:
        return self.books.plant

    @property
    def state(self) -> State:
        """For use while `writing`."""
        return self.books.state

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._lock.acquire(timeout=4 * PATIENCE):
            raise DatabaseUnavailable("other requests are still waiting for it")
        try:
            yield
        finally:
            self._lock.release()

    @contextmanager
    def writing(self) -> Iterator[Records]:
        """One transaction, in which the state is up to date and nobody else writes.

        Inside another, it is part of that one.
        """
        with self._turn():
            if self._open:
                yield self._open
                return
            before = None
            try:
                with self.store.writing() as records:
                    self._catch_up(records, writing=True)
                    before, self._open = self.last_event, records
                    yield records
                    if self.last_event - self._snapshot_at > max(
                        SNAPSHOT_EVERY, len(self.state.orders)
                    ):
                        self._keep_snapshot(records)
            except BaseException:
                self._trusted &= before in (None, self.last_event)
                raise
            finally:
                self._open = None

    @contextmanager
    def rehearsing(self) -> Iterator[Records]:
        """As `writing`, but nothing that is done in it lasts."""
        with suppress(_Rehearsed), self.writing() as records:
            yield records
            raise _Rehearsed

    def record(self, records: Records, entries: Sequence[Entry]) -> list[PeriodResult]:
        """While `writing`. Returns the periods that these entries close."""
        after, self.last_event = self.last_event, self.last_event + len(entries)
        records.append(entries, after, self.state.period)
        if entries:
            records.ledger.add(entries, after, self.state.period, self.state.orders)
        return self._enter(records, [entry.event for entry in entries])

    def happen(self, records: Records, events: Iterable[ev.Event]) -> list[PeriodResult]:
        """As `record`, for what happens now."""
        now = self.clock()
        return self.record(records, [Entry(event, now) for event in events])

    def current(self) -> CurrentState:
        """It waits for another thread's write only if what it last gave is out of date."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        elif (old := self._current) and old.plant is self.plant:
            with self.store.reading() as records:
                stored = records.last_event(), records.versions.latest_id()
            if stored == (old.last_event, old.version.id if old.version else 0):
                return old
        with self._turn(), self.store.reading() as records:
            old, plan_id = self._current, records.versions.latest_id()
            self._catch_up(records)
            if (
                old
                and old.plant is self.plant
                and (old.version.id if old.version else 0) == plan_id
            ):
                if old.last_event == self.last_event:
                    return old
            else:
                version = records.versions.get(plan_id)
                chances = self._chances[1] if self._chances[0] == plan_id else {}
                old = CurrentState(
                    self.plant,
                    self.state,
                    version.last_event if version else 0,
                    version,
                    (),
                    chances,
                )
            found = records.events(old.last_event) if old.version else []
            since = old.since + tuple(event for n, event in found if n <= self.last_event)
            state = self.state.after([])
            self._current = replace(old, state=state, last_event=self.last_event, since=since)
            return self._current

    def show_chances(self, plan_id: int, chances: Mapping[str, float]) -> None:
        """They are not stored, and go with that plan."""
        with self._turn():
            current = self.current()
            if current.version and current.version.id == plan_id:
                self._chances, self._current = (plan_id, chances), replace(current, chances=chances)

    def _catch_up(self, records: Records, *, writing: bool = False) -> None:
        rebuilding = False
        if not self._trusted:
            snapshot = records.settings("snapshot").get("snapshot")
            self.books, self.last_event = restore(self.plant, snapshot)
            self._snapshot_at, self._current = self.last_event, None
            rebuilding = writing and snapshot is None
        if rebuilding:  # The database is new, or of the first schema.
            records.forget_shipped()
        while found := records.events(self.last_event, _AT_ONCE):
            self._trusted, events = False, [event for _, event in found]
            if rebuilding:
                self._enter(records, events)
            else:
                self.books.record(events)
            self.last_event, self._trusted = found[-1][0], not rebuilding
        if rebuilding:
            self._keep_snapshot(records)
        self._trusted = True

    def _enter(self, records: Records, events: list[ev.Event]) -> list[PeriodResult]:
        shipped: dict[LineKey, float] = defaultdict(float)
        totals: set[LineKey] = set()
        for event in events:
            if isinstance(event, ev.Shipped):
                shipped[event.order, event.line, event.item] += event.quantity
            elif isinstance(event, ev.OrderPlaced | ev.OrderStated | ev.LineCorrected):
                line = event.line
                revised = isinstance(event, ev.LineCorrected) or line.key in self.state.orders
                if line.shipped or (revised and not isinstance(event, ev.OrderPlaced)):
                    shipped[line.key] = line.shipped
                    totals.add(line.key)
        records.add_shipped(shipped, totals)
        closed, begins = self.books.record(events), self.plant.calendar.begins
        records.add_periods(
            row.to_row() | {"planned": records.planned_units(row.period, begins(row.period))}
            for row in closed
        )
        return closed

    def _keep_snapshot(self, records: Records) -> None:
        records.set({"snapshot": take_snapshot(self.books, self.last_event)})
        self._snapshot_at = self.last_event


def _fill_ledger(records: Records, last_event: int) -> None:
    """The history up to now is taken to have happened in the order in which it was stored."""
    opening: datetime | None = None
    for after in range(0, last_event + 1, _AT_ONCE):
        found = records.entries(range(after + 1, min(after + _AT_ONCE, last_event) + 1))
        stored = [found[number] for number in sorted(found)]
        entries = []
        for number, entry, _ in stored:
            from_files = isinstance(entry.event, ev.OrderPlaced | ev.StockCounted)
            begins = number == 1 or entry.at == opening
            opening = entry.at if begins and from_files and not entry.client_id else None
            entries.append(replace(entry, happened=BEGINNING) if opening else entry)
        records.ledger.add(entries, after, stored[0].period if stored else 1, {})
