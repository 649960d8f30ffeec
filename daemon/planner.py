"""The daemon's work at a period's boundary: close the period, and publish the next plan."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from threading import Event, Lock
from time import perf_counter

import structlog

from rollplan.daemon.journal import Journal
from rollplan.daemon.store import Entry
from rollplan.heuristics.policy import Policy
from rollplan.heuristics.replan import replan
from rollplan.models import events as ev
from rollplan.models.plan import Plan
from rollplan.simulator.result import PeriodResult
from rollplan.simulator.world import World

log = structlog.get_logger()


@dataclass(frozen=True)
class Cycle:
    """A simulated period: the plan that it began with, and what came of it."""

    plan: Plan
    outcome: PeriodResult


class Planner:
    def __init__(self, journal: Journal, policy: Policy, seed: int) -> None:
        self.journal, self._policy, self._seed = journal, policy, seed
        self.stopping = Event()
        """Once set, a solve under way is abandoned and not published."""
        self._one_at_a_time = Lock()
        self._plan: Plan | None = None
        self._planned_from = -1
        if stored := journal.store.plan():
            self._plan = Plan.from_dict(json.loads(stored.body))
            self._planned_from = stored.last_event

    def keep_up(self, now: datetime, trigger: str) -> None:
        """Closes every period that has ended by `now`, and plans once from the present one."""
        journal, calendar = self.journal, self.journal.plant.calendar
        with journal.lock:
            for period in range(journal.state.period, calendar.period_at(now)):
                _log_closed(
                    *journal.record([Entry(ev.PeriodClosed(period), calendar.ends(period))])
                )
        self.replan(trigger, now)

    def simulate_period(self, world: World, on_cycle: Callable[[Cycle], None]) -> None:
        """Plans unless the stored plan is up to date, so a restart changes nothing; then plays."""
        journal = self.journal
        stale = journal.store.last_event() != self._planned_from
        plan = self.replan("period") if stale else self._plan
        if plan is None:
            return
        with journal.lock:
            played = world.play(journal.state, plan)
            (outcome,) = journal.record([Entry(each.event, each.at) for each in played])
        _log_closed(outcome)
        on_cycle(Cycle(plan, outcome))

    def replan(self, trigger: str, now: datetime | None = None) -> Plan | None:
        with self._one_at_a_time:
            (state, last_event), began = self.journal.snapshot(), perf_counter()
            plan = replan(
                self.journal.plant,
                state,
                self._plan,
                self._policy,
                seed=self._seed,
                now=now,
                stop=self.stopping,
            )
            if self.stopping.is_set() or plan.cost is None:
                return None
            seconds = perf_counter() - began
            plan_id = self.journal.store.add_plan(plan, trigger, last_event, seconds)
            self._plan, self._planned_from = plan, last_event
        log.info(
            "replanned",
            plan=plan_id,
            period=state.period,
            trigger=trigger,
            method=plan.method,
            cost=plan.cost.total,
            gap=plan.gap,
            backlog=state.backlog(),
            seconds=round(seconds, 3),
        )
        for note in plan.notes:
            log.warning("plan_gave_way", plan=plan_id, reason=note)
        return plan


def _log_closed(outcome: PeriodResult) -> None:
    log.info(
        "period_closed", period=outcome.period, cost=outcome.cost.total, backlog=outcome.backlog
    )
