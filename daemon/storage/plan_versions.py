"""Stored plans: each a version, with its trigger, its inputs and what it changed."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select
from sqlmodel import col

from rollplan.daemon.storage.tables import StoredPlan
from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.models.changes import Change, Changes
from rollplan.models.plan import Plan, Run

_ID = col(StoredPlan.id)
_AT_ONCE = 200
_LISTED = "id", "at", "period", "trigger", "last_event", "seconds", "summary"


@dataclass(frozen=True)
class PlanVersion:
    """A published plan, with when and why it was made."""

    id: int
    at: datetime
    period: int
    trigger: str
    last_event: int
    seconds: float
    summary: str | None
    body: str
    review: str | None

    @cached_property
    def plan(self) -> Plan:
        return Plan.from_dict(json.loads(self.body))

    @cached_property
    def facts(self) -> dict[str, Any]:
        return json.loads(self.summary) if self.summary else summary_of(self.plan)

    @property
    def fallback(self) -> str | None:
        """Why the policy's own plan is not the one published."""
        return self.facts["fallback"] if self.summary else None

    @cached_property
    def _review(self) -> dict[str, Any]:
        return json.loads(self.review) if self.review else {"changes": [], "causes": []}

    @property
    def changes(self) -> Changes:
        entries = tuple(Change(**entry) for entry in self._review["changes"])
        return Changes(entries, self.facts["changed"] or 0.0)

    @cached_property
    def causes(self) -> list[Cause]:
        return [Cause(**cause) for cause in self._review["causes"]]

    def about(self) -> dict[str, Any]:
        when = {"id": self.id, "made_at": self.at.isoformat(), "period": self.period}
        return when | {"trigger": self.trigger, "solve_seconds": self.seconds} | self.facts

    def as_json(self) -> str:
        """plan.json with its id, without parsing it."""
        head = {"id": self.id, "trigger": self.trigger, "made_at": self.at.isoformat()}
        return f"{json.dumps(head | {'fallback': self.fallback})[:-1]}, {self.body[1:]}"


def summary_of(plan: Plan, **more: object) -> dict[str, Any]:
    units = sum(run.quantity for run in plan.runs if run.period == plan.periods[0])
    cost = plan.cost.total if plan.cost else None
    known = {"method": plan.method, "cost": cost, "gap": plan.gap, "first_period_units": units}
    known |= {
        "solved_gap": plan.solved_gap,
        "allowances_cost": plan.allowances_cost,
    }
    return known | dict.fromkeys(("fallback", "changed", "digest")) | more


def texts_of(
    plan: Plan, changes: Changes, causes: Iterable[Cause], **facts: object
) -> tuple[str, str, str]:
    """A new version's summary, body and review."""
    summary = summary_of(plan, changed=changes.share, **facts)
    review = {"changes": [*map(asdict, changes.entries)], "causes": [*map(asdict, causes)]}
    return json.dumps(summary), json.dumps(plan.to_dict()), json.dumps(review)


class PlanVersions:
    """Reads and writes the published plans within one transaction."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def latest_id(self) -> int:
        return self._connection.scalar(select(func.max(_ID))) or 0

    def latest_period(self) -> int | None:
        return self._connection.scalar(select(func.max(StoredPlan.period)))

    def count(self) -> int:
        return self._connection.scalar(select(func.count(_ID))) or 0

    def get(self, number: int) -> PlanVersion | None:
        columns = (getattr(StoredPlan, name) for name in (*_LISTED, "body", "review"))
        row = self._one(select(*columns), number)
        return PlanVersion(*row) if row else None

    def runs(self, number: int) -> tuple[Run, ...]:
        """It reads only what every schema has."""
        row = self._one(select(col(StoredPlan.body)), number)
        return Plan.from_dict(json.loads(row[0]) | {"shipments": []}).runs if row else ()

    def inputs(self, number: int) -> bytes | None:
        row = self._one(select(col(StoredPlan.inputs)), number)
        return zlib.decompress(row[0]) if row and row[0] else None

    def _one(self, query: Any, number: int) -> Any:
        return (
            self._connection.execute(query.where(number == _ID)).first() if number < 2**31 else None
        )

    def listed(self, most: int, offset: int) -> list[dict[str, Any]]:
        """The newest first."""
        columns = (getattr(StoredPlan, name) for name in _LISTED)
        query = select(*columns).order_by(_ID.desc()).limit(most).offset(offset)
        rows = self._connection.execute(query).all()
        found = (PlanVersion(*row, "", None) if row.summary else self.get(row.id) for row in rows)  # type: ignore[call-arg]
        return [version.about() for version in found if version]

    def last_for(self, period: int) -> PlanVersion | None:
        """The one that was in force when a period ended, if it has been kept."""
        query = select(_ID).where(col(StoredPlan.period) <= period).order_by(_ID.desc())
        return self.get(self._connection.scalar(query.limit(1)) or 0)

    def made_ahead(self, period: int, begins: datetime) -> int | None:
        """The id of a period's last plan from before it began."""
        ahead = col(StoredPlan.period) == period, col(StoredPlan.at) <= begins.astimezone(UTC)
        return self._connection.scalar(select(func.max(_ID)).where(*ahead))

    def begun_with(self, period: int, begins: datetime) -> int | None:
        """The id of the plan with which a period began, or else of the first made in it."""
        return (
            self.made_ahead(period, begins)
            or self._connection.scalar(
                select(func.min(_ID)).where(col(StoredPlan.period) == period)
            )
            or self._connection.scalar(select(func.max(_ID)).where(col(StoredPlan.period) < period))
        )

    def planned_units(self, period: int, begins: datetime) -> float | None:
        version = self.get(self.begun_with(period, begins) or 0)
        if version is None or period not in version.plan.periods:
            return None
        return sum(run.quantity for run in version.plan.runs if run.period == period)

    def add(self, version: PlanVersion, inputs: bytes) -> None:
        row = {name: getattr(version, name) for name in (*_LISTED, "body", "review")}
        row |= {"at": version.at.astimezone(UTC), "inputs": zlib.compress(inputs, 3)}
        self._connection.execute(insert(StoredPlan), row)

    def prune(self, keep: int) -> int:
        """Deletes a few of the oldest plans, and never one of the newest `keep`."""
        old = select(_ID).order_by(_ID).limit(min(_AT_ONCE, max(0, self.count() - keep)))
        return self._connection.execute(delete(StoredPlan).where(_ID.in_(old))).rowcount
