"""Publishes a planner's move as the next plan, or takes one back."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from time import perf_counter
from typing import Any

import structlog

from rollplan.daemon.planning.first_plan import FIRST_NOTE
from rollplan.daemon.planning.planner import Planner, request_replan
from rollplan.daemon.storage.journal import CurrentState
from rollplan.daemon.storage.plan_versions import PlanVersion, texts_of
from rollplan.daemon.storage.snapshots import state_as_json
from rollplan.daemon.storage.store import Records
from rollplan.heuristics.answers.causes import causes
from rollplan.heuristics.answers.moving.effects import Effects
from rollplan.heuristics.answers.moving.move import Moved, move
from rollplan.heuristics.answers.moving.placing import Place, contents
from rollplan.heuristics.answers.moving.plan_in_force import PlanInForce
from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.replanning.tank_progress import changed_batches
from rollplan.heuristics.replanning.under_way import with_work_under_way
from rollplan.language import ENGLISH, _, speaking
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan, Run, by_slot

log = structlog.get_logger()

_LOOKED_BACK = 500
"""A move can be undone for so many plans after it."""
_SECOND_THOUGHTS = timedelta(minutes=10)
"""Work that a move has put on an idle resource begins at once. So long, it has not really."""


@dataclass(frozen=True)
class Outcome:
    """What a move does, or would do."""

    plan: Plan
    """Without the work under way."""
    place: Place
    effects: Effects
    warnings: list[str]
    replan_follows: bool
    """Something else has happened that calls for one."""
    id: int | None = None
    """Of the plan that was published."""


class Moves:
    """For one request. `now` is None in a simulated plant."""

    def __init__(self, planner: Planner, now: datetime | None) -> None:
        self._planner, self._journal, self._began = planner, planner.journal, perf_counter()
        self._now = now and now.replace(microsecond=0)  # As a plan's times are.

    def preview(self, source: Place, target: Place, plan_id: int | None) -> Outcome:
        current = self._journal.current()
        force = self._in_force(current, _plan_of(current, plan_id))
        return self._outcome(current, force, move(force, source, target))

    def make(self, source: Place, target: Place, plan_id: int | None) -> Outcome:
        with self._journal.writing() as records:
            current = self._journal.current()
            force = self._in_force(current, _plan_of(current, plan_id))
            outcome = self._outcome(current, force, move(force, source, target))
            own = [run for run in force.plan.runs if source.holds(run)]
            record = {
                "from": source._asdict(),
                "to": outcome.place._asdict(),
                "items": dict(contents(own).keys()),
                "as_of": self._now and self._now.isoformat(),
                "was_pinned": own[0].hold == "pinned",
            }
            outcome = self._publish(records, current, force, outcome, "move", {"move": record})
        return self._followed_up(outcome)

    def undo(self, number: int) -> Outcome:
        """The plan from before it comes back. After a replan, the work goes back to its place."""
        with self._journal.writing() as records:
            current = self._journal.current()
            found = (x for x in standing_moves(records) if x["id"] == number)
            if not (made := next(found, None)):
                message = _("Plan {id} was not made by a move that can still be undone.")
                raise InputError(message.format(id=number))
            if self._now and not current.since and (as_of := made["move"]["as_of"]):
                then = datetime.fromisoformat(as_of)
                untouched = current.version and _same_as(current.version) == number
                if untouched and then <= self._now < then + _SECOND_THOUGHTS:
                    self._now = then
            force = self._in_force(current, _plan_of(current, None))
            facts: dict[str, Any] = {"undone": number}
            if restored := self._restored(records, current, force, number):
                moved, facts["same_as"] = (
                    Moved(restored[0], Place(**made["move"]["from"])),
                    restored[1],
                )
            else:
                moved = _moved_back(force, made["move"])
            outcome = self._outcome(current, force, moved)
            outcome = self._publish(records, current, force, outcome, "undo", facts)
        return self._followed_up(outcome)

    def _in_force(self, current: CurrentState, plan: Plan) -> PlanInForce:
        policy = self._planner.rules.policy
        return PlanInForce.of(current.plant, current.state, plan, policy, self._now)

    def _restored(
        self, records: Records, current: CurrentState, force: PlanInForce, number: int
    ) -> tuple[Plan, int] | None:
        """With its id. None if a plan or a pin has come since, or other work has begun."""
        assert current.version
        before, made = records.versions.get(number - 1), records.versions.get(number)
        if not (before and made) or _same_as(current.version) != number:
            return None
        since = records.events(before.last_event)
        if any(n > made.last_event and isinstance(x, ev.Pinned | ev.Unpinned) for n, x in since):
            return None
        old = self._in_force(
            current, remaining_plan(current.plant, before.plan, dict(since).values())
        )
        if _work(old.situation.begun) != _work(force.situation.begun):
            return None
        return old.plan, _same_as(before)

    def _outcome(self, current: CurrentState, force: PlanInForce, moved: Moved) -> Outcome:
        begun = force.situation.begun
        return Outcome(
            moved.plan,
            moved.place,
            Effects.of(force.problem, force.plan, moved.plan),
            changed_batches(force.problem, current.plan, moved.plan, begun),
            bool(self._planner.reasons(current, None)),
        )

    def _publish(
        self,
        records: Records,
        current: CurrentState,
        force: PlanInForce,
        outcome: Outcome,
        trigger: str,
        facts: dict[str, Any],
    ) -> Outcome:
        """It keeps the last plan's periods, so that the next replan is due when it was."""
        old, state, found = current.version, current.state, outcome.effects.changes
        assert old
        with speaking(ENGLISH):
            late = causes(force.situation, outcome.plan, self._planner.rules.policy.reserve)
        plan = replace(
            with_work_under_way(force.situation.begun, outcome.plan),
            status="feasible",
            bound=_bound(current, force, outcome.plan),
            periods=old.plan.periods,
            notes=tuple(note for note in old.plan.notes if note != FIRST_NOTE),
            unplanned=old.plan.unplanned,
        )
        version = PlanVersion(
            *(old.id + 1, self._journal.clock(), state.period, trigger, current.last_event),
            perf_counter() - self._began,
            *texts_of(plan, found, late, digest=trigger, triggers=[trigger], **facts),
        )
        inputs = json.loads(records.versions.inputs(old.id) or "{}")
        inputs["state"] = json.loads(state_as_json(state))
        records.versions.add(version, json.dumps(inputs).encode())
        log.info("moved", plan=version.id, trigger=trigger, cost=version.facts["cost"], **facts)
        return replace(outcome, id=version.id)

    def _followed_up(self, outcome: Outcome) -> Outcome:
        """The events that called for a replan now lie before the latest plan, and would be lost."""
        if outcome.replan_follows:
            request_replan(self._journal)
        return outcome


