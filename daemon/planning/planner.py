"""Decides when a new plan is needed, has it made, and publishes it."""

import hashlib
import json
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from time import perf_counter

import structlog

from rollplan.daemon.planning.first_plan import (
    FIRST_DIGEST,
    FIRST_NOTE,
    first_plan,
    is_first_plan,
    needs_of,
)
from rollplan.daemon.planning.periods import close_periods
from rollplan.daemon.planning.worker import JobFailed, Worker
from rollplan.daemon.storage.journal import CurrentState, Journal
from rollplan.daemon.storage.leadership import Leadership
from rollplan.daemon.storage.plan_versions import PlanVersion, texts_of
from rollplan.daemon.storage.snapshots import state_as_json
from rollplan.heuristics.answers.explained_plan import ExplainedPlan, replan_and_explain
from rollplan.heuristics.replanning.allowances.assumptions import ASSUMED
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.triggers import is_due, triggers
from rollplan.heuristics.search.budget import Clock
from rollplan.models import events as ev
from rollplan.models.changes import changes
from rollplan.models.errors import InputError
from rollplan.models.fingerprint import fingerprint
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

log = structlog.get_logger()

QUIET, LONGEST_WAIT = 2.0, 30.0
"""Events are gathered until none has come for the first, but for no longer than the second."""
_MANY_EVENTS = 20_000
"""So many bring a replan whatever they are, so that a restart never has more to read."""
_HANDING_IN = 15.0
_LOGGED = "method", "cost", "allowances_cost", "solved_gap", "gap", "changed"
_AT_ONCE = {"start", "period", "request", "pin", "plant_changed"}
_NOT_IN_THE_STATE = ev.Pinned, ev.Unpinned, ev.HeatLost, ev.NotMade


@dataclass(frozen=True)
class PlanningRules:
    """The policy by which a daemon plans, and the options that go with it."""

    policy: Policy
    seed: int = 0
    assume_done: bool = False
    solve_timeout: float | None = None

    def timeout(self, problem: Problem) -> float:
        """The seconds after which a solve is stopped."""
        return self.solve_timeout or 60 + 10 * Clock(self.policy.budget(problem)).limit


def request_replan(journal: Journal) -> None:
    """It is stored, so that it reaches whichever daemon plans, even after a crash."""
    with journal.store.writing() as records:
        records.set({"replan asked": secrets.token_hex(8)})


