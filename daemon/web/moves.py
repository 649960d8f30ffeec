"""Routes that move a heat or a lot, and take a move back."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter

from rollplan.config import values as v
from rollplan.config.records import Faults, Record
from rollplan.daemon.planning.moves import Moves, Outcome
from rollplan.daemon.web.bodies import SmallJson, fields_of, taking
from rollplan.daemon.web.plans import PlanId
from rollplan.daemon.web.requests import Daemon
from rollplan.heuristics.answers.moving.placing import Place
from rollplan.models.lateness import Outlook
from rollplan.models.plant import Plant

routes = APIRouter(tags=["plans"])

_EXAMPLE = {"resource": "F1", "period": 3, "slot": 2, "to": {"period": 2}}
_SLOT = v.integer(1, 10**6)


def _an_object(raw: object) -> dict[str, object]:
    if not isinstance(raw, dict):
        raise ValueError
    return raw


_TO: v.Value[dict[str, object]] = v.Value(
    "an object with a period, and perhaps a resource and a slot", _an_object, {}
)


@routes.post("/moves", openapi_extra=taking(_EXAMPLE))
def move_a_heat_or_lot(daemon: Daemon, body: SmallJson, preview: bool = False) -> dict[str, Any]:
    """Pins it at `to`, which may also name a `resource` and a `slot`, and publishes that plan.

    Unpinned work makes room for it. A move that breaks a rule gets 422, and so does one whose
    `plan` is not the latest. With `preview`, here or in the body, nothing changes.
    """
    faults = Faults()
    fields = fields_of(body, faults)
    preview = fields.get("preview", v.FLAG, False) or preview
    asked = read_move(daemon.journal.plant, fields, faults)
    moves = Moves(daemon.planner, daemon.now())
    return _answer(moves.preview(*asked) if preview else moves.make(*asked))


@routes.delete("/moves/{id}")
def undo_a_move(daemon: Daemon, id: PlanId) -> dict[str, Any]:
    """`id` is that of the plan which the move published. The answer is like a move's."""
    return _answer(Moves(daemon.planner, daemon.now()).undo(id))


def read_move(plant: Plant, fields: Record, faults: Faults) -> tuple[Place, Place, int | None]:
    """From where, to where, and in which plan."""
    names = plant.workplaces
    resource = v.one_of(names, f"one of {', '.join(names)}", plant.exports.renamed)
    source = Place(
        fields.need("resource", resource),
        fields.need("period", v.PERIOD),
        fields.need("slot", _SLOT),
    )
    given = fields.need("to", _TO)
    to = Record(given, "to", faults if fields.sound("to") else Faults(), "field")
    target = Place(
        to.get("resource", resource, source.resource),
        to.need("period", v.PERIOD),
        to.get("slot", _SLOT, None),
    )
    plan_id = fields.get("plan", v.COUNT, None)
    for record in fields, to:
        record.refuse_others()
    faults.raise_any()
    return source, target, plan_id


def _answer(outcome: Outcome) -> dict[str, Any]:
    effects, cost = outcome.effects, outcome.plan.cost
    return {
        "id": outcome.id,
        "to": outcome.place._asdict(),
        "cost": cost and cost.to_dict(),
        "added_cost": effects.added_cost,
        "delayed": [_line(*each) for each in effects.delayed],
        "sooner": [_line(*each) for each in effects.sooner],
        "changes": [*map(asdict, effects.changes.entries)],
        "warnings": outcome.warnings,
        "replan_follows": outcome.replan_follows,
    }


def _line(before: Outlook, after: Outlook) -> dict[str, Any]:
    line = before.line
    named = {"order": line.order, "line": line.line, "item": line.item, "due_period": line.due}
    return named | {"before": before.complete, "after": after.complete, "units_late": after.short}
