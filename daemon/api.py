"""The HTTP API. It has no tokens, so it answers only this machine, and no other site's pages."""

import json
from collections.abc import Awaitable, Callable
from importlib.metadata import version
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Path, Query, Request, Response
from fastapi.responses import JSONResponse

from rollplan.daemon import intake
from rollplan.daemon.journal import Journal
from rollplan.models.errors import InputError
from rollplan.models.orders import OrderLine

LOOPBACK = ("127.0.0.1", "localhost", "::1")
LARGEST_BODY = 20_000_000


async def _json_body(request: Request) -> object:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_BODY:
            raise HTTPException(413, f"the body is over {LARGEST_BODY:,} bytes; send it in parts")
    try:
        return json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not valid JSON: {error}") from None


Body = Annotated[object, Depends(_json_body)]
_TAKES_A_LIST = {
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": {"type": "array", "items": {"type": "object"}}}},
    }
}


def create_app(journal: Journal, request_replan: Callable[[], None]) -> FastAPI:
    app = FastAPI(title="rollplan", version=version("rollplan"), redoc_url=None)
    api = APIRouter(prefix="/api/v1")

    @app.middleware("http")
    async def only_this_machine(
        request: Request, answer: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        own = f"http://{request.headers.get('host')}"
        if request.url.hostname not in LOOPBACK or request.headers.get("origin", own) != own:
            return JSONResponse({"detail": "only this machine may call, and no other site"}, 403)
        return await answer(request)

    @app.exception_handler(InputError)
    def refuse(request: Request, error: InputError) -> Response:
        return Response(json.dumps({"detail": error.faults}), 422, media_type="application/json")

    @app.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @api.get("/orders")
    def open_order_lines(
        order: str | None = None,
        limit: Annotated[int, Query(ge=0, le=10_000)] = 100,
        offset: Annotated[int, Query(ge=0)] = 0,
    ) -> dict[str, Any]:
        with journal.lock:
            lines = [line for line in journal.state.orders.values() if order in (None, line.order)]
        return {
            "items": [_row(line) for line in lines[offset : offset + limit]],
            "total": len(lines),
        }

    @api.post("/orders", openapi_extra=_TAKES_A_LIST)
    def add_or_update_order_lines(body: Body) -> dict[str, int]:
        return intake.take_orders(journal, body)

    @api.post("/events", openapi_extra=_TAKES_A_LIST)
    def report_from_the_shop_floor(body: Body) -> dict[str, int]:
        return intake.take_reports(journal, body)

    @api.post("/replan", status_code=202)
    def replan_now() -> dict[str, str]:
        request_replan()
        return {"status": "requested"}

    @api.get("/plans/latest")
    def latest_plan() -> Response:
        return _plan(journal, None)

    @api.get("/plans/{id}")
    def plan(id: Annotated[int, Path(ge=0, lt=2**63)]) -> Response:
        return _plan(journal, id)

    app.include_router(api)
    return app


def _plan(journal: Journal, plan_id: int | None) -> Response:
    stored = journal.store.plan(plan_id)
    if stored is None:
        raise HTTPException(
            404, "there is no plan yet" if plan_id is None else "there is no such plan"
        )
    return JSONResponse({"id": stored.id, "trigger": stored.trigger, **json.loads(stored.body)})


def _row(line: OrderLine) -> dict[str, Any]:
    """The columns of the orders table, and how far the line has got."""
    return {
        "order": line.order,
        "line": line.line,
        "item": line.item,
        "quantity": line.quantity,
        "due_period": line.due,
        "release_period": line.release or None,
        "late_cost": line.late_cost,
        "delivery": "whole" if line.whole else "partial",
        "customer": line.customer,
        "shipped": line.shipped,
        "open": line.open,
    }
