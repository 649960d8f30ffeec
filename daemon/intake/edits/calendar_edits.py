"""A running plant's calendar. An edit applies from now on, and the past keeps its periods."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from pydantic import TypeAdapter

from rollplan.config.redating import goes_by_period_numbers, on_calendar
from rollplan.models.plant import Plant
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY

SETTINGS = "calendar", "closed weekdays", "closed dates"
"""Databases of schema 0002 have only the last two."""
_CALENDAR, _DATES = TypeAdapter(Calendar), TypeAdapter(list[date])


def as_settings(calendar: Calendar) -> dict[str, str]:
    return {"calendar": _CALENDAR.dump_json(calendar).decode()}


def stored_calendar(stored: Mapping[str, str], like: Calendar) -> Calendar:
    if "calendar" in stored:
        return _CALENDAR.validate_json(stored["calendar"])
    weekdays = frozenset(int(day) for day in stored["closed weekdays"].split(",") if day)
    dates = frozenset(_DATES.validate_json(stored["closed dates"]))
    return replace(like, closed_weekdays=weekdays, closed_dates=dates, working_hours=None)


def with_its_past(plant: Plant, old: Calendar, period: int, now: datetime | None) -> Plant:
    """The plant of the files, but with the open and closed days that it has been through.

    Without this, a Saturday that is added to every week would renumber the history.
    """
    files = plant.calendar
    passed = max(
        old.step_of(period - 1) + 1, min(old.step_at(now), files.step_at(now)) if now else 0
    )
    steps = ((step, old.is_open(step)) for step in range(passed))
    kept = tuple((step, opens) for step, opens in steps if opens != files.is_open(step))
    if not kept:
        return plant
    return on_calendar(plant, replace(files, past_steps=kept))


def from_its_start(plant: Plant, start: datetime) -> Plant | None:
    """The plant of the files, with its periods counted from the day on which its history began.

    A planner who also runs `plan` moves `start` on every day. None where that cannot be undone:
    by no whole number of periods, or with settings that go by a period's number.
    """
    files = plant.calendar
    if not files.length % DAY:
        start = datetime.combine(start.date(), files.start.time())
    if start == files.start:
        return plant
    if goes_by_period_numbers(plant) or (files.start - start) % files.length:
        return None
    return on_calendar(plant, replace(files, start=start))
