"""Puts the routes together, and says what each kind of failure answers."""

import asyncio
import json
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from prometheus_client import (
    CONTENT_TYPE_PLAIN_0_0_4,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from starlette.requests import ClientDisconnect

from rollplan.daemon.intake.confirmation import Unconfirmed
from rollplan.daemon.planning.worker import JobFailed, Stopping
from rollplan.daemon.service import Service
from rollplan.daemon.status import Metrics, status
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.web import (
    acting,
    answers,
    files,
    floor,
    forecast,
    orders,
    page,
    plans,
    sheets,
    what_if,
)
from rollplan.daemon.web.access import Access, AccessGuard
from rollplan.daemon.web.languages import LanguageChoice
from rollplan.daemon.web.requests import Daemon
from rollplan.models.errors import InputError


def create_app(service: Service, access: Access) -> FastAPI:
    app = FastAPI(title="rollplan", version=version("rollplan"), docs_url=None, redoc_url=None)
    app.state.service, app.state.queues = service, answers.Queues()
    app.state.large_body_turn = asyncio.Lock()
    app.add_middleware(AccessGuard, access=access)
    app.add_middleware(LanguageChoice)
    for error in InputError, DatabaseUnavailable, JobFailed, Stopping, ClientDisconnect:
        app.add_exception_handler(error, _refuse)
    registry = CollectorRegistry(auto_describe=False)
    registry.register(Metrics(service))
    ProcessCollector(registry=registry)

    @app.head("/healthz", include_in_schema=False)
    @app.get("/healthz", tags=["health"])
    async def health() -> dict[str, str]:
        """503 while the database cannot be read. It answers HEAD too."""
        await asyncio.to_thread(_read_something, service)  # Not in the other requests' threads.
        return {"status": "ok"}

    @app.get("/metrics", tags=["health"], response_class=Response)
    def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    app.router.routes += _routes().routes
    return app


@cache
def _routes() -> APIRouter:
    """All daemons of one process share them, because FastAPI takes long to prepare each."""
    routes, api = APIRouter(), APIRouter(prefix="/api/v1")
    for part in orders, files, forecast, floor, plans, acting, answers, what_if:
        api.include_router(part.routes)

    @api.get("/status", tags=["health"])
    def how_the_daemon_is_doing(daemon: Daemon) -> dict[str, Any]:
        """The latest plan's age, the next replan, whether this daemon leads, and any troubles."""
        return status(daemon, daemon.journal.current())

    routes.include_router(api)
    for part in acting, sheets, what_if:
        routes.include_router(part.page_routes)
    routes.include_router(page.routes)
    return routes


def _read_something(service: Service) -> None:
    with service.journal.store.reading() as records:
        records.last_event()


def _refuse(request: Request, error: Exception) -> Response:
    detail: object = "the request was cut short"
    if isinstance(error, Unconfirmed):
        detail = [f"{error} If it is right, send it again with confirm=true."]
        return Response(json.dumps({"detail": detail}), 409, media_type="application/json")
    if isinstance(error, InputError):
        return Response(json.dumps({"detail": error.faults}), 422, media_type="application/json")
    if isinstance(error, DatabaseUnavailable):
        detail = f"the database cannot be used just now ({error}); send the same again later"
    elif isinstance(error, JobFailed):
        detail = f"the search {error}"
    return Response(json.dumps({"detail": detail}), 503, {"retry-after": "5"}, "application/json")
