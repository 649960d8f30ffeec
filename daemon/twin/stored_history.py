"""Reads a plant's history from a database of any release, without changing it."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError
from sqlalchemy import func, inspect, select
from sqlmodel import col

from rollplan.config.redating import on_calendar
from rollplan.daemon.intake.edits import calendar_edits
from rollplan.daemon.storage.database import Database, DatabaseUnavailable
from rollplan.daemon.storage.entries import EVENT, Entry
from rollplan.daemon.storage.store import Records, StoredEntry
from rollplan.daemon.storage.tables import StoredEvent
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.plan import Run
from rollplan.models.plant import Plant
from rollplan.models.renaming import renamed
from rollplan.simulator.fitting.history import Fact, History, Standing

_AT_ONCE, _MOST_PLANS = 2_000, 40
_ID = col(StoredEvent.id)
_OPENING = ev.OrderPlaced, ev.StockCounted, ev.ForecastGiven, ev.DowntimePlanned
_PLANNED = ev.ChangedOver, ev.Produced, ev.Melted, ev.Shipped, ev.Expired


def read_history(address: str | Path, plant: Plant) -> tuple[History, str | None]:
    """All of it, and the name of the policy that made the latest plan, where that is on record."""
    database = Database(address)
    try:
        if database.path and not database.path.is_file():
            raise InputError(f"{database.path}: there is no such database")
        with database.transaction() as connection:
            tables = inspect(connection)
            if not {"setting", "event", "plan"} <= set(tables.get_table_names()):
                raise InputError(
                    f"{database.name}: this database is not rollplan's, and was left as it is"
                )
            records = Records(connection)
            stored = records.settings("kind", "period", "start", *calendar_edits.SETTINGS)
            has_inputs = any(column["name"] == "inputs" for column in tables.get_columns("plan"))
            inputs = records.versions.inputs(records.versions.latest_id()) if has_inputs else None
        history = latest_history(database, as_it_ran(plant, stored, database.name))
    except DatabaseUnavailable as error:
        raise InputError(f"{database.name}: cannot be opened as a database ({error})") from None
    except ValidationError:
        raise InputError(
            f"{database.name}: this database is from a newer rollplan, and was left as it is"
        ) from None
    finally:
        database.engine.dispose()
    return history, json.loads(inputs).get("policy") if inputs else None


def as_it_ran(plant: Plant, stored: dict[str, str], name: str) -> Plant:
    """The plant of the files, on the calendar by which the database counts its periods."""
    files = plant.calendar
    period = f"{files.length.total_seconds() / 3600:g}h"
    for setting, value in ("kind", plant.kind), ("period", period):
        if stored.get(setting, value) != value:
            raise InputError(
                f'{name}: its history is for {setting} "{stored[setting]}", not "{value}"; name '
                "the plant that it belongs to"
            )
    if "start" not in stored:
        return plant
    calendar = replace(files, start=datetime.fromisoformat(stored["start"]))
    if "calendar" in stored or "closed dates" in stored:
        calendar = calendar_edits.stored_calendar(stored, calendar)
    return on_calendar(plant, calendar)


def latest_history(database: Database, plant: Plant, most: int | None = None) -> History:
    """Of the whole periods among the `most` latest events. Each transaction reads only a few."""
    with database.transaction() as connection:
        simulated = Records(connection).settings("source").get("source") == "simulator"
        last = connection.scalar(select(func.max(_ID))) or 0
    after, first = max(0, last - most) if most else 0, 1
    entries = list(_entries(database, after, last))
    if after:
        first = entries[0].period + 1
        entries = [each for each in entries if each.period >= first]
    standings = dict.fromkeys(_opening(entries), "opening")
    standings |= dict.fromkeys(() if simulated else _assumed(entries), "assumed")
    standings |= dict.fromkeys(_reversed(entries), "reversed")
    period_at, facts = lru_cache(64)(plant.calendar.period_at), list[Fact]()
    latest = entries[-1].period + 1 if entries else 1
    for number, entry, period in entries:
        standing: Standing = standings.get(number, "observed")  # type: ignore[assignment]
        if isinstance(event := entry.event, ev.Renamed):
            facts = [fact._replace(event=renamed(fact.event, event)) for fact in facts]
            continue
        if not (simulated or standing == "assumed" or isinstance(event, ev.PeriodClosed)):
            period = min(max(1, period_at(entry.at)), latest)
        facts.append(Fact(entry.at, period, event, standing))
    history = History(plant, facts, simulated, first)
    return history if simulated else replace(history, planned=_planned(database, history))


def _planned(database: Database, history: History) -> dict[int, list[Run]]:
    """For the latest periods with reports. A plan that began well into its period is of no use."""
    reported = {x.period for x in history.observed() if isinstance(x.event, ev.Produced)}
    calendar, found = history.plant.calendar, {}
    for period in sorted(reported.intersection(history.periods))[-_MOST_PLANS:]:
        with database.transaction() as connection:
            versions = Records(connection).versions
            runs = versions.runs(versions.begun_with(period, calendar.moment(period, 0)) or 0)
        own = [run for run in runs if run.period == period and run.start]
        begins = (calendar.hours_before(period, run.start) for run in own if run.start)
        if own and min(begins) < calendar.hours(period) / 4:
            found[period] = own
    return found


def _entries(database: Database, after: int, last: int) -> Iterator[StoredEntry]:
    names = "body", "at", "client_id", "period"
    query = select(_ID, *(getattr(StoredEvent, name) for name in names)).order_by(_ID)
    for begin in range(after, last, _AT_ONCE):
        with database.transaction() as connection:
            rows = connection.execute(
                query.where(_ID.between(begin + 1, min(begin + _AT_ONCE, last)))
            ).all()
        for number, body, at, client_id, period in rows:
            yield StoredEntry(number, Entry(EVENT.validate_json(body), at, client_id), period)


def _opening(entries: list[StoredEntry]) -> Iterator[int]:
    """What the plant's files held at the first start."""
    for number, entry, period in entries:
        at_once = abs(entry.at - entries[0].entry.at) < timedelta(seconds=1)
        if period > 1 or entry.client_id or not (at_once and isinstance(entry.event, _OPENING)):
            return
        yield number


def _assumed(entries: list[StoredEntry]) -> Iterator[int]:
    """Nobody sent it. It was booked in one go with a period's closing, a count or a shipment."""
    closing: datetime | None = None
    following: Entry | None = None
    for number, entry, _period in reversed(entries):
        event = entry.event
        if isinstance(event, ev.PeriodClosed):
            closing = entry.at
        elif entry.client_id or entry.at != closing or not isinstance(event, _PLANNED):
            closing = None
        shown = following.event if following and following.at == entry.at else None
        implied = (
            isinstance(event, ev.Produced)
            and isinstance(shown, ev.Shipped | ev.StockCounted)
            and shown.item == event.item
        )
        if (closing and isinstance(event, _PLANNED)) or (implied and not entry.client_id):
            yield number
        following = entry


def _reversed(entries: list[StoredEntry]) -> set[int]:
    """A reversal that was itself reversed undoes nothing."""
    undone: set[int] = set()
    for number, entry, _period in reversed(entries):
        if isinstance(entry.event, ev.Reversed) and number not in undone:
            undone.update(entry.event.numbers)
    return undone
