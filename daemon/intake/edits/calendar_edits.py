"""A running plant's calendar. An edit applies from now on, and the past keeps its periods."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from pydantic import TypeAdapter

from rollplan.daemon.intake.order_changes import redated
from rollplan.models.plant import Plant
from rollplan.models.working_time.calendar import Calendar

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
    calendar = replace(files, past_steps=kept)
    orders = tuple(redated(line, files, calendar) for line in plant.orders)
    return replace(plant, calendar=calendar, orders=orders)


def rewrites_holidays(old: Calendar, new: Calendar, period: int, now: datetime | None) -> bool:
    """Whether a closed date was added to days that have been worked, or a past one removed."""
    dated = replace(old, closed_dates=new.closed_dates)
    opened = (day for day in old.closed_dates - new.closed_dates if day >= new.start.date())
    return (period > 1 and old.step_of(period - 1) != dated.step_of(period - 1)) or any(
        now and new.instant(day, ending=True) <= now for day in opened
    )
