"""Takes a file of orders, stock or reports, from the inbox or from the page."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, TypeAlias

from rollplan.config.exports import table_exported_as
from rollplan.config.names import words
from rollplan.config.order_book import recognising
from rollplan.config.records import Faults, Record
from rollplan.config.sheets import matrices
from rollplan.config.sheets.headers import table_named, table_within
from rollplan.config.sheets.sources import Source
from rollplan.config.sheets.tables import Tables
from rollplan.daemon.intake.confirmation import Unconfirmed
from rollplan.daemon.intake.forecasts import take_forecast
from rollplan.daemon.intake.json_entries import parse_entries, records_of
from rollplan.daemon.intake.options import FileOptions
from rollplan.daemon.intake.orders.listing import drop_echoes, order_row
from rollplan.daemon.intake.orders.taking import take_orders
from rollplan.daemon.intake.reports.stock_counts import take_count
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.storage.journal import Journal
from rollplan.models.errors import InputError
from rollplan.reports.content.readings import order_totals

_REPORTS = {"production": "produced", "shipments": "shipped"}
_STOCK = {"inventory", "inventario", "saldo", "saldos", "contagem"}
_SHOWN = 200

Taking: TypeAlias = Callable[[], dict[str, Any]]
"""Applies a file that has been read, in one transaction, and says what came of it."""


def read_dropped(journal: Journal, name: str, content: bytes) -> tuple[str, Taking]:
    """With the table that it is. The plant's [inbox] settings say what it stands for."""
    faults, rules = Faults(), journal.plant.exports.inbox
    if name.lower().endswith(".json"):
        body = parse_entries(content, name)
        rows = records_of(body, f"{name}, entry", faults)
        if isinstance(body, list) and any("type" in entry for entry in body):
            return "events", lambda: take_reports(journal, rows, faults)
        if table_within(name) == "forecast":
            tables = Tables({}, faults, strict=True)
            return "lines", lambda: take_forecast(journal, rows, tables, faults, complete=False)
        drop_echoes(body, lambda: journal.current().state.orders)
        return "lines", lambda: take_orders(journal, rows, faults).counts()
    source = Source.of_bytes(content, name)
    table, confirmed = _table_of(journal, source, name), "confirmed" in words(name)
    options = FileOptions(name, table in rules.complete, rules.gone == "shipped", confirmed)
    return table, _read(journal, source, content, table, options)


def take_file(journal: Journal, content: bytes, table: str, options: FileOptions) -> dict[str, Any]:
    return _read(journal, Source.of_bytes(content, options.name), content, table, options)()


def _table_of(journal: Journal, source: Source, name: str) -> str:
    """Orders and production are known by their columns. The others have too few to be sure of, so
    their names must say so."""
    if (named := table_within(name)) in ("orders", "demand", "forecast", *_REPORTS):
        return "orders" if named == "demand" else str(named)
    kinds = Tables(journal.plant.spellings, Faults()).kinds_of(source, ("orders", "production"))
    usual = named if named == "stock" else table_exported_as(journal.plant, name)
    if usual and "orders" not in kinds:
        return usual
    if len(kinds) > 1:
        raise InputError(f"{name}: could be orders or production; begin its name with one of those")
    within = {"stock" if word in _STOCK else table_named(word) for word in words(name)}
    return [
        *kinds,
        *(table for table in ("stock", "shipments", "forecast") if table in within),
        "orders",
    ][0]


def _read(
    journal: Journal, source: Source, content: bytes, table: str, options: FileOptions
) -> Taking:
    faults, plant = Faults(), journal.plant
    tables = recognising(Tables(plant.spellings, faults), plant)
    tables.today = journal.clock().date()
    matrix = {"orders": matrices.demand, "forecast": matrices.forecast}.get(table)
    rows: list[Record] = list(tables.rows_of(source, table, matrix=matrix))
    options = replace(options, digest=hashlib.sha256(content).hexdigest())

    def apply() -> dict[str, Any]:
        if table == "orders":
            return _take_orders(journal, rows, tables, faults, options)
        if table == "stock":
            return take_count(journal, rows, tables, faults, options)
        if table == "forecast":
            return take_forecast(journal, rows, tables, faults, complete=options.complete)
        marks = [f"in period {journal.state.period}", f"named {options.name}"]
        marks = [f"{options.digest} {mark}" for mark in marks]
        return take_reports(journal, rows, faults, _REPORTS[table], marks)

    def take() -> dict[str, Any]:
        """A preview does all that applying does, and then takes it back."""
        with journal.rehearsing() if options.preview else journal.writing():
            before = journal.state.after([])
            outcome = apply()
            if (doubt := outcome.get("unconfirmed")) and options.confirmed:
                del outcome["unconfirmed"]
            elif doubt and not options.preview:
                raise Unconfirmed(
                    f"{options.name} is said to be complete, but {doubt}, as an export with a "
                    "wrong filter does. Nothing was changed."
                )
            units = (
                {
                    "item": x,
                    "before": before.stock_of(x).units(),
                    "after": journal.state.stock_of(x).units(),
                }
                for x in sorted({*before.stock, *journal.state.stock})
            )
            stock = [x for x in units if x["before"] != x["after"]]
        read = [asdict(reading) for reading in tables.readings()]
        return outcome | {"stock": stock, "read": read, "notes": [*tables.notes, *tables.unread()]}

    return take


def _take_orders(
    journal: Journal, rows: list[Record], tables: Tables, faults: Faults, options: FileOptions
) -> dict[str, Any]:
    taken, due_date = take_orders(journal, rows, faults, options), journal.plant.calendar.due_date
    tables.notes += taken.notes
    changes = [
        {
            side: line and order_row(line) | {"due": due_date(line.due).isoformat()}
            for side, line in zip(("before", "after"), pair, strict=True)
        }
        for pair in taken.changes[:_SHOWN]
    ]
    return (
        taken.counts()
        | {"changes": changes, "set_aside": [asdict(line) for line in taken.set_aside]}
        | {"totals": order_totals(journal.plant, taken.listed)}
        | ({"unconfirmed": taken.unconfirmed} if taken.unconfirmed else {})
    )
