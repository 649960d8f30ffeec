"""A changeover that ends a line's day, for the next day's first lot. No production implies it."""

from datetime import timedelta
from typing import Any

from rollplan.config import values as v
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.storage.journal import CurrentState, Journal
from rollplan.daemon.storage.store import Records
from rollplan.models.state import setup_of

_BEFORE_THE_END = timedelta(microseconds=3)
"""In a period that has closed, it follows the work of the day's table."""


def closing_changeovers(records: Records, current: CurrentState, period: int) -> dict[str, str]:
    """By line: the item that the period's plan ends by changing over to, unless it holds that."""
    plant, is_open = current.plant, period == current.state.period
    version = current.version if is_open else records.versions.last_for(period)
    runs = sorted(version.plan.runs if version else (), key=lambda run: run.slot)
    last = {x.resource: x for x in runs if x.period == period and x.resource in plant.lines}
    return {
        line: run.item
        for line, run in last.items()
        if not run.quantity
        and run.item in plant.items
        and not ((setup := setup_of(plant, current.state, line)).unused and setup.holds == run.item)
    }


def take_changeovers(journal: Journal, period: int, rows: list[Record], faults: Faults) -> int:
    """Books them after the period's work, and says how many were new."""
    when: dict[str, Any] = {}
    if period < journal.state.period:
        when["at"] = journal.plant.calendar.ends(period) - _BEFORE_THE_END
    reports = []
    for row in rows:
        line, item = row.need("resource", v.TEXT), row.need("to", v.TEXT)
        if setup_of(journal.plant, journal.state, line).holds != item:
            report = {"type": "changed_over", "resource": line, "to": item}
            report |= when | {"id": f"day-{journal.last_event}-{line}"}
            reports.append(Record(report, line, faults, "field"))
    faults.raise_any()
    return int(take_reports(journal, reports, faults)["recorded"]) if reports else 0
