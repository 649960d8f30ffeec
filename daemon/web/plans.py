"""Routes for plans: the latest, their history, replans and pins."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Response

from rollplan.config import values as v
from rollplan.config.records import Faults
from rollplan.daemon.intake.pins import set_pin
from rollplan.daemon.planning.planner import request_replan
from rollplan.daemon.service import Service
from rollplan.daemon.storage.plan_versions import PlanVersion
from rollplan.daemon.web.bodies import SmallJson, fields_of, taking
from rollplan.daemon.web.requests import Daemon, Limit, Offset
from rollplan.reports.workbooks.plan import plan_workbook

routes = APIRouter(tags=["plans"])

PlanId = Annotated[int, Path(ge=0, lt=2**63)]
NO_PLAN = "there is no plan yet"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _version(daemon: Service, number: int | None) -> PlanVersion:
    with daemon.journal.store.reading() as records:
        version = records.versions.get(records.versions.latest_id() if number is None else number)
    if version is None:
        raise HTTPException(404, NO_PLAN if number is None else "there is no such plan")
    return version


@routes.post("/replan", status_code=202)
def replan_now(daemon: Daemon) -> dict[str, str]:
    """Requests that come before the replan begins share it."""
    request_replan(daemon.journal)
    return {"status": "requested"}


@routes.get("/plans")
def plan_history(daemon: Daemon, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """The newest first, each with its trigger, cost, gap, and the share that it changed."""
    with daemon.journal.store.reading() as records:
        return {"items": records.versions.listed(limit, offset), "total": records.versions.count()}


@routes.get("/plans/latest")
def latest_plan(daemon: Daemon) -> Response:
    """plan.json with its `id`, `trigger`, `made_at`, and `fallback`: null, or why it is one."""
    return Response(_version(daemon, None).as_json(), media_type="application/json")


@routes.get("/plans/latest.xlsx", response_class=Response)
def latest_plan_as_a_workbook(daemon: Daemon) -> Response:
    """What is left of it, with the shop floor's sheets."""
    if (board := daemon.journal.current().board) is None:
        raise HTTPException(404, NO_PLAN)
    named = {"content-disposition": 'attachment; filename="plan.xlsx"'}
    return Response(plan_workbook(board), headers=named, media_type=XLSX)


@routes.get("/plans/{id}")
def plan(daemon: Daemon, id: PlanId) -> Response:
    """As the latest."""
    return Response(_version(daemon, id).as_json(), media_type="application/json")


@routes.get("/plans/{id}/changes")
def what_a_plan_changed(daemon: Daemon, id: PlanId) -> dict[str, Any]:
    """The units before and after, by period, resource and item."""
    found = _version(daemon, id).changes
    return {"items": [*map(asdict, found.entries)], "share": found.share}


@routes.get("/plans/{id}/inputs")
def what_a_plan_was_made_from(daemon: Daemon, id: PlanId) -> Response:
    """The open orders, stock, setups and downtime, and fingerprints of the plant and policy."""
    with daemon.journal.store.reading() as records:
        inputs = records.versions.inputs(id)
    if inputs is None:
        raise HTTPException(404, "there is no such plan, or its inputs were not kept")
    return Response(inputs, media_type="application/json")


@routes.post(
    "/pins", openapi_extra=taking({"resource": "F1", "period": 3, "slot": 2, "pinned": True})
)
def pin_or_unpin_a_run(daemon: Daemon, body: SmallJson) -> dict[str, int]:
    """Its heat, shift or lot stays in its period. `plan` may name an earlier plan."""
    faults = Faults()
    fields = fields_of(body, faults)
    place = (
        fields.need("resource", v.TEXT),
        fields.need("period", v.PERIOD),
        fields.need("slot", v.COUNT),
    )
    pinned, number = fields.get("pinned", v.FLAG, True), fields.get("plan", v.COUNT, None)
    fields.refuse_others()
    faults.raise_any()
    return {"runs": set_pin(daemon.journal, place, number, pinned=pinned)}
