"""What is kept of a plant, read and written inside one transaction."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, insert, select
from sqlmodel import SQLModel, col

from rollplan.config.names import loosely
from rollplan.daemon.storage.database import Database, DatabaseUnavailable
from rollplan.daemon.storage.entries import EVENT, Entry, in_parts
from rollplan.daemon.storage.inbox_receipts import InboxReceipts
from rollplan.daemon.storage.ledger import Ledger
from rollplan.daemon.storage.migrations import migrate
from rollplan.daemon.storage.plan_versions import PlanVersions
from rollplan.daemon.storage.tables import Delivery, Receipt, Setting, StoredEvent, StoredPeriod
from rollplan.models.errors import InputError
from rollplan.models.events import Event, OrderPlaced, OrderStated
from rollplan.models.orders import LineKey

_PLANNED = "planned units"


class StoredEntry(NamedTuple):
    """An event as the history has it."""

    number: int
    entry: Entry
    period: int


class Store:
    """A database whose schema is up to date."""

    def __init__(self, address: str | Path) -> None:
        self.database = Database(address)
        self.name = self.database.name
        try:
            with self.database.transaction(writing=True) as connection:
                migrate(connection, self.name)
            self.database.keep_a_log()
        except DatabaseUnavailable as error:
            self.close()
            raise InputError(f"{self.name}: cannot be opened as a database ({error})") from None
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self.database.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator["Records"]:
        with self.database.transaction() as connection:
            yield Records(connection)

    @contextmanager
    def writing(self) -> Iterator["Records"]:
        with self.database.transaction(writing=True) as connection:
            yield Records(connection)


class Records:
    """Reads and writes the tables within one transaction."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.versions = PlanVersions(connection)
        self.inbox = InboxReceipts(connection)
        self.ledger = Ledger(connection, self)

    def settings(self, *names: str) -> dict[str, str]:
        return dict(self._matching(Setting.name, names, Setting.value))

    def set(self, settings: Mapping[str, str]) -> None:
        self._put(Setting, "name", [{"name": name, "value": x} for name, x in settings.items()])

    def append(self, entries: Sequence[Entry], after: int, period: int) -> None:
        rows = (
            {
                "id": number,
                "client_id": entry.client_id,
                "at": entry.at.astimezone(UTC),
                "period": period,
                "type": entry.event.type,
                "body": EVENT.dump_json(entry.event).decode(),
            }
            for number, entry in enumerate(entries, after + 1)
        )
        for some in in_parts(rows):
            self._connection.execute(insert(StoredEvent), some)

    def events(
        self, after: int, most: int | None = None, types: Sequence[str] = ()
    ) -> list[tuple[int, Event]]:
        number = col(StoredEvent.id)
        query = select(number, col(StoredEvent.body)).where(number > after).order_by(number)
        query = query.where(col(StoredEvent.type).in_(types)) if types else query
        found = self._connection.execute(query.limit(most))
        return [(number or 0, EVENT.validate_json(body)) for number, body in found]

    def entries(self, numbers: Iterable[int]) -> dict[int, StoredEntry]:
        """By number."""
        more = StoredEvent.body, StoredEvent.at, StoredEvent.client_id, StoredEvent.period
        return {
            number: StoredEntry(number, Entry(EVENT.validate_json(body), at, client_id), period)
            for number, body, at, client_id, period in self._matching(
                StoredEvent.id, numbers, *more
            )
        }

    def event_rows(self, after: int, most: int) -> list[dict[str, Any]]:
        number = col(StoredEvent.id)
        query = select(StoredEvent).where(number > after).order_by(number).limit(most)
        return [
            {"number": row.id, "id": row.client_id, "at": row.at, "period": row.period}
            | json.loads(row.body)
            for row in self._connection.execute(query)
        ]

    def last_event(self) -> int:
        return self._connection.scalar(select(func.max(StoredEvent.id))) or 0

    def last_event_before(self, period: int) -> int:
        """The number of the last that was stored before a period was open."""
        number = col(StoredEvent.id)
        query = select(number).where(col(StoredEvent.period) < period)
        return self._connection.scalar(query.order_by(number.desc()).limit(1)) or 0

    def seen(self, client_ids: Iterable[str]) -> dict[str, int]:
        """With the number of the last event of each."""
        return dict(self._matching(StoredEvent.client_id, client_ids, StoredEvent.id))

    def latest_reports(self, most: int) -> list[int]:
        """The numbers of events with an id, the newest first."""
        number = col(StoredEvent.id)
        query = select(number).where(col(StoredEvent.client_id).is_not(None))
        return [x or 0 for x in self._connection.scalars(query.order_by(number.desc()).limit(most))]

    def shipped(self, keys: Iterable[LineKey]) -> dict[LineKey, float]:
        hashed = {_hash(*key): key for key in keys}
        return {hashed[key]: x for key, x in self._matching(Delivery.key, hashed, Delivery.shipped)}

    def delivered_orders(self, names: Iterable[str]) -> frozenset[str]:
        """The orders that have had a shipment, and that these names may stand for."""
        keys = {_hash(loosely(name)) for name in names}
        return frozenset(
            x for _, x in self._matching(Delivery.order_key, keys, Delivery.order_name)
        )

    def add_shipped(self, units: Mapping[LineKey, float], totals: Collection[LineKey] = ()) -> None:
        """For the lines among `totals`, the units are all that has shipped."""
        before = self.shipped(key for key in units if key not in totals)
        rows = [
            {"key": _hash(*key), "order_key": _hash(loosely(key[0])), "order_name": key[0]}
            | {"shipped": before.get(key, 0.0) + more}
            for key, more in units.items()
        ]
        self._put(Delivery, "key", rows)

    def rename_deliveries(self, items: Mapping[str, str]) -> None:
        """Their keys are hashes, so the lines' names come from the ledger."""
        orders = set(self._connection.scalars(select(col(Delivery.order_name)))) if items else ()
        postings = (x for own in self.ledger.of_orders(orders).values() for x in own)
        events = self.ledger.events(x.event for x in postings if x.kind != "shipped").values()
        lines = (event.line for event in events if isinstance(event, OrderPlaced | OrderStated))
        old = self.shipped({line.key for line in lines if line.item in items})
        moved = {(order, line, items[item]): units for (order, line, item), units in old.items()}
        self.add_shipped(dict.fromkeys(old, 0.0) | moved, {*old, *moved})

    def forget_shipped(self) -> None:
        self._connection.execute(delete(Delivery))

    def add_periods(self, rows: Iterable[dict[str, Any]]) -> None:
        self._put(
            StoredPeriod, "period", [{"period": r["period"], "body": json.dumps(r)} for r in rows]
        )

    def periods(self, most: int) -> list[dict[str, Any]]:
        """The latest, in order."""
        query = select(col(StoredPeriod.body)).order_by(col(StoredPeriod.period).desc()).limit(most)
        return [json.loads(body) for body in self._connection.scalars(query)][::-1]

    def amend_period(self, period: int, changes: Iterable[tuple[str, float]]) -> None:
        for _, body in self._matching(StoredPeriod.period, [period], StoredPeriod.body):
            row = json.loads(body)
            for name, change in changes:
                row[name] += change
            self.add_periods([row])

    def planned_units(self, period: int, begins: datetime) -> float | None:
        """As the plans give it, or gave it before the one that counts was deleted."""
        kept: dict[str, float | None] = json.loads(self.settings(_PLANNED).get(_PLANNED, "{}"))
        if str(period) in kept and not self.versions.made_ahead(period, begins):
            return kept[str(period)]
        return self.versions.planned_units(period, begins)

    def keep_planned_units(self, period: int, begins: datetime) -> None:
        """The open period's books will need the figure, and its plan may be pruned before then."""
        if self.versions.latest_period() == period:
            self.set({_PLANNED: json.dumps({period: self.planned_units(period, begins)})})

    def first_receipt(self, *marks: str) -> bool:
        """Keeps the marks, unless one of them is there already."""
        hashed = [_hash(mark) for mark in marks]
        if any(self._matching(Receipt.mark, hashed)):
            return False
        self._put(Receipt, "mark", [{"mark": mark} for mark in hashed])
        return True

    def _matching(self, key: Any, wanted: Iterable[object], *more: Any) -> Iterator[Any]:
        for some in in_parts(wanted):
            yield from self._connection.execute(select(key, *more).where(key.in_(some))).all()

    def _put(self, table: type[SQLModel], key: str, rows: Sequence[Mapping[str, object]]) -> None:
        for some in in_parts(row[key] for row in rows):
            self._connection.execute(delete(table).where(getattr(table, key).in_(some)))
        if rows:
            self._connection.execute(insert(table), rows)


def _hash(*names: str) -> str:
    return hashlib.sha256("\0".join(names).encode(errors="surrogatepass")).hexdigest()[:32]
