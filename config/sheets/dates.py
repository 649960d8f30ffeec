"""Dates as they are written around the world, and as Excel counts them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from rollplan.config.names import fold
from rollplan.config.sheets.sheet import Cell

_MONTHS = (
    "january janeiro enero januar janvier",
    "february fevereiro febrero februar fevrier",
    "march marco marzo marz mrz mars",
    "april abril avril",
    "may maio mayo mai",
    "june junho junio juni juin",
    "july julho julio juli juillet",
    "august agosto aout",
    "september setembro septiembre septembre",
    "october outubro octubre oktober octobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre dezember decembre",
)
_TIME = re.compile(
    r"(?:,? |t)(?:as |at )?(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|h|(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?)?$"
)
_WEEKDAY = r"(?:[a-z]{3,9}(?:-feira)?\.?,? )?"
_NUMERIC = re.compile(rf"{_WEEKDAY}(\d{{1,4}}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{{1,4}})\.?")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|o)?", r"(?P<month>[a-z]{3,10})"
_AND, _YEAR = r"(?:[-/., ]{0,2}(?:de |of )?)", r"(?P<year>\d{4}|\d\d)"
_NAMED = (
    re.compile(rf"{_WEEKDAY}{_DAY}{_AND}{_MONTH}{_AND}{_YEAR}"),
    re.compile(rf"{_WEEKDAY}{_MONTH}{_AND}{_DAY}[-/., ]{{1,2}}{_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}}){_AND}{_MONTH}{_AND}{_DAY}"),
)
_EXCEL_ZERO = datetime(1899, 12, 30)
_SERIALS = 36_526, 109_574
"""The years 2000 to 2199."""


def readings(cell: Cell) -> dict[bool, date]:
    """What the cell means if days come first, and if months do. An impossible way is left out."""
    if isinstance(cell, str) and re.fullmatch(r"\d{5}([.,]\d+)?|\d{8}", cell, re.ASCII):
        cell = float(cell.replace(",", "."))
    with suppress(ValueError):
        if isinstance(cell, float | int):
            cell = _counted(cell)
        elif isinstance(cell, str) and re.match(r"\d{4}-\d\d-\d\d[T ]", cell):
            cell = datetime.fromisoformat(cell)
    if isinstance(cell, date):
        return {True: cell, False: cell}
    return _written(fold(cell)) if isinstance(cell, str) and len(cell) < 60 else {}


def _counted(number: float) -> date:
    if _SERIALS[0] <= number <= _SERIALS[1]:
        moment = _EXCEL_ZERO + timedelta(minutes=round(number * 1440))
        return moment.date() if number == int(number) else moment
    if not 1e7 <= number < 1e8 or number != int(number):
        raise ValueError
    return date.fromisoformat(str(int(number)))


def _written(text: str) -> dict[bool, date]:
    clock = _TIME.search(text)
    text, ways = text[: clock.start()] if clock else text, {}
    if numeric := _NUMERIC.fullmatch(text):
        first, _, second, third = numeric.groups()
        if len(first) == 4:
            ways = dict.fromkeys((True, False), (first, second, third))
        else:
            ways = {True: (third, second, first), False: (third, first, second)}
    elif (named := next(filter(None, (form.fullmatch(text) for form in _NAMED)), None)) and (
        number := month_named(named["month"])
    ):
        ways = dict.fromkeys((True, False), (named["year"], str(number), named["day"]))
    found: dict[bool, date] = {}
    for day_first, (year, month, day) in ways.items():
        with suppress(ValueError):
            when = date(_year(year), int(month), int(day))
            found[day_first] = datetime.combine(when, _time(*clock.groups())) if clock else when
    return found


def month_named(word: str) -> int | None:
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _year(digits: str) -> int:
    """In 27-01-04 the year may as well come first, so two digits must make a likely one."""
    if len(digits) == 2 and 20 <= int(digits) < 70:
        return 2000 + int(digits)
    if len(digits) != 4:
        raise ValueError
    return int(digits)


def _time(hour: str, minute: str | None, second: str | None, half: str | None) -> time:
    if half and not 1 <= int(hour) <= 12:
        raise ValueError
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return time(hours, int(minute or 0), int(second or 0))