def standing_moves(records: Records, most: int = _LOOKED_BACK) -> list[dict[str, Any]]:
    """Among the latest plans, the newest first: those made by a move that has not been undone."""
    listed = records.versions.listed(most, 0)
    undone = {each.get("undone") for each in listed}
    return [each for each in listed if "move" in each and each["id"] not in undone]


def pinned_place(plan: Plan, record: dict[str, Any]) -> Place | None:
    """Where the work of a move is now, if it is still all there and pinned."""
    lane = Place(**record["to"] | {"slot": None})
    for place, own in by_slot(x for x in plan.runs if lane.holds(x) and x.hold == "pinned").items():
        if dict(contents(own).keys()) == record["items"]:
            return Place(*place)
    return None


def _moved_back(force: PlanInForce, record: dict[str, Any]) -> Moved:
    if not (place := pinned_place(force.plan, record)):
        raise InputError(_("That work has begun, or has been changed since, so it cannot go back."))
    batch_of = BATCH_RULES[force.problem.plant.kind].batch_of
    batch = batch_of(next(filter(place.holds, force.plan.runs)))
    runs = (replace(run, hold=None) if batch_of(run) == batch else run for run in force.plan.runs)
    released, home = replace(force, plan=replace(force.plan, runs=tuple(runs))), record["from"]
    keeps_lane = (home["resource"], home["period"]) == place[:2]
    target = Place(home["resource"], home["period"], home["slot"] if keeps_lane else None)
    return move(released, place, target, pinned=record["was_pinned"])


def _plan_of(current: CurrentState, plan_id: int | None) -> Plan:
    if not (current.version and current.plan):
        raise InputError(_("There is no plan yet."))
    if plan_id not in (None, current.version.id):
        message = _("Plan {id} is not the latest, which is plan {latest}. Look at that one first.")
        raise InputError(message.format(id=plan_id, latest=current.version.id))
    return current.plan


def _same_as(version: PlanVersion) -> int:
    """The plan that an undo has brought back, or else its own id."""
    return int(version.facts.get("same_as", version.id))


def _work(runs: list[Run]) -> list[tuple[str, str, float]]:
    return sorted((run.resource, run.item, run.quantity) for run in runs)


def _bound(current: CurrentState, force: PlanInForce, plan: Plan) -> float | None:
    """The last plan's holds for as long as the problem is the same."""
    assert current.version and plan.cost
    old = current.version.plan
    same = not current.since and _work(force.situation.begun) == _work(
        [run for run in old.runs if run.hold == "under_way"]
    )
    return old.bound if same and old.bound is not None and old.bound <= plan.cost.total else None
