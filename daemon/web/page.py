"""The planner's page. Its parts are rendered here, and its script only puts them in place."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, HTMLResponse

from rollplan.daemon.intake.uploads import take_file
from rollplan.daemon.status import status
from rollplan.daemon.web import views
from rollplan.daemon.web.answers import ChargeAnswer, PromiseAnswer, WhyAnswer
from rollplan.daemon.web.bodies import Content
from rollplan.daemon.web.files import Options
from rollplan.daemon.web.rendering import html, static
from rollplan.daemon.web.requests import Daemon
from rollplan.models.reading import Reading
from rollplan.reports.content.confidence import describe_confidence
from rollplan.reports.content.descriptions import describe_savings, whom
from rollplan.reports.content.readings import describe_reading, describe_totals, short_place
from rollplan.reports.html import pages

routes = APIRouter(include_in_schema=False)
routes.include_router(views.routes)

_HERE = Path(__file__).parent
_LOADED = {
    **{name: pages.TEMPLATES / name for name in ("base.css", "plan.css", "charts.js", "gantt.js")},
    **{name: _HERE / "static" / name for name in ("page.css", "page.js", "forms.js")},
    **{file.name: file for file in sorted((_HERE / "static").iterdir())},
}
"""In this order, so that each may build on those before it."""
_STATIC = _LOADED | {"plotly.js": pages.plotly_file()}


@routes.get("/")
def shell() -> HTMLResponse:
    return html("page", files=_LOADED)


@routes.get("/docs")
def api_reference(request: Request) -> HTMLResponse:
    """FastAPI's own page would load its script from the internet."""
    return html("api", paths=request.app.openapi()["paths"])


@routes.get("/static/{name}")
def static_file(name: str) -> FileResponse:
    return static(_STATIC, name)


@routes.get("/page/head")
def head(daemon: Daemon) -> HTMLResponse:
    current = daemon.journal.current()
    found, calendar = status(daemon, current), current.plant.calendar
    now = daemon.now() or calendar.begins(current.state.period)
    played = found["chances"]["runs"]
    version = found["plan"] and found["plan"]["id"], current.last_event, played, f"{now:%H:%M}"
    return html(
        "head",
        status=found,
        board=current.board,
        has_allowances=daemon.planner.rules.policy.has_allowances,
        down=current.state.down_at(now),
        next_replan=datetime.fromisoformat(found["next_replan"]),
        version=" ".join(map(str, version)),
        calendar=calendar,
    )


@routes.get("/page/ask")
def questions(daemon: Daemon) -> HTMLResponse:
    return html("ask", plant=daemon.journal.plant)


@routes.post("/page/preview")
def preview(
    daemon: Daemon,
    content: Content,
    options: Options,
    table: Literal["orders", "stock", "forecast"] = "orders",
) -> HTMLResponse:
    found = take_file(daemon.journal, content, table, replace(options, preview=True))
    read = [(short_place(x), describe_reading(x)) for x in (Reading(**y) for y in found["read"])]
    totals = describe_totals(daemon.journal.plant, found["totals"])
    return html("preview", found=found, table=table, read=read, totals=totals)


@routes.post("/page/promise")
def promise(daemon: Daemon, found: PromiseAnswer) -> HTMLResponse:
    return _answer(daemon, "promise", found)


@routes.post("/page/why")
def why(daemon: Daemon, found: WhyAnswer) -> HTMLResponse:
    return _answer(daemon, "why", found)


@routes.post("/page/charge")
def charge(daemon: Daemon, found: ChargeAnswer) -> HTMLResponse:
    return _answer(daemon, "charge", found)


def _answer(daemon: Daemon, question: str, found: object) -> HTMLResponse:
    helpers = {each.__name__: each for each in (whom, describe_savings, describe_confidence)}
    return html("answers", question=question, found=found, plant=daemon.journal.plant, **helpers)
