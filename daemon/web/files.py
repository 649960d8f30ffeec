"""Routes for an ERP's exports of its open orders and its stock."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException

from rollplan.config import values as v
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.options import FileOptions
from rollplan.daemon.intake.uploads import take_file
from rollplan.daemon.web.bodies import Content, taking
from rollplan.daemon.web.requests import Daemon

routes = APIRouter(tags=["files"])


def _options(
    name: str = "the file",
    preview: bool = False,
    complete: bool = False,
    gone: Literal["cancelled", "shipped"] = "cancelled",
    confirm: bool = False,
    at: str | None = None,
) -> FileOptions:
    faults = Faults()
    when = Record({"at": at}, "the query", faults, "parameter").get("at", v.DATE, None)
    faults.raise_any()
    return FileOptions(name, complete, gone == "shipped", confirm, preview, when)


Options = Annotated[FileOptions, Depends(_options)]


@routes.post("/orders/file", openapi_extra=taking(bytes))
def upload_an_order_file(daemon: Daemon, content: Content, options: Options) -> dict[str, Any]:
    """CSV or a workbook. A `preview` changes nothing. A `complete` book closes what it lacks.

    `gone` says whether that, and the units by which a balance fell, were cancelled or shipped.
    One that would close most of the book gets 409 without `confirm`. `at` is when it was exported.
    """
    return take_file(daemon.journal, content, "orders", options)


@routes.post("/stock/file", openapi_extra=taking(bytes))
def upload_a_stock_count(daemon: Daemon, content: Content, options: Options) -> dict[str, Any]:
    """An item's rows add up. A `complete` count sets what it lacks to zero. Else as for orders."""
    return take_file(daemon.journal, content, "stock", options)


@routes.post("/inbox/confirm", status_code=202)
def confirm_a_file_that_waits(daemon: Daemon, name: str) -> dict[str, str]:
    """GET /status lists them under `waiting`. The inbox then takes it within seconds."""
    if not (daemon.inbox and daemon.inbox.waiting.confirm(name)):
        raise HTTPException(404, "no such file waits")
    return {"confirmed": name}
