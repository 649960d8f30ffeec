"""Reads the table of working hours."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from rollplan.config import values as v
from rollplan.config.horizon import WEEKDAY, WEEKDAYS
from rollplan.config.names import fold
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Plant
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY, HOUR, WEEK
from rollplan.models.working_time.working_hours import Stretch, WorkingHours

TABLE = "working_hours"
MIDNIGHT, MINUTE = 24 * 60, timedelta(minutes=1)
_CLOCK = re.compile(r"(\d\d?)(?:[:h] ?(\d\d)(?::00)?)? ?(?:h|min)? ?(?:([ap])\.?m\.?)?", re.ASCII)


def _days(raw: object) -> tuple[int | date, ...]:
    if v.DATE.fits(raw):
        day = v.DATE.parse(raw)
        if isinstance(day, datetime) and day.time() != time.min:
            raise ValueError
        return (day.date() if isinstance(day, datetime) else day,)
    text, days = re.sub(r"[- ]feira|\.", "", fold(v.TEXT.parse(raw))), list[int]()
    for part in re.split(r" ?[,;|] ?| (?:and|e) ", text):
        ends = [
            WEEKDAY.parse(x) for x in re.split(r" ?[-\u2013] ?| (?:to|a|ate) ", part, maxsplit=1)
        ]
        days += ((ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(dict.fromkeys(days))


def _minute(raw: object) -> int:
    """A spreadsheet may keep a time as a duration, or as a share of a day."""
    if isinstance(raw, time):
        minutes = raw.hour * 60 + raw.minute + raw.second / 60
    elif isinstance(raw, timedelta):
        minutes = raw.total_seconds() / 60
    elif re.fullmatch(r"0[.,](\d{3,}|[257]?5)", text := fold(v.TEXT.parse(raw))):
        minutes = float(text.replace(",", ".")) * MIDNIGHT
    elif (found := _CLOCK.fullmatch(text)) and int(found[2] or 0) < 60:
        hour, half = int(found[1]), found[3]
        if half and not 1 <= hour <= 12:
            raise ValueError
        minutes = 60 * (hour % 12 + 12 * (half == "p") if half else hour) + int(found[2] or 0)
    else:
        raise ValueError
    if not 0 <= minutes <= MIDNIGHT:
        raise ValueError
    return round(minutes)


DAYS: v.Value[tuple[int | date, ...]] = v.Value(
    "a weekday, a range such as Mon-Fri, or a date", _days, ()
)
TIME = v.Value("a time of day from 00:00 to 24:00, such as 07:30", _minute, 0)


def with_working_hours(plant: Plant, tables: Tables, notes: list[str]) -> Plant:
    """`plant` has its resources by now."""
    rows = list(read_stretches(tables.rows(TABLE), plant))
    if not rows and tables.has(TABLE) and tables.sound:
        notes.append(f"{tables.place(TABLE)} has no rows, so the hours are those of [horizon].")
    if not rows or not tables.sound:
        return plant
    calendar, place = plant.calendar, tables.place(TABLE)
    weekdays = [row for row in rows if isinstance(row.day, int)]
    if any(row.resource is None for row in weekdays):
        if calendar.stated_hours:
            notes.append(f"hours under [horizon] is not used, because there is {place}.")
    elif keeps_usual_week(calendar) and (calendar.length >= DAY or not weekdays):
        rows += usual_week(calendar)
        notes.append(
            f"{place} has no weekdays for the whole plant, so those keep [horizon]'s hours."
        )
    hours = WorkingHours(tuple(rows), plant.resources)
    week = [calendar.start.date() + DAY * n for n in range(7)]
    idle = [
        name
        for name in plant.resources
        if not any(
            hours.on(day, name, closed=day.weekday() in calendar.closed_weekdays, dated=False)
            for day in week
        )
    ]
    if len(idle) == len(plant.resources):
        tables.refuse(
            f"{place}: found no work in the usual week, expected rows with day, from and to, such "
            "as Mon-Fri, 07:00, 16:00"
        )
        return plant
    if idle:
        notes.append(f"No working hours in the usual week: {name_some(idle)}.")
    if overlaps := _nights_that_overlap(calendar, hours, week):
        notes.append(
            f"Work begins before the night's has ended, and counts once: {name_some(overlaps)}."
        )
    return replace(plant, calendar=replace(calendar, working_hours=hours, stated_hours=()))


def _nights_that_overlap(calendar: Calendar, hours: WorkingHours, week: list[date]) -> list[str]:
    def on(day: date, name: str) -> list[tuple[datetime, datetime]]:
        closed = day.weekday() in calendar.closed_weekdays or day in calendar.closed_dates
        return hours.on(day, name, closed=closed)

    days = sorted({*week, *hours.dates, *(day + DAY for day in hours.dates)})
    return [
        f"{day:%a %Y-%m-%d}"
        for day in days
        if any(
            (night := on(day - DAY, name)) and (work := on(day, name)) and work[0][0] < night[-1][1]
            for name in hours.unlike_resources
        )
    ]


def read_stretches(rows: Iterable[Record], plant: Plant) -> Iterator[Stretch]:
    resource = v.one_of(plant.resources, f"one of {name_some(plant.resources)}, or nothing for all")
    earlier: dict[tuple[str | None, int | date], list[tuple[Stretch, Record]]] = defaultdict(list)
    for row in rows:
        days, name = row.need("day", DAYS), row.get("resource", resource, None)
        start, end = _times(row)
        for stretch in (Stretch(day, start, end, name) for day in days if row.sound()):
            for other, first in earlier[name, stretch.day]:
                idle = (start == end) != (other.start == other.end)
                if idle or max(start, other.start) < min(end, other.end):
                    where = first.place.rpartition(", ")[2]
                    row.reject(
                        "from", f"hours that agree with those of {where}, and do not overlap"
                    )
            earlier[name, stretch.day].append((stretch, row))
            yield stretch


def _times(row: Record) -> tuple[int, int]:
    """A stretch that ends no later than it starts runs past midnight."""
    if not row.has("from") and not row.has("to"):
        return 0, 0
    start, end = row.need("from", TIME), row.need("to", TIME)
    if start == MIDNIGHT:
        row.reject("from", "a time before 24:00")
    elif start == end == 0 and row.sound("from"):
        row.reject("to", "24:00 for the whole day, or no times for a day without work")
    return start, end if end > start else end + MIDNIGHT


def keeps_usual_week(calendar: Calendar) -> bool:
    """Whether one figure for `hours` says when each weekday's work is, so that it needs no rows."""
    daily = calendar.length == WEEK or not DAY % calendar.length
    return len(calendar.stated_hours) == 1 and daily


def usual_week(calendar: Calendar) -> list[Stretch]:
    """What the most `hours` of a period, or else all of it, come to on each weekday."""
    step = min(calendar.length, DAY) // MINUTE
    days = 7 - len(calendar.closed_weekdays) if calendar.length == WEEK else 1
    minutes = min(step, round(60 * max(calendar.stated_hours, default=WEEK / HOUR) / days))
    first = (calendar.start.hour * 60 + calendar.start.minute) % step
    starts = range(first, MIDNIGHT, step)
    return [Stretch(day, start, start + minutes) for day in range(7) for start in starts]


def as_row(stretch: Stretch) -> dict[str, str]:
    """As the table has it."""
    day = stretch.day.isoformat() if isinstance(stretch.day, date) else WEEKDAYS[stretch.day]
    end = stretch.end - MIDNIGHT * (stretch.end > MIDNIGHT)
    start, to = (f"{x // 60:02}:{x % 60:02}" if stretch.end else "" for x in (stretch.start, end))
    return {"day": day, "from": start, "to": to, "resource": stretch.resource or ""}
