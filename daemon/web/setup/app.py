"""The set-up page's routes. Each change answers with the whole form, rendered anew."""

import asyncio
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from starlette.requests import ClientDisconnect

from rollplan.config.examples import example_for
from rollplan.daemon.web.access import Access, AccessGuard
from rollplan.daemon.web.bodies import LARGEST_BODY, Content, SmallJson
from rollplan.daemon.web.languages import LanguageChoice
from rollplan.daemon.web.rendering import html, static
from rollplan.daemon.web.setup import labels, resources, settings, summary, working_time
from rollplan.daemon.web.setup.draft import Draft
from rollplan.daemon.web.setup.roles import TABLES_OF
from rollplan.models.errors import InputError
from rollplan.reports.html import pages
from rollplan.reports.workbooks.plant import plant_workbook

_HERE = Path(__file__).parent
_TEMPLATES = _HERE / "templates"
_STATIC = {file.name: file for file in (_HERE / "static").iterdir()}
_STATIC["base.css"] = pages.TEMPLATES / "base.css"

routes = APIRouter()


def create_setup_app(draft: Draft, access: Access) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.draft, app.state.large_body_turn = draft, asyncio.Lock()
    app.add_middleware(AccessGuard, access=access)
    app.add_middleware(LanguageChoice)
    for error in InputError, ClientDisconnect:
        app.add_exception_handler(error, _refuse)
    app.include_router(routes)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    return JSONResponse({"detail": error.faults if isinstance(error, InputError) else []}, 422)


def _draft(request: Request) -> Draft:
    draft: Draft = request.app.state.draft
    return draft


TheDraft = Annotated[Draft, Depends(_draft)]


def _steps(draft: Draft) -> HTMLResponse:
    if draft.written:
        return html("written", _TEMPLATES)
    review = draft.review()
    return html(
        "steps",
        _TEMPLATES,
        review=review,
        answers=draft.answers,
        faults=review.form.faults,
        folder=draft.folder.resolve(),
        in_the_way=draft.in_the_way(review),
        tables=TABLES_OF.get(review.kind, ()),
        table_labels=labels.table_labels(),
        furnace_labels=labels.column_labels("furnaces"),
        fields=resources.FIELDS.get(review.kind, {}),
        figures=settings.figures_of(review.kind, review.roles) if review.kind else [],
        timezones=working_time.timezones(),
        periods=labels.period_labels().items(),
        weekdays=labels.weekday_labels(),
        as_options=lambda names: [(name, name) for name in names],
        facts=list(summary.facts_of(review.plant)) if review.plant else [],
        warnings=list(summary.warnings_of(review.plant)) if review.plant else [],
    )


@routes.get("/")
def shell() -> HTMLResponse:
    return html("setup", _TEMPLATES, largest=LARGEST_BODY)


@routes.get("/static/{name}")
def static_file(name: str) -> FileResponse:
    return static(_STATIC, name)


@routes.api_route("/healthz", methods=["GET", "HEAD"])
async def health() -> dict[str, str]:
    return {"status": "setting_up"}


@routes.get("/page/setup")
def form(draft: TheDraft) -> HTMLResponse:
    with draft.lock:
        return _steps(draft)


@routes.post("/page/setup/answers")
def answer(draft: TheDraft, changes: SmallJson) -> HTMLResponse:
    with draft.lock:
        draft.answers.change(changes)
        return _steps(draft)


@routes.post("/page/setup/files")
def drop_a_file(draft: TheDraft, name: str, content: Content) -> HTMLResponse:
    with draft.lock:
        draft.files.drop(name, content)
        return _steps(draft)


@routes.delete("/page/setup/files")
def remove_a_file(draft: TheDraft, name: str) -> HTMLResponse:
    with draft.lock:
        draft.files.remove(name)
        return _steps(draft)


@routes.post("/page/setup/plant")
def write_the_plant(draft: TheDraft) -> HTMLResponse:
    with draft.lock:
        draft.write()
        return _steps(draft)


@routes.get("/page/setup/example")
def example_workbook(kind: Literal["heats", "shifts", "bottling"]) -> Response:
    with TemporaryDirectory() as unused:
        content = plant_workbook(example_for(kind, Path(unused), papers=False))
    return Response(content, media_type="application/octet-stream")


@routes.api_route("/{path:path}", methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"])
async def not_yet() -> Response:
    detail = "there is no plant yet; set it up on the page, and send the same again"
    return JSONResponse({"detail": detail}, 503, {"retry-after": "30"})
