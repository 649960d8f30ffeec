"""Routes for asking what if. They change nothing, so a token for reading may use them."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Response

from rollplan.config import values as v
from rollplan.config.bundled import bundled_names
from rollplan.config.files import Settings
from rollplan.config.records import Faults
from rollplan.daemon.service import Service
from rollplan.daemon.twin.what_ifs import FITTED, PLACES, RUNS, QueueFull, WhatIf
from rollplan.daemon.web.bodies import SmallJson, fields_of, taking
from rollplan.daemon.web.requests import Daemon
from rollplan.simulator.what_if.changes import Changes
from rollplan.simulator.what_if.question import Present, Question

routes = APIRouter(tags=["answers"])


def _object(raw: object) -> Settings:
    if not isinstance(raw, dict):
        raise ValueError
    return raw


_CHANGES: v.Value[Settings] = v.Value("an object with the changes", _object, {})
_EXAMPLE = {"changes": {"working_hours": [{"day": "2027-01-09", "from": "07:00", "to": "15:00"}]}}


def scenario_names() -> list[str]:
    """A request cannot name a file."""
    return [FITTED, *bundled_names("scenarios")]


def posed(daemon: Service, changes: Changes, scenario: str, periods: int | None = None) -> Question:
    content = daemon.fitted.content() if scenario == FITTED else {"like": scenario}
    current, policy = daemon.journal.current(), daemon.planner.rules.policy
    present = Present(current.plant, current.state, policy, current.plan, daemon.now())
    return Question.of(present, changes, content, Path(scenario), periods)


def ask(daemon: Service, body: object) -> WhatIf:
    fields = fields_of(body, faults := Faults())
    changes, names = fields.need("changes", _CHANGES), scenario_names()
    scenario = fields.get("scenario", v.choice({name: name for name in names}), FITTED)
    periods, runs = fields.get("periods", v.HORIZON, None), fields.get("runs", RUNS, None)
    fields.refuse_others()
    faults.raise_any()
    question = posed(daemon, Changes.read(changes, "changes"), scenario, periods)
    try:
        return daemon.what_ifs.ask(question, runs)
    except QueueFull:
        detail = f"{PLACES} what-ifs are under way; cancel one, or ask again shortly"
        raise HTTPException(503, detail, {"retry-after": "30"}) from None


async def _asked(daemon: Daemon, id: str) -> WhatIf:
    if found := daemon.what_ifs.get(id):
        return found
    raise HTTPException(404, "there is no such what-if; the latest are kept until a restart")


Asked = Annotated[WhatIf, Depends(_asked)]


@routes.post("/what-if", status_code=202, openapi_extra=taking(_EXAMPLE))
def ask_what_if(daemon: Daemon, body: SmallJson, response: Response) -> dict[str, Any]:
    """Plays the plant as it stands with and without the `changes`. Follow it by its `id`.

    It may name a bundled `scenario`, the `periods` to play, and a number of `runs`.
    """
    asked = ask(daemon, body)
    response.headers["location"] = f"/api/v1/what-if/{asked.id}"
    return asked.outline()


@routes.get("/what-if")
def latest_what_ifs(daemon: Daemon) -> dict[str, Any]:
    """The newest first, without their answers."""
    items = [asked.outline() for asked in daemon.what_ifs.latest()]
    return {"items": items, "total": len(items)}


@routes.get("/what-if/{id}")
def answer_to_a_what_if(asked: Asked) -> dict[str, Any]:
    """The answer so far. It sharpens until `status` is done."""
    return asked.to_dict()


@routes.delete("/what-if/{id}")
def cancel_a_what_if(daemon: Daemon, asked: Asked) -> dict[str, Any]:
    """It keeps the answer that it has so far."""
    daemon.what_ifs.cancel(asked)
    return asked.to_dict()
