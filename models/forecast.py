"""The sales that a plant says it expects, and what its orders leave of them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import TypeAlias

from rollplan.models.orders import OrderLine
from rollplan.models.working_time.calendar import Calendar

Expected: TypeAlias = Mapping[str, Mapping[int, float]]
"""By item, for each period that the forecast covers: the units that nobody has ordered yet."""


@dataclass(frozen=True, slots=True)
class Forecast:
    """An item's sales from one day to another, both included, whether ordered yet or not."""

    item: str
    first: date
    last: date
    quantity: float | None
    """None takes an earlier forecast back."""


def revised(old: Iterable[Forecast], new: Sequence[Forecast], today: date) -> tuple[Forecast, ...]:
    """The oldest first, without those that are over or that a new one covers."""
    spans = defaultdict(list)
    for row in new:
        spans[row.item].append(row)
    kept = (
        x for x in old if not any(y.first <= x.first and x.last <= y.last for y in spans[x.item])
    )
    return tuple(row for row in (*kept, *new) if row.last >= today)


def expected_demand(
    calendar: Calendar, rows: Sequence[Forecast], lines: Iterable[OrderLine], periods: range
) -> Expected:
    """A span's periods that are left have their share of it, which the orders due in them use up.

    What remains goes to the periods whose own share is not ordered yet. Where spans overlap, the
    newer one holds.
    """
    ordered: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for line in lines:
        ordered[line.item][line.due] += line.open
    found: dict[str, dict[int, float]] = defaultdict(dict)
    taken: dict[tuple[str, int], float] = defaultdict(float)  # The share of a period's hours.
    horizon_ends = calendar.begins(periods.stop).date()
    for row in (row for row in reversed(rows) if row.first <= horizon_ends):
        own, firm = {}, {}
        for period, of_span, of_period in _shares(calendar, row.first, row.last):
            free = min(of_period, 1 - taken[row.item, period])
            if period >= periods[0] and (free > 1e-9 or not of_period):
                taken[row.item, period] += free
                own[period] = (
                    (row.quantity or 0.0) * of_span * (free / of_period if of_period else 1)
                )
                firm[period] = ordered[row.item].get(period, 0.0) * free
        gaps = {period: max(0.0, own[period] - firm[period]) for period in own}
        left = max(0.0, sum(own.values()) - sum(firm.values())) / (sum(gaps.values()) or 1)
        for period in (t for t in gaps if t in periods and row.quantity is not None):
            found[row.item][period] = found[row.item].get(period, 0.0) + left * gaps[period]
    return dict(found)


@lru_cache(maxsize=512)
def _shares(calendar: Calendar, first: date, last: date) -> list[tuple[int, float, float]]:
    """Each period in a span, with its share of the span's working hours, and the reverse.

    Sales on days without work are wanted by the period before, as orders are.
    """
    begins, ends = calendar.instant(first), calendar.instant(last, ending=True)
    hours = {
        t: calendar.hours_before(t, ends) - calendar.hours_before(t, begins)
        for t in range(calendar.period_at(begins), calendar.period_at(ends) + 1)
    }
    if (total := sum(hours.values())) < 1e-9:
        return [(calendar.due_period(last), 1.0, 0.0)]
    return [(t, x / total, x / calendar.hours(t)) for t, x in hours.items() if x > 1e-9]
