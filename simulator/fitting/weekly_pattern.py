"""The days of the week on which orders fall due."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from rollplan.language import _
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK
from rollplan.simulator.fitting.estimators import SIGNIFICANT, Z
from rollplan.simulator.fitting.figures import Figure
from rollplan.simulator.fitting.order_record import OrderRecord

_LONGEST_NOTICE = 400


@dataclass(frozen=True)
class WeeklyPattern:
    """Multiples of the mean demand."""

    figure: Figure | None
    """None where the days differ no more than chance would have them."""
    due: Mapping[int, float]
    """By the period in which an order is due."""
    placed: NDArray[np.float64]
    """For each of the record's periods, by the days on which its orders may fall due."""


def weekly_pattern(record: OrderRecord, calendar: Calendar, *, by_units: bool) -> WeeklyPattern:
    """A quasi-Poisson analysis of variance. What is found is shrunk by James and Stein's factor."""
    none = WeeklyPattern(None, {}, np.ones(len(record.periods)))
    orders = [x for x in record.orders if x.notice <= _LONGEST_NOTICE]
    if calendar.length >= WEEK or not orders:
        return none
    notices = np.bincount([x.notice for x in orders]) / len(orders)
    seen = np.convolve(np.ones(len(record.periods)), notices)  # The share of each period's orders.
    dues = range(record.periods.start, record.periods.start + len(seen))
    amounts: Counter[int] = Counter()
    for order in orders:
        amounts[order.placed + order.notice] += sum(order.first.values()) if by_units else 1  # type: ignore[assignment]
    found = np.array([amounts[due] for due in dues], dtype=float)
    days = np.array([calendar.begins(due).weekday() for due in dues])
    expected = seen * found.sum() / seen.sum()
    exposure = np.bincount(days, expected, 7)
    ratios = np.bincount(days, found, 7) / np.maximum(exposure, 1e-12)
    worked, fitted = exposure > 0, expected * ratios[days]
    between, within = int(worked.sum()) - 1, int(((seen > 0.2) & (fitted > 0)).sum() - worked.sum())
    if between < 1 or within < between:
        return none
    dispersion = max(
        float(((found - fitted) ** 2 / np.maximum(fitted, 1e-12)).sum()) / within, 1e-9
    )
    deviance = 2 * float((exposure * ratios * np.log(np.maximum(ratios, 1e-12))).sum())
    contrast = deviance / between / dispersion
    if fdtrc(between, within, max(contrast, 0.0)) >= SIGNIFICANT:
        return none
    week = np.where(ratios > 0, 1 + (1 - 1 / contrast) * (ratios - 1), 0.0)
    week = np.round(week / week[worked].mean(), 2)
    reach = Z * np.sqrt(dispersion * ratios[worked] / exposure[worked]).max()
    remark = _("Monday's first, each within {reach} at 95%; observations: {count} (orders)").format(
        reach=f"{reach:.2f}", count=len(orders)
    )
    return WeeklyPattern(
        Figure(("orders", "week"), week.tolist(), remark=remark),
        dict(zip(dues, week[days].tolist(), strict=True)),
        np.correlate(week[days], notices, "valid"),
    )
