"""Adds rows to a plant's working hours, whether or not it has a table of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from rollplan.config.working_hours import MIDNIGHT, MINUTE, usual_week
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY, WEEK
from rollplan.models.working_time.working_hours import Stretch, WorkingHours


def with_added_hours(plant: Plant, added: Sequence[Stretch], periods: range) -> Calendar:
    """A row for a closed weekday opens it. The other days keep their hours in these `periods`."""
    calendar, hours = plant.calendar, hours_table(plant, periods)
    opened = {row.day for row in added if row.end} & calendar.closed_weekdays
    kept = (row for row in hours.rows if row.day not in opened)
    return replace(
        calendar,
        working_hours=replace(hours, rows=joined(kept, added)),
        stated_hours=(),
        closed_weekdays=calendar.closed_weekdays - opened,
    )


def joined(rows: Iterable[Stretch], added: Sequence[Stretch]) -> tuple[Stretch, ...]:
    """Rows that overlap become one. Of a day's work and a day off, what is added holds."""
    works = {(row.resource, row.day): bool(row.end) for row in added}
    kept = (x for x in rows if (key := (x.resource, x.day)) not in works or (works[key] and x.end))
    days: dict[object, list[Stretch]] = defaultdict(list)
    for row in sorted([*kept, *added], key=lambda row: row.start):
        own = days[row.resource, row.day]
        if own and row.start < own[-1].end:
            own[-1] = replace(own[-1], end=max(row.end, own[-1].end))
        else:
            own.append(row)
    return tuple(row for own in days.values() for row in own)


def hours_table(plant: Plant, periods: range) -> WorkingHours:
    """The plant's own, or one that says of these periods what `hours` and `closed` do."""
    return plant.calendar.working_hours or _as_table(plant.calendar, plant.resources, periods)


@lru_cache(maxsize=512)
def _as_table(calendar: Calendar, resources: tuple[str, ...], periods: range) -> WorkingHours:
    rows = usual_week(calendar)
    if len(set(calendar.stated_hours)) > 1 or (calendar.length != WEEK and DAY % calendar.length):
        rows += _day_by_day(calendar, range(periods.start - WEEK // calendar.length, periods.stop))
    hours = WorkingHours(tuple(rows), resources)
    tabled = replace(calendar, working_hours=hours, stated_hours=())
    if calendar.length not in (min(calendar.length, DAY), WEEK) or any(
        calendar.hours(t) > tabled.hours(tabled.last_period_by(calendar.step_of(t))) + 1.01
        for t in periods  # A change of the clocks may take an hour.
    ):
        raise InputError(
            "the plant's hours cannot be put as times of day; give it a working_hours table first"
        )
    return hours


def _day_by_day(calendar: Calendar, periods: range) -> list[Stretch]:
    rows, zone = [], ZoneInfo(calendar.timezone)
    for period in periods:
        ends = calendar.day_ends(period)
        for first, last in zip([0.0, *ends], ends, strict=False):
            begins = calendar.moment(period, first).astimezone(zone)
            start = begins.hour * 60 + begins.minute
            rows.append(Stretch(begins.date(), start, start + round(60 * (last - first))))
        rows += [] if ends else [Stretch(calendar.begins(period).date())]
    return rows


def stretches_on(plant: Plant, day: date, resource: str) -> list[Stretch]:
    """A resource's work on a day, as rows for that date."""
    calendar = plant.calendar
    period = calendar.period_at(calendar.instant(day))
    closed = day.weekday() in calendar.closed_weekdays or day in calendar.closed_dates
    around = range(period - 1, period + 2 + DAY // calendar.length)
    midnight = datetime.combine(day, time.min)
    return [
        Stretch(day, (start - midnight) // MINUTE, (end - midnight) // MINUTE, resource)
        for start, end in hours_table(plant, around).on(day, resource, closed=closed)
    ]


def overtime(plant: Plant, day: date, minutes: int, resources: Sequence[str]) -> list[Stretch]:
    """The rows by which these resources stop so much later. They restate the day's other hours."""
    days = {}
    for name in resources:
        if own := stretches_on(plant, day, name):
            end = min(own[-1].end + minutes, own[-1].start + MIDNIGHT)
            days[name] = [*own[:-1], replace(own[-1], end=end)]
    alike = {tuple(replace(row, resource=None) for row in own) for own in days.values()}
    table = plant.calendar.working_hours
    has_own = table and any(row.day == day and row.resource for row in table.rows)
    if len(days) == len(plant.resources) and len(alike) == 1 and not has_own:
        return list(*alike)
    return [row for own in days.values() for row in own]


def with_its_suppliers(plant: Plant, resource: str) -> list[str]:
    """A line cannot work without its tanks, nor a moulding machine without the furnace."""
    if resource in plant.machines:
        return [resource, *plant.furnaces]
    tanks = [tank.name for tank in plant.tanks if tank.feeds(resource)]
    return [resource, *tanks] if resource in plant.lines else [resource]
