"""Reads a forecast, from a list or a matrix."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from itertools import pairwise

from rollplan.config import values as v
from rollplan.config.order_book import item_names, item_of
from rollplan.config.records import Record
from rollplan.config.sheets.spans import month_of, span_named
from rollplan.config.sheets.tables import Tables
from rollplan.config.units import Units
from rollplan.models.forecast import Forecast
from rollplan.models.plant import Plant

_Span = tuple[date, date]
_LONGEST = timedelta(3 * 366)


def read_forecast(
    rows: Iterable[Record], plant: Plant, tables: Tables, units: Units, near: date
) -> tuple[Forecast, ...]:
    """Rows of one item and span add up, as those of several customers do."""

    def parse(raw: object) -> date | _Span:
        if isinstance(raw, str) and (span := span_named(raw, near)):
            return span
        return day.date() if isinstance(day := v.DATE.parse(raw), datetime) else day

    when: v.Value[date | _Span] = v.Value(
        "a date, or a month or a week such as 2027-01 or 2027-W05", parse, near
    )
    items, wanted, read = item_names(plant), item_of(plant), []
    for row in units.surveyed(rows):
        if not tables.flooded and (item := tables.known(row, "item", items, wanted)) is not None:
            amount = row.need("quantity", v.AMOUNT) * units.factor(row, item)
            read.append((row, item, row.need("from", when), row.get("to", when, None), amount))
    days = {first for _, _, first, last, _ in read if isinstance(first, date) and last is None}
    length = _length(days)
    if days:
        tables.notes.append(f"The forecast's dates are read as {length}s.")
    totals: dict[str, dict[_Span, float]] = defaultdict(lambda: defaultdict(float))
    places = {}
    for row, item, first, last, amount in read:
        own = "day" if last else length
        begins, ends = _span(first, own)[0], _span(last or first, own)[1]
        if not timedelta() <= ends - begins <= _LONGEST and row.sound():
            row.reject("to", "a day from the first on, and within three years of it")
        totals[item][begins, ends] += amount
        places[item, (begins, ends)] = row
    for item, spans in totals.items():
        for one, other in pairwise(sorted(spans)):
            if other[0] <= one[1] and places[item, other].sound():
                places[item, other].reject(
                    "from", f"a day after {one[1]}, which another row covers"
                )
    return tuple(Forecast(item, *x, n) for item, own in totals.items() for x, n in own.items())


def _length(days: Collection[date]) -> str:
    """What a date by itself stands for: the month or the week that it begins, or only that day."""
    if all(day.day == 1 for day in days) or (
        len(days) > 1 and all(x == month_of(x)[1] for x in days)
    ):
        return "month"
    return "week" if len(days) > 1 and len({day.weekday() for day in days}) == 1 else "day"


def _span(when: date | _Span, length: str) -> _Span:
    if not isinstance(when, date):
        return when
    return month_of(when) if length == "month" else (when, when + timedelta(6 * (length == "week")))
