"""Demand in which an item has one line in a period, whose size is what varies."""

import math
from collections import Counter

import numpy as np

from rollplan.language import _
from rollplan.models.plant import Plant
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.arrivals import level_figure
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.order_record import OrderRecord
from rollplan.simulator.fitting.weekly_pattern import weekly_pattern
from rollplan.simulator.intervals import Interval


def is_regular(record: OrderRecord) -> bool:
    """Whether items hardly ever come twice in a period, although at random they often would."""
    lines, periods = record.lines(), len(record.periods)
    repeats = len(lines) - len({(order.placed, item) for order, item, _units in lines})
    counts = Counter(item for _order, item, _units in lines).values()
    at_random = sum(n - periods * (1 - math.exp(-n / periods)) for n in counts)
    return periods >= 5 and at_random >= max(est.FEW, len(lines) / 5, 5 * repeats)


def fit_regular(record: OrderRecord, plant: Plant) -> Findings:
    """Each item keeps the mean and the variance of its demand, and all share the period's level."""
    week, lines = weekly_pattern(record, plant.calendar, by_units=True), record.lines()
    items = {item: at for at, item in enumerate(sorted({item for _order, item, _units in lines}))}
    units = np.zeros((len(items), len(record.periods)))
    days = np.tile(week.placed, (len(items), 1))
    for order, item, amount in lines:
        cell = items[item], order.placed - record.periods.start
        units[cell] += amount
        days[cell] = week.due.get(order.placed + order.notice, 1.0)
    remark = _("all orders are under [orders.regular]")
    yield Figure(("orders", "arrivals"), 0, remark=remark)
    if week.figure:
        yield week.figure
    means = units.sum(axis=1) / week.placed.sum()
    expected = means[:, None] * days
    errors, shared = units - expected, 0.0
    if (pairs := np.mean(expected.sum(axis=0) ** 2 - (expected**2).sum(axis=0))) > 0:
        level = level_figure(((errors.sum(axis=0) ** 2 - (errors**2).sum(axis=0)) / pairs).tolist())
        shared = float(level.value)  # type: ignore[arg-type]
        yield level
    for item, at in items.items():
        ordered = units[at] > 0
        chance = min(1.0, max(days[at][ordered].sum(), 1e-3) / week.placed.sum())
        squares = (errors[at] ** 2).sum() / max((expected[at] ** 2).sum(), 1e-12)
        spread = max(0.0, (1 + squares) * chance / (1 + shared**2) - 1) ** 0.5
        size, count = means[at] / chance, int(ordered.sum())
        low, high = est.gamma_interval(size, count, max(0.0, (1 + squares) * chance - 1) ** 0.5)
        yield Figure(
            ("orders", "regular", item),
            {"chance": short(chance), "size": est.gamma(size, min(spread, 3))},
            Interval(size, low, high, count),
            _("order lines"),
        )
