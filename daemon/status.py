"""How the daemon is doing, for people and for Prometheus."""

from collections.abc import Iterator
from typing import Any

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from rollplan.daemon.service import Service
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.storage.journal import CurrentState
from rollplan.heuristics.replanning.triggers import next_due


def _stuck_files(daemon: Service) -> list[str]:
    return daemon.inbox.troubles() if daemon.inbox and daemon.planner.leader.leading else []


def status(daemon: Service, current: CurrentState) -> dict[str, Any]:
    plant, state, version, planner = (
        current.plant,
        current.state,
        current.version,
        daemon.planner,
    )
    age = version and max(0.0, (daemon.journal.clock() - version.at).total_seconds())
    due = next_due(planner.rules.policy, version.plan) if version else state.period
    troubles = [f"{job.name}: {job.trouble}" for job in daemon.jobs if job.trouble]
    troubles += daemon.watch.troubles() if daemon.watch else ()
    troubles += _stuck_files(daemon)[:5]
    waiting = daemon.inbox.waiting.listed() if daemon.inbox else {}
    files = [
        {"name": name, "reason": reason}
        for name, (_, reason) in waiting.items()
        if name.isprintable()
    ]
    troubles += (f"The inbox waits for a confirmation: {reason}" for _, reason in waiting.values())
    return {
        "plant": plant.name,
        "kind": plant.kind,
        "simulated": bool(daemon.simulated),
        "leader": planner.leader.leading,
        "period": state.period,
        "plan": version and version.about() | {"age_seconds": age},
        "replan_pending": planner.reasons(current, planner.asked()),
        "next_replan": plant.calendar.ends(due - 1).isoformat(),
        "open_lines": len(state.orders),
        "backlog": state.backlog(),
        "chances": daemon.chances.status(current),
        "last_event": current.last_event,
        "troubles": troubles,
        "waiting": files,
        "renamed": plant.exports.renamed,
    }


class Metrics(Collector):
    """The daemon's figures for Prometheus.

    Most come from the database, so both of two daemons give them, and a restart keeps them.
    """

    def __init__(self, daemon: Service) -> None:
        self._daemon = daemon

    def collect(self) -> Iterator[Metric]:
        for name, meaning, value in self._figures():
            family = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
            yield family(f"rollplan_{name}", meaning, float("nan" if value is None else value))

    def _figures(self) -> Iterator[tuple[str, str, float | None]]:
        daemon = self._daemon
        yield "leader", "1 if this daemon plans", daemon.planner.leader.leading
        yield (
            "jobs_failing",
            "Jobs whose last try failed",
            sum(bool(j.trouble) for j in daemon.jobs),
        )
        refused = bool(daemon.watch and daemon.watch.faults)
        yield "plant_files_refused", "1 if the files on disk are not in force", refused
        yield "inbox_refused_total", "Files refused", daemon.inbox.refused if daemon.inbox else 0
        yield "inbox_files_stuck", "Files that stay in the inbox", len(_stuck_files(daemon))
        try:
            found = status(daemon, daemon.journal.current())
            with daemon.journal.store.reading() as records:
                fallbacks = int(records.settings("fallbacks").get("fallbacks", 0))
            size = daemon.journal.store.database.size()
        except DatabaseUnavailable:
            found = None
        yield "database_up", "1 if the database can be read", found is not None
        if found:
            yield "database_bytes", "Its size on disk", size
            plan = found["plan"] or {}
            yield "plan_age_seconds", "Since the latest plan was made", plan.get("age_seconds")
            yield "plan_cost", "Of the latest plan", plan.get("cost")
            yield "plan_gap", "Its proven gap, allowances included", plan.get("gap")
            yield "plan_solved_gap", "That of the problem as solved", plan.get("solved_gap")
            yield "plan_allowances_cost", "What its allowances cost", plan.get("allowances_cost")
            yield "plan_is_fallback", "1 if it is a fallback", bool(plan.get("fallback"))
            yield "solve_seconds", "How long it took to make", plan.get("solve_seconds")
            yield "plans_total", "Plans published", plan.get("id", 0)
            yield "fallbacks_total", "Fallback plans published", fallbacks
            yield "backlog_units", "Units overdue", found["backlog"]
            yield "open_order_lines", "Order lines not yet shipped in full", found["open_lines"]
            yield "events_total", "Events stored", found["last_event"]