class Planner:
    """Replans when a period begins, when events call for it, or when it is asked to."""

    def __init__(
        self,
        journal: Journal,
        leader: Leadership,
        worker: Worker,
        rules: PlanningRules,
        timer: Callable[[], float],
        on_first_plan: Callable[[Plan], None] = lambda plan: None,
    ) -> None:
        self.journal, self.leader, self.rules, self._worker = journal, leader, rules, worker
        self._timer, self._on_first_plan = timer, on_first_plan
        self._planned_for: Plant | None = None
        self._terms: tuple[Plant, str] | None = None
        self._scanned: tuple[int, int] = 0, 0
        self._waiting: tuple[float, float] | None = None
        """When the first and the last of the events that call for a replan were noticed."""

    def tick(self) -> None:
        """Does whatever is due, if this daemon leads. It is called several times a second."""
        if not self.leader.seek():
            self._planned_for = None
            return
        now = self.journal.clock()
        close_periods(self.journal, self.leader, now)
        asked, current = self.asked(), self.journal.current()
        reasons = self.reasons(current, asked)
        if self._planned_for is not current.plant and current.version:
            reasons.insert(0, "plant_changed" if self._planned_for else "start")
        if len(current.since) > _MANY_EVENTS:
            reasons.append("reports")
        if reasons and (_AT_ONCE.intersection(reasons) or self._gathered(current, self._timer())):
            self.replan(current, reasons, asked, now)

    def asked(self) -> str | None:
        """The request that is waiting, if any. Those that come before its replan share it."""
        with self.journal.store.reading() as records:
            found = records.settings("replan asked", "replan answered")
        return (
            None
            if found.get("replan asked") == found.get("replan answered")
            else found["replan asked"]
        )

    def reasons(self, current: CurrentState, asked: str | None) -> list[str]:
        if current.version is None or is_first_plan(current.version):
            return ["start"]
        policy, plan = self.rules.policy, current.version.plan
        due = ["period"] if is_due(policy, plan, current.state.period) else []
        return [
            *due,
            *["request"] * bool(asked),
            *triggers(policy, plan, plan.periods[0], current.since),
        ]

    def _gathered(self, current: CurrentState, now: float) -> bool:
        assert current.version
        number, count = self._scanned
        new = current.since[count if number == current.version.id else 0 :]
        self._scanned = current.version.id, len(current.since)
        if not self._waiting or triggers(
            self.rules.policy, current.version.plan, current.state.period, new
        ):
            self._waiting = self._waiting[0] if self._waiting else now, now
        first, last = self._waiting
        return now - last >= QUIET or now - first >= LONGEST_WAIT

    def replan(
        self, current: CurrentState, reasons: list[str], asked: str | None, now: datetime | None
    ) -> None:
        """With the same inputs as the last plan, that plan stands, and is a new version only if
        something other than a start called for it."""
        began, old, inputs = perf_counter(), current.version, self._inputs(current)
        digest = hashlib.sha256(inputs).hexdigest()[:32]
        unseen = any(isinstance(x, _NOT_IN_THE_STATE) for x in current.since)
        if old and old.facts["digest"] == digest and not old.fallback and not unseen:
            found = (
                ExplainedPlan(old.plan, old.causes)
                if set(reasons) - {"start", "plant_changed"}
                else None
            )
        else:
            if old is None:
                self._publish_a_first_plan(current, reasons, inputs, now)
            found = self._solve(current, now)
        seconds = perf_counter() - began
        if found and not self._publish(current, found, reasons, asked, inputs, digest, seconds):
            return
        self._planned_for, self._waiting = current.plant, None

    def _publish_a_first_plan(
        self, current: CurrentState, reasons: list[str], inputs: bytes, now: datetime | None
    ) -> None:
        """For a new user, who should not wait for the policy's own. That takes no notice of it."""
        began, rules = perf_counter(), self.rules
        job = partial(first_plan, current.plant, current.state, rules.policy, rules.seed, now)
        with suppress(JobFailed, InputError):  # The policy's own solve will meet and report it.
            if self._worker.began_cold() and (plan := self._worker.run(job, _HANDING_IN)):
                found, seconds = ExplainedPlan(plan, []), perf_counter() - began
                self._publish(current, found, reasons, None, inputs, FIRST_DIGEST, seconds)
                self._on_first_plan(plan)

    def _inputs(self, current: CurrentState) -> bytes:
        plant, rules = current.plant, self.rules
        if not self._terms or self._terms[0] is not plant:
            terms = {
                "plant": fingerprint(replace(plant, orders=(), stock={}, notes=())),
                "policy": rules.policy.name,
                "policy_settings": fingerprint(rules.policy),
                "seed": rules.seed,
            }
            self._terms = plant, json.dumps(terms)[:-1]
        return b'%b, "state": %b}' % (self._terms[1].encode(), state_as_json(current.state))

    def _solve(self, current: CurrentState, now: datetime | None) -> ExplainedPlan:
        plant, policy = current.plant, self.rules.policy
        unused = current.version and is_first_plan(current.version) and not current.since
        previous = None if unused else current.plan
        job = partial(
            replan_and_explain, plant, current.state, previous, seed=self.rules.seed, now=now
        )
        seconds = self.rules.timeout(Problem.of(plant, current.state, policy.periods))
        # A method is told to stop in time, and gets a while to hand in. A user's code cannot be.
        hung = seconds if policy.own else 1.5 * seconds + _HANDING_IN
        needs = needs_of(policy, plant, current.state)
        try:
            found = self._worker.run(partial(job, policy=policy, seconds=seconds), hung, needs)
            if found.plan.cost:
                return found
            what = "found no plan"
        except (JobFailed, InputError) as error:
            what = str(error) if isinstance(error, JobFailed) else f"was refused ({error})"
        found, why = job(policy=policy.by_edd()), f"The solve {what}, so this plan is by edd."
        if not found.plan.cost:
            raise RuntimeError(f"the solve {what}, and edd found no plan either")
        return ExplainedPlan(replace(found.plan, notes=(why, *found.plan.notes)), found.causes, why)

    def _publish(
        self,
        current: CurrentState,
        found: ExplainedPlan,
        reasons: list[str],
        asked: str | None,
        inputs: bytes,
        digest: str,
        seconds: float,
    ) -> bool:
        """False if a newer plan has come meanwhile, as by a move. The next tick plans from that."""
        plan, state = found.plan, current.state
        same = current.version and plan is current.version.plan
        moved = changes(plan if same else current.plan or plan, plan)
        facts = {"fallback": found.fallback, "digest": digest, "triggers": reasons}
        about = self.journal.clock(), state.period, reasons[0], current.last_event, seconds
        version = PlanVersion(0, *about, *texts_of(plan, moved, found.causes, **facts))
        with self.journal.store.writing() as records:
            self.leader.confirm(records)
            for latest in records.versions.listed(1, 0):
                seen = current.version and current.version.id == latest["id"]
                if not seen and latest["digest"] != FIRST_DIGEST:
                    return False
            version = replace(version, id=records.versions.latest_id() + 1)
            records.versions.add(version, inputs)
            records.keep_planned_units(state.period, current.plant.calendar.begins(state.period))
            records.set({"replan answered": asked} if asked else {})
            if found.fallback:
                count = int(records.settings("fallbacks").get("fallbacks", 0))
                records.set({"fallbacks": str(count + 1)})
        told = log.bind(plan=version.id)
        figures = {name: version.facts[name] for name in _LOGGED}
        figures |= {"backlog": state.backlog(), "seconds": round(seconds, 3)}
        told.info("replanned", period=state.period, trigger=reasons[0], **figures)
        if found.fallback:
            told.error("fallback", reason=found.fallback)
        for note in plan.notes:
            if note not in (found.fallback, FIRST_NOTE) and ASSUMED not in note:
                told.warning("plan_gave_way", reason=note)
        return True
