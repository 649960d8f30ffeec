"""The work that the floor has before it."""

from datetime import date, datetime
from typing import NamedTuple

from rollplan.models.working_time.steps import WEEK
from rollplan.reports.content.board import Board, Slot


class TodaysWork(NamedTuple):
    """A period's slots or, where periods are weeks, one day's."""

    period: int
    slots: list[Slot]
    is_now: bool
    """False: there is nothing to do before these."""
    day: date | None = None
    later: int = 0
    """How many slots the rest of the week has."""


def todays_work(board: Board, now: datetime | None) -> TodaysWork | None:
    """What earlier days of the week have left unreported stays in it."""
    if (period := board.work_period) is None:
        return None
    slots = [slot for slot in board.slots if slot.first.period == period]
    calendar = board.plant.calendar
    if calendar.length != WEEK:
        return TodaysWork(period, slots, period == board.periods[0])

    def day_of(moment: datetime | None) -> date:
        return calendar.day_of(moment or calendar.begins(period))

    today = calendar.day_of(now or calendar.begins(board.periods[0]))
    slots = [slot for slot in slots if slot.left or day_of(slot.first.end) >= today] or slots
    day = max(today, min(day_of(slot.first.start) for slot in slots))
    own = [slot for slot in slots if day_of(slot.first.start) <= day]
    return TodaysWork(period, own, day == today, day, len(slots) - len(own))
