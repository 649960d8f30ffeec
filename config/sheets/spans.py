"""Months and weeks, as the headers of a forecast write them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, timedelta

from rollplan.config.names import fold
from rollplan.config.sheets.dates import month_named

_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH_FORMS = (
    rf"(?P<name>[a-z]{{3,10}})(?:[-/. ']{{0,2}}(?:de )?{_YEAR})?\.?",
    r"(?P<year>\d{4})[-/. ](?P<name>[a-z]{3,10})",
    r"(?P<year>\d{4})[-/.m ](?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
)
_WEEK = r"(?:w|wk|week|cw|kw|s|sem|semana)\.? ?(?P<week>\d\d?)"
_WEEK_FORMS = rf"{_WEEK}(?:[-/. ]{_YEAR})?", rf"(?P<year>\d{{4}})[-/. ]?{_WEEK}"


def month_of(day: date) -> tuple[date, date]:
    return day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1])


def span_named(text: str, near: date) -> tuple[date, date] | None:
    """Its first and last day. Without a year it is the first that ends no more than two months
    before `near`. Weeks are numbered as in ISO 8601."""
    for form in *_WEEK_FORMS, *_MONTH_FORMS:
        if not (found := re.fullmatch(form, fold(text[:40]), re.ASCII)):
            continue
        parts, spans = found.groupdict(), []
        given = int(parts["year"]) + 2000 * (len(parts["year"]) == 2) if parts["year"] else None
        for year in [given] if given else range(near.year - 1, near.year + 2):
            with suppress(ValueError, OverflowError):
                if "week" in parts:
                    monday = date.fromisocalendar(year, int(parts["week"]), 1)
                    spans.append((monday, monday + timedelta(6)))
                else:
                    month = month_named(parts["name"]) if "name" in parts else int(parts["month"])
                    spans.append(month_of(date(year, month or 0, 1)))
        if spans := [span for span in spans if given or span[1] >= near - timedelta(62)]:
            return spans[0] if 1970 <= spans[0][0].year < 2200 else None
    return None
