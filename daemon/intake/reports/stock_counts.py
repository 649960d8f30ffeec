"""Takes a file that lists the stock."""

from datetime import date
from typing import Any

from rollplan.config import values as v
from rollplan.config.order_book import item_names
from rollplan.config.records import Faults, Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.config.stock_table import read_stock
from rollplan.daemon.intake.confirmation import is_most
from rollplan.daemon.intake.daily_round import DailyRound
from rollplan.daemon.intake.options import FileOptions
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.intake.reports.times import happened
from rollplan.daemon.intake.units_seen import units_of
from rollplan.daemon.storage.entries import Entry
from rollplan.daemon.storage.journal import Journal
from rollplan.models import events as ev
from rollplan.models.amounts import counted
from rollplan.models.errors import InputError
from rollplan.models.stock import Batches
from rollplan.reports.content.readings import stock_totals


def take_count(
    journal: Journal, rows: list[Record], tables: Tables, faults: Faults, options: FileOptions
) -> dict[str, Any]:
    """The same file counts once, until the next day, count or export of orders."""
    with journal.writing() as records:
        plant, now, held = journal.plant, journal.clock(), list(journal.state.stock)
        with units_of(journal, records) as units:
            stock, dated = read_stock(rows, plant, tables, units, plant.calendar.day_of(now))
        times = _times(journal, rows)
        faults.raise_any()
        if rows and not stock:
            raise InputError(f"{options.name}: none of its rows is for an item of the items table")
        tables.notes += units.notes()
        lacking = [item for item in held if item not in stock]
        usual = options.at or min(times.values(), key=plant.calendar.instant, default=None)
        reports = [
            Record(
                {"item": item, "quantity": n, "at": times.get(item, usual)}
                | _listed(dated.get(item, ())),
                options.name,
                faults,
            )
            for item, n in (stock | dict.fromkeys(lacking if options.complete else (), 0.0)).items()
        ]
        when = happened(
            Record({"at": usual}, options.name, faults), plant.calendar, now, count=True
        )
        first = Entry(ev.AllCounted(), when or now, None, when) if options.complete else None
        mark = f"{options.digest} on {now:%F} as {options.complete} {options.at}"
        if DailyRound.load(records).count_file == mark:
            outcome: dict[str, Any] = {"recorded": 0, "seen_before": len(reports)}
        else:
            outcome = take_reports(journal, reports, faults, "stock_counted", [], first)
            DailyRound.load(records).note_count_file(records, mark)
    if lacking and not outcome["seen_before"]:
        fate = "counted as none" if options.complete else "kept, since the count is not complete"
        tables.notes.append(f"In stock but not listed, and {fate}: {name_some(lacking)}.")
    lost = len(lacking) if options.complete and not outcome["seen_before"] else 0
    if is_most(lost, len(held), file_is_empty=not rows):
        outcome["unconfirmed"] = f"it lacks {lost:,} of the {counted(len(held), 'item')} in stock"
    return outcome | {"totals": stock_totals(plant, stock)}


def _times(journal: Journal, rows: list[Record]) -> dict[str, date]:
    """By item: when the last of its rows was counted, if the file says."""
    items, instant = item_names(journal.plant), journal.plant.calendar.instant
    found: dict[str, date] = {}
    for row in (row for row in rows if row.has("at")):
        for item in items.like(row.need("item", v.TEXT)):
            when = row.need("at", v.DATE)
            found[item] = max(when, found.get(item, when), key=instant)
    return found


def _listed(batches: Batches) -> dict[str, object]:
    return (
        {"batches": [{"expires": day, "quantity": units} for day, units in batches]}
        if batches
        else {}
    )
