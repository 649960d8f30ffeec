"""The days of a plan, whether its periods are shifts, days or weeks."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK


class DayPart(NamedTuple):
    """The working hours of a period that lie in one day."""

    day: date
    start: float
    end: float


def day_parts(calendar: Calendar, period: int) -> list[DayPart]:
    """A shift or a day belongs whole to the day on which it begins."""
    ends = calendar.day_ends(period)
    if calendar.length != WEEK or not ends:
        return [DayPart(calendar.begins(period).date(), 0.0, calendar.hours(period))]
    spans = zip([0.0, *ends], ends, strict=False)
    return [DayPart(calendar.moment(period, start).date(), start, end) for start, end in spans]


def weeks(calendar: Calendar, periods: range) -> list[range]:
    """The periods, seven days at a time from the first."""
    first, found = calendar.begins(periods[0]).date(), defaultdict(list)
    for period in periods:
        found[(calendar.begins(period).date() - first).days // 7].append(period)
    return [range(own[0], own[-1] + 1) for own in found.values()]
