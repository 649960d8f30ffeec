"""The page's tab for reporting: a whole period in one table, the latest reports, and a count."""

from datetime import datetime

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from rollplan.config.records import Faults
from rollplan.daemon.intake.corrections.reversals import standing_reports
from rollplan.daemon.intake.json_entries import records_of
from rollplan.daemon.intake.reports.closing_changeovers import closing_changeovers, take_changeovers
from rollplan.daemon.intake.reports.day_sheet import DaySheet
from rollplan.daemon.intake.reports.whole_day import take_day
from rollplan.daemon.planning.planner import request_replan
from rollplan.daemon.service import Service
from rollplan.daemon.web.bodies import Json
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon
from rollplan.language import _, ngettext
from rollplan.language.sentences import translated
from rollplan.models.kinds import KINDS
from rollplan.reports.content.floor_reports import describe_report

routes = APIRouter()

_LATEST, _PERIODS_BACK = 50, 7


@routes.get("/page/day")
def day(daemon: Daemon, period: int | None = None) -> HTMLResponse:
    current, now = daemon.journal.current(), daemon.now()
    today = current.state.period
    periods = range(max(1, today - _PERIODS_BACK) if now else today, today + 1)
    period = period if period is not None and period in periods else today
    with daemon.journal.store.reading() as records:
        sheet = DaySheet(records, current, period, now)
        before = period == today and today - 1 in periods
        missing = before and DaySheet(records, current, today - 1, now).is_missing
        changeovers = closing_changeovers(records, current, period) if sheet.is_whole else {}
    return html(
        "day",
        changeovers=changeovers,
        plant=current.plant,
        kind=KINDS[current.plant.kind],
        state=current.state,
        sheet=sheet,
        periods=periods,
        missing=missing,
        latest=_latest(daemon),
    )


@routes.post("/page/day")
def report_a_day(daemon: Daemon, body: Json, period: int) -> dict[str, str]:
    faults, journal = Faults(), daemon.journal
    rows = list(records_of(body, "row", faults))
    changeovers = [row for row in rows if row.has("to")]
    totals = [row for row in rows if not row.has("to")]
    with journal.writing():
        outcome = take_day(journal, period, totals, faults, daemon.now())
        count = outcome["recorded"] + take_changeovers(journal, period, changeovers, faults)
    if count and period < journal.current().state.period:
        request_replan(journal)  # The plan in force took that period's work to be undone.
    done = ngettext("{count} report is booked.", "{count} reports are booked.", count)
    done = done.format(count=count) if count else _("The books have these figures already.")
    return {"done": " ".join([done, *map(translated, outcome.get("warnings", ()))])}


@routes.get("/page/reports")
def reports_to_choose_from(daemon: Daemon) -> HTMLResponse:
    return html("reports", latest=_latest(daemon))


def _latest(daemon: Service) -> list[tuple[int, datetime, str]]:
    """Each standing report's number, time and words."""
    zone = daemon.journal.plant.calendar.begins(1).tzinfo
    with daemon.journal.store.reading() as records:
        found = standing_reports(records, _LATEST)
    return [
        (x[-1].number, x[-1].entry.at.astimezone(zone), describe_report(y.entry.event for y in x))
        for x in found
    ]
