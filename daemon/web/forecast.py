"""Routes for the sales that are expected."""

from typing import Any

from fastapi import APIRouter

from rollplan.config.records import Faults
from rollplan.config.sheets.tables import Tables
from rollplan.daemon.intake.forecasts import take_forecast
from rollplan.daemon.intake.json_entries import records_of
from rollplan.daemon.intake.options import FileOptions
from rollplan.daemon.intake.uploads import take_file
from rollplan.daemon.web.bodies import Content, Json, taking
from rollplan.daemon.web.requests import Daemon, Limit, Offset

routes = APIRouter(tags=["forecast"])

_EXAMPLE = [{"item": "cola", "from": "2027-01-01", "to": "2027-01-31", "quantity": 25500}]


@routes.get("/forecast")
def forecast_in_force(daemon: Daemon, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """The oldest first. Where spans overlap, the newer one holds."""
    rows = [row for row in daemon.journal.current().state.forecast if row.quantity is not None]
    items = [
        {"item": row.item, "from": row.first, "to": row.last, "quantity": row.quantity}
        for row in rows[offset : offset + limit]
    ]
    return {"items": items, "total": len(rows)}


@routes.post("/forecast", openapi_extra=taking(_EXAMPLE))
def revise_the_forecast(daemon: Daemon, body: Json, complete: bool = False) -> dict[str, Any]:
    """For the items and the days that it covers. A `complete` one takes the place of all."""
    faults = Faults()
    rows, tables = records_of(body, "row", faults), Tables({}, faults, strict=True)
    return take_forecast(daemon.journal, rows, tables, faults, complete=complete)


@routes.post("/forecast/file", openapi_extra=taking(bytes))
def upload_a_forecast(
    daemon: Daemon,
    content: Content,
    name: str = "the file",
    preview: bool = False,
    complete: bool = False,
) -> dict[str, Any]:
    """The same from CSV or a workbook, as a list or a matrix."""
    options = FileOptions(name, complete, preview=preview)
    return take_file(daemon.journal, content, "forecast", options)
