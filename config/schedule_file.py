"""Reads a plan that a planner has edited: a workbook's schedule, or a CSV of runs."""

from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.files import read_bytes
from rollplan.config.names import Names
from rollplan.config.records import Faults
from rollplan.config.schedule_slots import EditedRun, place_runs
from rollplan.config.sheets.rows import Row
from rollplan.config.sheets.sources import Source
from rollplan.config.sheets.tables import Tables
from rollplan.config.sheets.workbooks import is_workbook, read_workbook
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.timing.tank_timetable import can_be_timed, timed_lots

_ANY: v.Value[object] = v.Value("", lambda raw: raw, None)
_SLOT = v.integer(-1_000_000, 1_000_000)
_MOST_NOTES = 5


def load_schedule(path: Path, plant: Plant) -> Plan:
    """In either language. Unknown names are left to the checker."""
    content, faults = read_bytes(path), Faults()
    sheets = read_workbook(content, str(path)) if is_workbook(content) else []
    tables = Tables({}, faults, map(Source.of_sheet, sheets))
    resource, material, item = (
        v.adopted_by(Names(known)) for known in (plant.resources, plant.materials, plant.items)
    )
    named = tables.has("schedule")
    rows = list(
        tables.rows("schedule") if named else tables.rows_of(Source.of_file(path), "schedule")
    )
    runs = [
        Run(
            row.need("resource", resource),
            row.need("period", v.PERIOD),
            row.get("slot", _SLOT, 0),
            row.get("material", material, None),
            row.need("item", item),
            row.need("quantity", v.NUMBER),
        )
        for row in rows
    ]
    shipments = tuple(
        Shipment(
            row.need("order", v.TEXT),
            row.get("line", v.TEXT, "1"),
            row.need("item", item),
            row.need("period", v.PERIOD),
            row.need("quantity", v.NUMBER),
        )
        for row in tables.rows("shipments", "period")
    )
    faults.raise_any()
    edited = [
        EditedRun(run, row.place, row.has("slot"), _start(plant, row))
        for row, run in zip(rows, runs, strict=True)
    ]
    runs, notes = place_runs(plant, edited)
    if plant.tanks:
        runs = _with_times(plant, rows, runs)
    return Plan("unknown", "hand", tuple(runs), shipments, notes=tuple(notes[:_MOST_NOTES]))


def _start(plant: Plant, row: Row) -> datetime | None:
    start = row.get("start", _ANY, None)
    return plant.calendar.instant(start) if isinstance(start, date) else None


def _with_times(plant: Plant, rows: list[Row], runs: list[Run]) -> list[Run]:
    """Times follow from the edits. The sheet's starts and tanks are only preferences."""
    problem = Problem.of(plant)
    wished = [
        replace(run, start=_start(plant, row), tank=row.get("tank", v.TEXT, None))
        for row, run in zip(rows, runs, strict=True)
    ]
    return timed_lots(problem, wished) if can_be_timed(problem, wished) else runs
