"""Books a whole period's figures. They are totals, so only what is new in them is reported."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from rollplan.config import values as v
from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.corrections.reversals import near, report_at
from rollplan.daemon.intake.reports.day_sheet import DaySheet, Row
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.storage.journal import CurrentState, Journal
from rollplan.daemon.storage.store import Records
from rollplan.heuristics.replanning.under_way import done_by
from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.errors import InputError
from rollplan.models.plan import makeable
from rollplan.models.plant import Plant
from rollplan.reports.content.formatting import units

_BEFORE_THE_END = {"made": timedelta(microseconds=4), "shipped": timedelta(microseconds=2)}
"""In a period that has closed, work comes before shipments, and both before a count."""


@dataclass
class _Total:
    """What a row of the table says."""

    place: str
    names: dict[str, str]
    units: float = 0.0
    scrap: float = 0.0
    seen: float = 0.0
    """The units, good and bad, that had been reported when the table was shown."""


def take_day(
    journal: Journal, period: int, rows: Iterable[Record], faults: Faults, now: datetime | None
) -> dict[str, Any]:
    """All or nothing. A figure below what was reported reverses those reports, and stands."""
    with journal.writing() as records:
        current = journal.current()
        if not 1 <= period <= current.state.period:
            raise InputError(_("That period has not begun."))
        totals = _read(current.plant, rows)
        faults.raise_any()
        sheet = DaySheet(records, current, period, now)
        _refuse_unmade_shipments(journal, sheet, totals)
        found = [
            (total.place, report)
            for key, total in sorted(totals.items(), key=lambda pair: len(pair[0]))
            for report in _reports(journal, records, sheet, key, total)
        ]
        reports = (
            Record(report | {"id": f"day-{journal.last_event}-{at}"}, place, faults, "field")
            for at, (place, report) in enumerate(found)
        )
        sheet.note_as_sent(records)
        outcome = take_reports(journal, reports, faults)
        if now and period == current.state.period:
            journal.happen(records, _not_made(journal.current(), totals, now))
        return outcome


def _not_made(
    current: CurrentState, answered: Container[tuple[str, ...]], now: datetime
) -> list[ev.NotMade]:
    """What should be done by now, and the totals lack. A replan would take that as made."""
    lacking: dict[tuple[str, str], float] = defaultdict(float)
    for run in current.plan.runs if current.plan else ():
        key = run.resource, run.item
        if run.period == current.state.period and key in answered and makeable(current.plant, run):
            lacking[key] += done_by(current.plant, run, now)
    return [ev.NotMade(*key, count) for key, count in lacking.items() if count > TOLERANCE]


def _read(plant: Plant, rows: Iterable[Record]) -> dict[tuple[str, ...], _Total]:
    """By resource and item, or by order, line and item. Rows for the same add up."""
    totals: dict[tuple[str, ...], _Total] = {}
    items, quantity = item_of(plant), quantity_of(plant)
    workplace = v.one_of(plant.workplaces, f"one of {', '.join(plant.workplaces)}")
    for row in rows:
        if row.has("order"):
            names = {name: row.need(name, v.TEXT) for name in ("order", "line")}
        else:
            names = {"resource": row.need("resource", workplace)}
        names["item"] = row.need("item", items)
        place = " / ".join(text for name, text in names.items() if name != "line")
        total = totals.setdefault(tuple(names.values()), _Total(place, names))
        total.units += row.get("quantity", quantity, 0.0)
        total.scrap += row.get("scrap", quantity, 0.0) if "resource" in names else 0.0
        total.seen += row.get("seen", v.AMOUNT, 0.0)
        row.refuse_others()
    return totals


def _row(sheet: DaySheet, key: tuple[str, ...]) -> Row:
    return sheet.made[key[0], key[1]] if len(key) == 2 else sheet.shipped[key[0], key[1], key[2]]


def _refuse_unmade_shipments(
    journal: Journal, sheet: DaySheet, totals: dict[tuple[str, ...], _Total]
) -> None:
    """Where less was made than planned, a shipment may have been left at its planned figure."""
    added, leaving, unmade = (defaultdict[str, float](float) for _part in range(3))
    for key, total in totals.items():
        row, item = _row(sheet, key), key[-1]
        (added if len(key) == 2 else leaving)[item] += total.units - row.reported
        unmade[item] += (row.reported + row.planned - total.units) * (len(key) == 2)
    message = _(
        "This ships {units} {item}, but with what was made there are only {stock}. Lower what was "
        "shipped, or count the stock first."
    )
    Faults(
        message.format(units=units(count), item=item, stock=units(max(0.0, stock)))
        for item, count in leaving.items()
        if unmade[item] > TOLERANCE
        and count
        > max(0.0, stock := journal.state.stock_of(item).units() + added[item]) + TOLERANCE
    ).raise_any()


def _reports(
    journal: Journal, records: Records, sheet: DaySheet, key: tuple[str, ...], total: _Total
) -> Iterator[dict[str, Any]]:
    row, shipment = _row(sheet, key), "order" in total.names
    report: dict[str, Any] = dict(total.names)
    good, bad = total.units - row.reported, total.scrap - row.scrapped
    if sheet.period < journal.state.period:
        end = journal.plant.calendar.ends(sheet.period)
        report["at"] = end - _BEFORE_THE_END["shipped" if shipment else "made"]
    if min(good, bad) < -TOLERANCE:
        if abs(total.seen - row.reported - row.scrapped) > TOLERANCE:
            message = _("{place}: more has been reported since this table was shown. Start again.")
            raise InputError(message.format(place=total.place))
        stored = near(records, [each.number for each in row.reports])
        for number in sorted({report_at(stored, each.number)[-1].number for each in row.reports}):
            yield {"type": "reversed", "number": number}
        good, bad, report["at"] = total.units, total.scrap, row.reports[0].entry.at
    if row.runs and journal.plant.furnaces:
        report["alloy"] = row.runs[-1].material
    if good > TOLERANCE:
        scrap = {"scrap": bad} if bad > TOLERANCE else {}
        yield report | {"type": "shipped" if shipment else "produced", "quantity": good} | scrap
    elif bad > TOLERANCE:
        yield report | {"type": "scrapped", "quantity": bad}
