"""Closes the periods that have ended."""

from datetime import datetime

import structlog

from rollplan.daemon.intake.reports.assumed_work import as_planned
from rollplan.daemon.storage.entries import Entry
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.leadership import Leadership
from rollplan.models import events as ev
from rollplan.models.shelf_life import write_offs
from rollplan.simulator.result import PeriodResult

log = structlog.get_logger()


def close_periods(journal: Journal, leader: Leadership, now: datetime) -> None:
    while (current := journal.current()).plant.calendar.ends(current.state.period) <= now:
        period, plan = current.state.period, current.plan if journal.assume_done else None
        with journal.writing() as records:
            leader.confirm(records)
            if journal.state.period != period or (
                plan and journal.last_event != current.last_event
            ):
                continue
            state = journal.state.after([])
            done = list(as_planned(journal.plant, state, plan)) if plan else []
            done += write_offs(journal.plant, state, period)
            end = journal.plant.calendar.ends(period)
            entries = [Entry(event, end) for event in (*done, ev.PeriodClosed(period))]
            (outcome,) = journal.record(records, entries)
        log_closed(outcome, current.version.id if current.version else None)


def log_closed(outcome: PeriodResult, plan: int | None) -> None:
    figures = {"cost": outcome.cost.total, "backlog": outcome.backlog}
    log.info("period_closed", plan=plan, period=outcome.period, **figures)
