"""The form's calendar and working hours, as [horizon] and the table working_hours."""

import csv
import io
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import groupby
from zoneinfo import ZoneInfo, available_timezones

from rollplan.config import values as v
from rollplan.config.files import Settings
from rollplan.config.horizon import WEEKDAYS
from rollplan.daemon.web.setup.form import Form
from rollplan.language import _

PERIODS = "day", "week", "12h", "8h", "6h", "4h"


@dataclass(frozen=True)
class Hours:
    """A row of the form: one stretch of work on some weekdays."""

    prefix: str
    days: list[int]
    start: time
    end: time
    resource: str


@cache
def timezones() -> list[str]:
    return ["UTC", *sorted(name for name in available_timezones() if "/" in name)]


def hours_of(form: Form) -> list[Hours]:
    """The rows that are whole."""
    found = []
    for prefix in form.answers.rows("hours"):
        days = [day for day in range(7) if form.answers[f"{prefix}{day}"]]
        start, end = form.time(f"{prefix}from"), form.time(f"{prefix}to")
        if days and start is not None and end is not None:
            found.append(Hours(prefix, days, start, end, form.answers[f"{prefix}resource"]))
        else:
            form.refuse(prefix, _("Tick the days and enter both times, or remove these hours."))
    if not form.answers.rows("hours"):
        form.refuse("hours", _("Add the hours in which the plant works."))
    return found


def hours_table(rows: list[Hours]) -> bytes:
    """With a byte order mark, by which Excel knows it for UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("day", "from", "to", "resource"))
    for row in rows:
        end = "24:00" if row.end == time.min else f"{row.end:%H:%M}"
        as_text = "'" * row.resource.startswith(("=", "+", "-", "@"))
        writer.writerow((_spans(row.days), f"{row.start:%H:%M}", end, as_text + row.resource))
    return text.getvalue().encode("utf-8-sig")


def _spans(days: list[int]) -> str:
    """Mon-Wed and Fri."""
    runs = groupby(enumerate(days), lambda pair: pair[1] - pair[0])
    names = [[WEEKDAYS[day][:3].title() for _at, day in run] for _gap, run in runs]
    return " and ".join("-".join(dict.fromkeys((run[0], run[-1]))) for run in names)


def horizon_of(form: Form, hours: list[Hours], now: datetime) -> Settings:
    """Unless told otherwise, it begins tomorrow, or on the next Monday if periods are weeks."""
    zone, period = form.choice("timezone", tuple(timezones())), form.choice("period", PERIODS)
    today, weekly = now.astimezone(ZoneInfo(zone)).date(), period == "week"
    first = form.day("start") or today + timedelta(7 - today.weekday() if weekly else 1)
    begins = min((row.start for row in hours), default=time.min)
    if period.endswith("h"):
        begins = form.time("begins") or begins
    holidays = (form.day(f"{prefix}day") for prefix in form.answers.rows("holidays"))
    closed: list[str | date] = []
    if hours and period != "day":  # A day without hours is no period anyway.
        closed += (x for day, x in enumerate(WEEKDAYS) if all(day not in r.days for r in hours))
    closed += sorted(set(filter(None, holidays)))
    return {
        "start": datetime.combine(first, begins),
        "period": period,
        "periods": form.number("periods", v.HORIZON) or (8 if weekly else 15),
        "timezone": zone,
    } | ({"closed": closed} if closed else {})
