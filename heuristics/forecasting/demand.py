"""A forecast of the demand that has not been ordered yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammainccinv

from rollplan.heuristics.forecasting.record import LONGEST_NOTICE, Table, order_record
from rollplan.heuristics.forecasting.smoothing import smoothed
from rollplan.heuristics.forecasting.weekly_pattern import weekly_pattern
from rollplan.models.plant import Plant
from rollplan.models.state import State

_SPREAD_HALF_LIFE = 60.0
"""In periods."""
_EXCEEDED = 0.2
"""The chance that a regular item's demand is more than a plan provides for."""


@dataclass(frozen=True)
class Spread:
    """Amounts that are zero with some chance, and otherwise follow a gamma distribution."""

    mean: Table
    variance: Table
    none: Table | float = 0.0
    """The chance of zero."""

    def exceeded(self, chance: Table | float) -> Table:
        """The amounts that are exceeded with this chance."""
        some = np.maximum(1 - self.none, 1e-9)
        mean = np.maximum(self.mean / some, 1e-12)
        variance = np.maximum((self.variance + self.mean**2) / some - mean**2, 1e-4 * mean**2)
        tail = np.clip(chance / some, 1e-9, 1.0)
        amounts: Table = gammainccinv(mean**2 / variance, tail) * variance / mean
        return amounts * (self.mean > 0)


@dataclass(frozen=True)
class Forecast:
    """Tables are by item and by period, from the open one on, unless they say otherwise."""

    items: tuple[str, ...]
    level: Table
    """By item: the mean demand of a period, ordered or not."""
    pattern: Table
    """The multiple of the level that falls due in a period."""
    unordered: Table
    """The share of that which has not been ordered yet."""
    notice: Table
    """By item and n: the share that is ordered at most n periods before it is due."""
    dispersion: Table
    """By item: the variance of a period's demand, over its mean."""
    frequency: Table
    """By item: minus the logarithm of the chance that a period has no order."""
    evidence: Table
    """By item: the periods on which its level rests."""
    errors: Table
    """By item and past period, weighted so that their products add up to covariances."""

    @property
    def mean(self) -> Table:
        return self.level[:, None] * self.pattern * self.unordered

    @cached_property
    def planned(self) -> Table:
        """The unordered demand up to each period that a plan provides for.

        That is the median, so a rare order is not made in small parts. An item that is ordered in
        nearly every period gets more, or half of its lots would run out a period early.
        """
        regular = (1 - np.exp(-self.frequency[:, None])) ** 4
        spread = self.up_to()
        amounts = spread.exceeded(0.5 - (0.5 - _EXCEEDED) * regular)
        return np.maximum.accumulate(amounts * (spread.none < 0.5), axis=1)

    def without(self, stated: Callable[[str, int], bool], now: int) -> "Forecast":
        """Expects nothing of an item in a period for which someone has `stated` a forecast."""
        periods = range(now, now + self.unordered.shape[1])
        silent = np.array([[stated(item, period) for period in periods] for item in self.items])
        return replace(self, unordered=self.unordered * ~silent)

    def up_to(self, share: Table | None = None) -> Spread:
        """All the unordered demand up to each period, or some other `share` of each period's."""
        periods = self.pattern * (self.unordered if share is None else share)
        reach = np.cumsum(periods, axis=1)
        noise = reach + reach**2 / self.evidence[:, None]  # The level is only an estimate too.
        mean, variance = (
            self.level[:, None] * reach,
            (self.dispersion * self.level)[:, None] * noise,
        )
        # Periods without orders cannot account for all of the variance.
        most = 0.9 * variance / np.maximum(variance + mean**2, 1e-12)
        return Spread(mean, variance, np.minimum(np.exp(-self.frequency[:, None] * reach), most))

    def together(self, takes: Table) -> Spread:
        """The same for a weighted sum of the items, which may well be busy on the same days."""
        each, errors = self.up_to(), takes[:, None] * self.errors
        apart = float((errors**2).sum())
        linked = max(1.0, float((errors.sum(axis=0) ** 2).sum()) / apart) if apart else 1.0
        return Spread(takes @ each.mean, linked * (takes**2 @ each.variance))


def forecast(plant: Plant, state: State, ahead: int, repeats: int) -> Forecast | None:
    """For `ahead` periods, and the items that have been due in `repeats` periods or more."""
    if (record := order_record(plant, state, ahead, repeats)) is None:
        return None
    pattern = weekly_pattern(record, plant.calendar)
    exposure = pattern * record.seen
    units = record.settled
    levels = smoothed(units, exposure)
    level = np.maximum(levels.level, 1e-12)

    recent = 0.5 ** (np.arange(len(record.periods))[::-1] / _SPREAD_HALF_LIFE)
    recent /= recent[-ahead]
    periods = np.maximum(exposure @ recent, 1e-9)
    orders = (units > 0) @ recent
    mean = np.maximum(units @ recent / periods, 1e-12)
    variance = levels.errors**2 @ recent / periods
    # Until there are errors to go by, orders are taken to come at random.
    size = units @ recent / np.maximum(orders, 1e-9)
    dispersion = (periods * variance / mean + 0.5 * size) / (periods + 0.5)
    busy = smoothed((units > 0).astype(float), np.minimum(exposure, 1)).level

    notices = np.minimum(np.arange(ahead), LONGEST_NOTICE)
    within, coming = record.notice[:, notices], pattern[:, -ahead:]
    today = np.diff(record.notice, axis=1, prepend=0.0)[:, notices] * (np.arange(ahead) == notices)
    used = np.minimum(today, record.fresh[:, -ahead:] / (level[:, None] * coming))
    return Forecast(
        record.items,
        levels.level,
        coming,
        np.maximum(within - used, 0.0),
        record.notice,
        dispersion,
        -np.log1p(-np.minimum(busy, 0.999)),
        levels.evidence,
        levels.errors * np.sqrt(recent / periods[:, None]),
    )
