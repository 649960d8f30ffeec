"""How money, units, shares and dates are written, in the spoken language."""

from collections.abc import Collection
from datetime import date, datetime, timedelta

from rollplan.config.records import name_some
from rollplan.language import _
from rollplan.language.notation import local_dates, local_numbers
from rollplan.language.sentences import NAMES, translated
from rollplan.models import amounts
from rollplan.models.working_time.calendar import Calendar


def money(amount: float) -> str:
    return number(amount, 2)


def units(amount: float) -> str:
    return local_numbers(f"{round(amount, 1) + 0.0:,.1f}".removesuffix(".0"))


def number(amount: float, decimals: int = 0) -> str:
    return local_numbers(f"{round(amount, decimals) + 0.0:,.{decimals}f}")


def percent(share: float | None, decimals: int | None = None) -> str:
    if share is None:
        return "-"
    if decimals is None:
        decimals = 2 if share < 0.1 else 1
    return local_numbers(f"{share:.{decimals}%}")


def counted(amount: float, noun: str) -> str:
    """1 heat, or 2 fornadas. For a count that no other word of its sentence has to agree with."""
    return translated(amounts.counted(amount, noun))


def some_names(names: Collection[str], most: int = 5) -> str:
    return translated(name_some(names, most), NAMES)


def dated(when: date, form: str) -> str:
    """By an English `strftime` form that is made of %a, %A, %d %b, %Y-%m-%d and times."""
    return local_dates(f"{when:{form}}")


def day(when: date, *, year: bool = False) -> str:
    """With its time, where periods are shifts."""
    form = "%a %Y-%m-%d" if year else "%a %d %b"
    return dated(when, f"{form} %H:%M" if isinstance(when, datetime) else form)


def weekday_time(when: datetime) -> str:
    return dated(when, "%a %H:%M")


def period_name(period: int, calendar: Calendar) -> str:
    """Its week, its day, or its day and time."""
    begins = calendar.begins(period)
    if calendar.length == timedelta(7):
        return _("Week of {day}").format(day=dated(begins, "%d %b"))
    return day(begins if calendar.length % timedelta(1) else begins.date())
