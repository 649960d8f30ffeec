"""The page's dialogs, and the one of them that has no route in the API."""

from datetime import datetime

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from rollplan.config import values as v
from rollplan.config.records import Faults
from rollplan.daemon.intake.orders.amending import amend_line
from rollplan.daemon.web.bodies import SmallJson, fields_of
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon

routes = APIRouter()


@routes.get("/page/forms")
def dialogs(daemon: Daemon) -> HTMLResponse:
    current = daemon.journal.current()
    due = current.plant.calendar.due_date(current.state.period)
    periods = current.board.periods if current.board else ()
    timed = isinstance(due, datetime)
    return html("forms", plant=current.plant, due=due, timed=timed, periods=periods)


@routes.post("/page/change")
def change_an_order_line(daemon: Daemon, body: SmallJson) -> dict[str, str]:
    faults = Faults()
    fields = fields_of(body, faults)
    order, line, item = (fields.need(name, v.TEXT) for name in ("order", "line", "item"))
    amend_line(daemon.journal, (order, line, item), fields, faults)
    return {}
