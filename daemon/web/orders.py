"""Routes for the order book."""

from typing import Any

from fastapi import APIRouter, HTTPException

from rollplan.config.records import Faults
from rollplan.daemon.intake.json_entries import records_of
from rollplan.daemon.intake.orders.listing import drop_echoes, order_row
from rollplan.daemon.intake.orders.taking import cancel_order, take_orders
from rollplan.daemon.web.bodies import Json, taking
from rollplan.daemon.web.requests import Daemon, Limit, Offset
from rollplan.models.events import OrderCancelled
from rollplan.reports.content.search import finder

routes = APIRouter(tags=["orders"])

_EXAMPLE = [{"order": "A-17", "item": "valve", "quantity": 34, "due": "2027-01-08"}]


@routes.get("/orders")
def open_order_lines(
    daemon: Daemon,
    order: str | None = None,
    search: str = "",
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """`order` matches exactly. `search` looks for words in the order, item and customer.

    A line has its order's `chance` of being on time once the latest plan has been simulated.
    """
    current, finds = daemon.journal.current(), finder(search)
    lines, chances = current.state.orders.values(), current.chances
    found = [x for x in lines if order in (None, x.order) and finds(x.order, x.item, x.customer)]
    rows = [
        order_row(x) | ({"chance": chances[x.order]} if x.order in chances else {})
        for x in found[offset : offset + limit]
    ]
    return {"items": rows, "total": len(found)}


@routes.post("/orders", openapi_extra=taking(_EXAMPLE))
def add_or_update_order_lines(daemon: Daemon, body: Json, new: bool = False) -> dict[str, int]:
    """By order and line, all or nothing. A line that is sent again changes nothing.

    With `new`, a line that is open or has been delivered is refused.
    """
    faults = Faults()
    for entry in body if isinstance(body, list) else ():
        if isinstance(entry, dict):
            entry.pop("chance", None)  # A listed line may be sent back.
    drop_echoes(body, lambda: daemon.journal.current().state.orders)
    return take_orders(
        daemon.journal, records_of(body, "order line", faults), faults, new=new
    ).counts()


@routes.delete("/orders/{order:path}")
def cancel_an_order(
    daemon: Daemon, order: str, line: str | None = None, item: str | None = None
) -> dict[str, int]:
    """`line` or `item` cancels only a part. What has been made stays in stock."""
    if not (count := cancel_order(daemon.journal, OrderCancelled(order, line, item))):
        raise HTTPException(404, "there is no such open line")
    return {"cancelled": count}
