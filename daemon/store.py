"""Keeps a plant's events and plans. Each call is one transaction."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from pydantic import TypeAdapter
from sqlalchemy import func, insert
from sqlmodel import Session, col, select

from rollplan.daemon.database import open_database
from rollplan.daemon.tables import Setting, StoredEvent, StoredPlan
from rollplan.models.events import Event
from rollplan.models.plan import Plan

_EVENT: TypeAdapter[Event] = TypeAdapter(Event)


@dataclass(frozen=True)
class Entry:
    event: Event
    at: datetime
    client_id: str | None = None


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine, self._lock = open_database(path)

    def close(self) -> None:
        self._engine.dispose()
        self._lock.release()

    def settings(self) -> dict[str, str]:
        with Session(self._engine) as session:
            return {row.name: row.value for row in session.exec(select(Setting))}

    def append(
        self, entries: Sequence[Entry], period: int, settings: Mapping[str, str] | None = None
    ) -> None:
        rows = [
            {
                "client_id": entry.client_id,
                "at": entry.at.astimezone(UTC),
                "period": period,
                "type": entry.event.type,
                "body": _EVENT.dump_json(entry.event).decode(),
            }
            for entry in entries
        ]
        with Session(self._engine) as session, session.begin():
            if rows:
                session.connection().execute(insert(StoredEvent), rows)
            for name, value in (settings or {}).items():
                session.merge(Setting(name=name, value=value))

    def events(self) -> list[Event]:
        with Session(self._engine) as session:
            bodies = session.exec(select(StoredEvent.body).order_by(col(StoredEvent.id)))
            return [_EVENT.validate_json(body) for body in bodies]

    def last_event(self) -> int:
        with Session(self._engine) as session:
            return session.exec(select(func.max(StoredEvent.id))).one() or 0

    def seen(self, client_ids: Iterable[str]) -> set[str | None]:
        """Those of the ids that are stored already."""
        found: set[str | None] = set()
        waiting = iter(client_ids)
        with Session(self._engine) as session:
            while some := list(islice(waiting, 500)):
                ids = col(StoredEvent.client_id)
                found.update(session.exec(select(ids).where(ids.in_(some))))
        return found

    def add_plan(self, plan: Plan, trigger: str, last_event: int, seconds: float) -> int:
        row = StoredPlan(
            at=datetime.now(UTC),
            period=plan.periods[0],
            trigger=trigger,
            last_event=last_event,
            seconds=seconds,
            body=json.dumps(plan.to_dict()),
        )
        with Session(self._engine) as session, session.begin():
            session.add(row)
            session.flush()
            assert row.id is not None
            return row.id

    def plan(self, plan_id: int | None = None) -> StoredPlan | None:
        """By default the latest."""
        with Session(self._engine) as session:
            if plan_id is not None:
                return session.get(StoredPlan, plan_id)
            return session.exec(
                select(StoredPlan).order_by(col(StoredPlan.id).desc()).limit(1)
            ).first()
