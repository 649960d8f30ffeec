"""Reads where a plant stands from its database, which a daemon may be using. Nothing is written."""

from pathlib import Path

from rollplan.daemon.storage.database import Database, DatabaseUnavailable
from rollplan.daemon.storage.journal import CurrentState
from rollplan.daemon.storage.snapshots import restore
from rollplan.daemon.storage.store import Records
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant


def stored_plant(address: str | Path, plant: Plant, *, with_plan: bool) -> CurrentState:
    """`plant` is on the calendar by which the database counts its periods."""
    database = Database(address)
    try:
        with database.transaction() as connection:
            records = Records(connection)
            books, last = restore(plant, records.settings("snapshot").get("snapshot"))
            books.record(event for _, event in records.events(last))
            version = records.versions.get(records.versions.latest_id()) if with_plan else None
            since = tuple(x for _, x in records.events(version.last_event)) if version else ()
            current = CurrentState(plant, books.state, records.last_event(), version, since)
    except DatabaseUnavailable as error:
        raise InputError(f"{database.name}: cannot be opened as a database ({error})") from None
    finally:
        database.engine.dispose()
    used = {*books.state.stock, *(line.item for line in books.state.orders.values())}
    if gone := min(used - plant.items.keys(), default=None):
        raise InputError(f"{database.name}: has the item {gone}, which the plant's files lack")
    return current
