"""When a report says that something happened."""

import re
from datetime import date, datetime, time, timedelta

from rollplan.config import values as v
from rollplan.config.records import Record
from rollplan.models.working_time.calendar import Calendar

_SLACK = timedelta(days=1)
"""For clocks and time zones that are a little wrong."""


def _time(raw: object) -> time:
    if isinstance(raw, time):
        return raw
    if not (parts := re.fullmatch(r"(\d\d?)[:h](\d\d)(?::(\d\d))?", str(raw), re.ASCII)):
        raise ValueError
    return time(int(parts[1]), int(parts[2]), int(parts[3] or 0))


_TIME = v.Value("a time such as 14:30", _time, time.min)


def happened(row: Record, calendar: Calendar, now: datetime, *, count: bool) -> datetime | None:
    """None for just now. A past date means its end, and a `count` comes last in it.

    Until a plant has begun it can be tried out with any dates.
    """
    if (when := row.get("at", v.DATE, None)) is None or not row.sound("at"):
        return None
    if not isinstance(when, datetime) and row.header("time") and row.has("time"):
        when = datetime.combine(when, row.need("time", _TIME))
    begins, begun = calendar.instant(when), calendar.begins(1) <= now
    if begun and begins > now + _SLACK:
        row.reject("at", "a time that has passed")
    return begins if isinstance(when, datetime) else _end(when, calendar, now, begun, count)


def _end(day: date, calendar: Calendar, now: datetime, begun: bool, count: bool) -> datetime | None:
    end = calendar.instant(day, ending=True)
    if now < end and (begun or calendar.instant(day) <= now):
        return None
    return end - timedelta(microseconds=1 if count else 2)
