"""Closes the periods that have ended."""

from collections.abc import Iterator
from datetime import datetime

import structlog

from rollplan.daemon.journal import Journal
from rollplan.daemon.leadership import Leadership
from rollplan.daemon.store import Entry
from rollplan.heuristics.keeping import batches, makeable
from rollplan.models import events as ev
from rollplan.models.ahead import carry_out
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.simulator.dock import ship
from rollplan.simulator.result import PeriodResult

log = structlog.get_logger()


def close_periods(
    journal: Journal, leader: Leadership, now: datetime, *, assume_done: bool
) -> None:
    """With `assume_done`, what the plan has for a period and no report has covered is done."""
    while (standing := journal.standing()).plant.calendar.ends(standing.state.period) <= now:
        period, plan = standing.state.period, standing.plan if assume_done else None
        with journal.writing() as records:
            leader.confirm(records)
            if journal.state.period != period or (
                plan and journal.last_event != standing.last_event
            ):
                continue
            done = _as_planned(journal.plant, journal.state.after([]), plan) if plan else ()
            end = journal.plant.calendar.ends(period)
            entries = [Entry(event, end) for event in (*done, ev.PeriodClosed(period))]
            (outcome,) = journal.record(records, entries)
        log_closed(outcome, standing.version.id if standing.version else None)


def _as_planned(plant: Plant, state: State, plan: Plan) -> Iterator[ev.Event]:
    runs = [run for run in plan.runs if run.period == state.period and makeable(plant, run)]
    yield from carry_out(plant, state, runs)
    for heat in batches(plant, (run for run in runs if run.resource in plant.furnaces)):
        weight = sum(run.quantity * plant.items[run.item].weight for run in heat)
        yield ev.Melted(heat[0].resource, heat[0].material or "", weight)
    yield from ship(state, (each for each in plan.shipments if each.period <= state.period))


def log_closed(outcome: PeriodResult, plan: int | None) -> None:
    figures = {"cost": outcome.cost.total, "backlog": outcome.backlog}
    log.info("period_closed", plan=plan, period=outcome.period, **figures)
