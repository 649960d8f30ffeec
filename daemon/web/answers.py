"""Routes for planners' questions. They change nothing, so a token for reading may ask them."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request

from rollplan.daemon.questions import late_causes, read_charge, read_promise, read_why
from rollplan.daemon.web.bodies import SmallJson, taking
from rollplan.daemon.web.question_queue import QuestionQueue
from rollplan.daemon.web.requests import Daemon
from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.heuristics.answers.charge import Charge
from rollplan.simulator.confident_date import PlayedPromise

routes = APIRouter(tags=["answers"])


class Queues:
    """A search takes seconds, and a charge next to nothing, so they wait apart."""

    def __init__(self) -> None:
        self.searches, self.charges = QuestionQueue(4), QuestionQueue(100)


async def _promise(request: Request, body: SmallJson) -> PlayedPromise:
    queues: Queues = request.app.state.queues
    return await queues.searches.ask(request, read_promise, body)


async def _why(request: Request, body: SmallJson) -> list[Cause]:
    queues: Queues = request.app.state.queues
    return await queues.searches.ask(request, read_why, body)


async def _charge(request: Request, body: SmallJson) -> Charge:
    queues: Queues = request.app.state.queues
    return await queues.charges.ask(request, read_charge, body)


PromiseAnswer = Annotated[PlayedPromise, Depends(_promise)]
WhyAnswer = Annotated[list[Cause], Depends(_why)]
ChargeAnswer = Annotated[Charge, Depends(_charge)]


@routes.post("/promise", openapi_extra=taking({"lines": [{"item": "valve", "quantity": 20}]}))
def earliest_date_for_a_new_order(found: PromiseAnswer) -> dict[str, Any]:
    """With the plan that backs it, and what earlier dates would cost and whom they would delay.

    `confident` has the date that holds with 90% confidence.
    """
    return found.to_dict()


@routes.get("/chances")
def each_orders_chance_of_being_on_time(daemon: Daemon, order: str | None = None) -> dict[str, Any]:
    """From `runs` of the latest plan in the twin, the least likely first. `order` picks one."""
    current = daemon.journal.current()
    found, still_open = daemon.chances.of(current), {key[0] for key in current.state.orders}
    wanted = still_open if order is None else still_open & {order}
    items = [each.to_row() for each in found.orders if each.order in wanted] if found else []
    plan = {"plan": current.version and current.version.id}
    return plan | daemon.chances.status(current) | {"items": items}


@routes.get("/why")
def why_orders_are_late(daemon: Daemon) -> dict[str, Any]:
    """The cause of each late order in the latest plan, the dearest first."""
    return {"late": [*map(asdict, late_causes(daemon.journal.current()))]}


@routes.post("/why", openapi_extra=taking({}))
def what_more_capacity_would_save(found: WhyAnswer) -> dict[str, Any]:
    """The causes, with what one more heat, hour or lot would save. It searches for 5 s."""
    return {"late": [*map(asdict, found)]}


@routes.post("/charge", openapi_extra=taking({"alloy": "steel", "kg": 500}))
def cheapest_charge(found: ChargeAnswer) -> dict[str, Any]:
    """`cost` and `materials`, or else the `reason` that there is no mix."""
    return found.to_dict()
