"""How demand varies over the week, as far as the orders show more than chance would."""

import numpy as np

from rollplan.heuristics.forecasting.record import OrderRecord, Table
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK

_LEAST = 0.02
"""No day is taken to be sure to have no orders."""


def weekly_pattern(record: OrderRecord, calendar: Calendar) -> Table:
    """By item and period: the multiple of its mean demand that falls due on that day or shift.

    The plant's pattern is drawn towards none, and each item's towards the plant's.
    """
    if calendar.length >= WEEK or WEEK % calendar.length:
        return np.ones_like(record.units)
    places = np.array([calendar.step_of(t) % (WEEK // calendar.length) for t in record.periods])
    days = (places[:, None] == np.unique(places)).astype(float)
    units, seen = record.settled, record.seen
    means = units.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1e-9)
    relative = units / np.maximum(means, 1e-9)
    # An item counts for less, the more erratic it is.
    noise = ((relative - seen) ** 2).sum(axis=1) / np.maximum(seen.sum(axis=1), 1e-9)
    weights = (means[:, 0] > 0) / (noise + 0.05)
    weights = weights[None, :] / max(weights.sum(), 1e-9)
    shared = np.maximum(_multiples(weights @ relative, weights @ seen, days), _LEAST)
    return np.maximum(shared * _multiples(relative, seen * shared, days, strictness=2), _LEAST)


def _multiples(found: Table, expected: Table, days: Table, strictness: float = 1) -> Table:
    """By row and period: found over expected on its day of the week, less what may be chance.

    Each ratio is shrunk by Buehlmann's credibility, from the variance within and between days.
    """
    weight = expected @ days
    ratios = np.where(weight > 0, found @ days / np.maximum(weight, 1e-9), 1.0)
    count = (weight > 0).sum(axis=1, keepdims=True)
    freedom = (expected > 0.05).sum(axis=1, keepdims=True) - count
    errors = (found - expected * (ratios @ days.T)) ** 2 / np.maximum(expected, 0.05)
    within = strictness * errors.sum(axis=1, keepdims=True) / np.maximum(freedom, 1)
    spread = (weight * (ratios - 1) ** 2).sum(axis=1, keepdims=True) - within * (count - 1)
    between = np.maximum(spread, 0) / np.maximum(weight.sum(axis=1, keepdims=True), 1e-9)
    trust = weight * between / np.maximum(weight * between + within, 1e-12) * (freedom >= 3)
    multiples: Table = (1 + trust * (ratios - 1)) @ days.T
    return multiples
