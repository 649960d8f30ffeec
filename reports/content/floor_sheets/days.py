"""The day on whose sheet a period stands, and how times are written there."""

from datetime import date, datetime

from rollplan.language import _, pgettext
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY, WEEK
from rollplan.reports.content import formatting
from rollplan.reports.content.board import Board


def day_of(calendar: Calendar, period: int) -> date:
    """The one on which it begins, so that neither a night shift nor a week is cut up."""
    return calendar.begins(period).date()


def day_name(calendar: Calendar, day: date) -> str:
    if calendar.length == WEEK:
        return _("Week of {day}").format(day=formatting.day(day, year=True))
    return formatting.day(day, year=True)


def time_in(board: Board, period: int, moment: datetime | None) -> str:
    """With its weekday, unless the sheet's heading says that."""
    if moment is None:
        return ""
    calendar, local = board.plant.calendar, board.local(moment)
    plain = calendar.length <= DAY and local.date() == day_of(calendar, period)
    return f"{local:%H:%M}" if plain else formatting.weekday_time(local).replace(" ", "\xa0")


def times_in(board: Board, period: int, start: datetime | None, end: datetime | None) -> str:
    if start is None or end is None:
        return time_in(board, period, start)
    same_day = board.local(start).date() == board.local(end).date()
    until = f"{board.local(end):%H:%M}" if same_day else time_in(board, period, end)
    return f"{time_in(board, period, start)}\N{EN DASH}{until}"


def shift_name(board: Board, period: int) -> str:
    """Empty, unless a day has several periods."""
    calendar = board.plant.calendar
    if calendar.length >= DAY:
        return ""
    times = times_in(board, period, calendar.begins(period), calendar.ends(period))
    return pgettext("sheet", "Shift {times}").format(times=times)
