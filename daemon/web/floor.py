"""Routes for what happens on the shop floor."""

from typing import Any

from fastapi import APIRouter

from rollplan.config.records import Faults
from rollplan.daemon.intake.json_entries import records_of
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.web.bodies import Json, taking
from rollplan.daemon.web.requests import Daemon, Limit, Offset
from rollplan.models.state import setup_of

routes = APIRouter(tags=["shop floor"])

_EXAMPLE = [{"id": "r-1", "type": "produced", "resource": "F1", "item": "valve", "quantity": 14}]


@routes.post("/events", openapi_extra=taking(_EXAMPLE))
def report_from_the_shop_floor(daemon: Daemon, body: Json) -> dict[str, Any]:
    """All or nothing. An `id` that has been seen changes nothing.

    The types are produced, scrapped, rejected, shipped, changed_over, stock_counted,
    order_cancelled, resource_down, resource_up, downtime_planned, downtime_cancelled and reversed.
    Each may say `at` what time it happened. The answer has `warnings` if there are any.
    """
    faults = Faults()
    return take_reports(daemon.journal, records_of(body, "event", faults), faults)


@routes.get("/events")
def stored_events(daemon: Daemon, after: Offset = 0, limit: Limit = 100) -> dict[str, Any]:
    """In order, from the `number` that follows `after`."""
    with daemon.journal.store.reading() as records:
        return {"items": records.event_rows(after, limit), "total": records.last_event()}


@routes.get("/stock")
def stock(daemon: Daemon) -> dict[str, Any]:
    """The items in stock."""
    held = daemon.journal.current().state.stock
    items = [{"item": item, "quantity": each.units()} for item, each in held.items()]
    return {"items": items, "total": len(items)}


@routes.get("/resources")
def resources(daemon: Daemon) -> dict[str, Any]:
    """Each one's setup, whether it is down, and its planned downtime."""
    current, now = daemon.journal.current(), daemon.now()
    plant, state = current.plant, current.state
    now = now or plant.calendar.begins(state.period)
    items = [
        {
            "resource": name,
            "set_up_for": setup_of(plant, state, name).holds,
            "down": name in state.down_at(now),
            "until": state.down_at(now).get(name),
            "downtime": [
                {"start": stop.start, "end": stop.end}
                for stop in state.downtime
                if stop.resource == name and stop.end > now
            ],
        }
        for name in plant.resources
    ]
    return {"items": items, "total": len(items)}


@routes.get("/periods")
def closed_periods(daemon: Daemon, limit: Limit = 100) -> dict[str, Any]:
    """The latest ones: the units planned and produced, and the costs as they fell."""
    with daemon.journal.store.reading() as records:
        return {"items": records.periods(limit)}
