"""The page's chart: what the last plan changed, and what a move would do."""

from collections import defaultdict
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from rollplan.config.records import Faults, Record
from rollplan.daemon.planning.moves import Moves, pinned_place, standing_moves
from rollplan.daemon.storage.plan_versions import PlanVersion
from rollplan.daemon.storage.store import Records
from rollplan.daemon.web.moves import read_move
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.errors import InputError
from rollplan.reports.content.board import Board
from rollplan.reports.content.plan_changes import PlanChanges
from rollplan.reports.html.gantt import Gantt

routes = APIRouter()

_MOST_EVENTS, _RECENT_PLANS = 5_000, 30


@routes.get("/page/schedule")
def schedule(daemon: Daemon, first: int = 0) -> HTMLResponse:
    current, now = daemon.journal.current(), daemon.now()
    board, version = current.board, current.version
    if board is None or version is None or not board.periods:
        return html("no_plan")
    with daemon.journal.store.reading() as records:
        changes, moves = _changes(records, board, version), standing_moves(records, _RECENT_PLANS)
    moves = [x for x in moves if x["move"]["from"]["period"] >= board.state.period]
    since = now or board.plant.calendar.begins(board.periods[0])
    return html(
        "schedule",
        board=board,
        gantt=Gantt.of(board, now, first),
        plan_id=version.id,
        changes=changes,
        last_move=next((x for x in moves if pinned_place(board.plan, x["move"])), None),
        stops=sorted((x for x in board.state.downtime if x.end > since), key=lambda x: x.start),
    )


def _changes(records: Records, board: Board, version: PlanVersion) -> PlanChanges | None:
    """None for a first plan, and where the one before has not been kept."""
    if not (before := records.versions.get(version.id - 1)):
        return None
    count, triggers = version.last_event - before.last_event, version.facts.get("triggers")
    events: list[ev.Event] = []
    if count <= _MOST_EVENTS and version.trigger not in ("move", "undo"):
        events = [event for _, event in records.events(before.last_event, count)]
    closed = any(isinstance(event, ev.PeriodClosed) for event in events)
    left = remaining_plan(board.plant, before.plan, events).runs if closed else ()
    undone = (run for run in left if run.period < version.period)
    return PlanChanges(board, version.changes, triggers or [version.trigger], events, undone)


@routes.get("/page/move")
def preview_a_move(daemon: Daemon, request: Request) -> HTMLResponse:
    """It is read with GET, since it changes nothing. `to.period` stands for a part of `to`."""
    given: dict[str, Any] = {"to": {}}
    for name, value in request.query_params.items():
        part, _, inner = name.rpartition(".")
        (given["to"] if part == "to" else given).setdefault(inner, value)
    faults, board = Faults(), daemon.journal.current().board
    try:
        asked = read_move(daemon.journal.plant, Record(given, "move", faults, "field"), faults)
        outcome = Moves(daemon.planner, daemon.now()).preview(*asked)
    except InputError as error:
        return html("move", faults=error.faults, calendar=daemon.journal.plant.calendar)
    source = asked[0]
    items = {run.item for run in (board.plan.runs if board else ()) if source.holds(run)}
    others = [x for x in outcome.effects.changes.entries if x.item not in items]
    giving_way = [change for change in others if change.after < change.before]
    balance: dict[str, float] = defaultdict(float)
    for change in outcome.effects.changes.entries:
        balance[change.item] += change.after - change.before
    left_out = [item for item, units in balance.items() if units < -TOLERANCE]
    return html(
        "move", faults=(), board=board, outcome=outcome, giving_way=giving_way, left_out=left_out
    )
