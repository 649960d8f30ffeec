"""Takes a new forecast. It holds for the items and the days that it covers."""

from collections.abc import Iterable
from typing import Any

from rollplan.config.forecast_table import read_forecast
from rollplan.config.records import Faults, Record
from rollplan.config.sheets.tables import Tables
from rollplan.daemon.intake.units_seen import units_of
from rollplan.daemon.storage.journal import Journal
from rollplan.models import events as ev
from rollplan.models.errors import InputError


def take_forecast(
    journal: Journal, rows: Iterable[Record], tables: Tables, faults: Faults, *, complete: bool
) -> dict[str, Any]:
    """A `complete` one takes the place of all earlier ones. One sent again changes nothing."""
    with journal.writing() as records:
        plant, state = journal.plant, journal.state
        today = min(
            plant.calendar.day_of(journal.clock()), plant.calendar.begins(state.period).date()
        )
        with units_of(journal, records) as units:
            found = read_forecast(
                rows, plant, tables, units, plant.calendar.begins(state.period).date()
            )
        faults.raise_any()
        if not found and any(reading.rows for reading in tables.readings()):
            raise InputError("none of the forecast's rows is for an item of the items table")
        tables.notes += units.notes()
        event, known = ev.ForecastGiven(found, today, complete), set(state.forecast)
        after = set(state.after([event]).forecast)
        journal.happen(records, [event] if after != known else [])
    totals = {
        "items": len({row.item for row in found}),
        "units": sum(x.quantity or 0.0 for x in found),
    }
    return {
        "changed": len(after - known),
        "unchanged": len(known.intersection(found)),
        "totals": totals,
    }
