"""Each item's level of demand, by exponential smoothing of periods that are seen only in part.

A period without an order counts as zero, so an item that is no longer ordered fades away, as in
the method of Teunter, Syntetos and Babai.
"""

from dataclasses import dataclass

import numpy as np

from rollplan.heuristics.forecasting.record import Table

_HALF_LIVES = 4.0, 8.0, 16.0, 32.0, 64.0
"""In periods."""
_CLEARLY_BETTER = 0.98
"""A shorter memory is chosen only for errors that are at most this share of a longer one's."""
_REGULAR = 0.5
"""Items that are ordered in fewer of the periods than this share get a memory of their own."""


@dataclass(frozen=True)
class Levels:
    """The mean demand of a usual period, and how well it was foreseen."""

    level: Table
    """By item."""
    evidence: Table
    """By item: the number of whole periods that its level rests on."""
    errors: Table
    """By item and period: the units, less what the periods before it led one to expect."""


def smoothed(units: Table, exposure: Table) -> Levels:
    """`exposure` is the multiple of the level that each period is expected to show."""
    trials = [_smoothed(units, exposure, half_life) for half_life in reversed(_HALF_LIVES)]
    losses = np.array([(trial.errors**2).sum(axis=1) for trial in trials])
    losses /= np.maximum(losses[0], 1e-12)
    regular = (units > 0).sum(axis=1) >= _REGULAR * exposure.sum(axis=1)
    chosen = np.zeros(len(units), int)
    for group in regular, ~regular:
        total, best = losses[:, group].sum(axis=1), 0
        margin = _CLEARLY_BETTER ** (1 + 3 / max(1, group.sum()))  # Few items prove less.
        for at in range(1, len(trials)):
            best = at if total[at] < margin * total[best] else best
        chosen[group] = best
    rows = chosen, np.arange(len(units))
    return Levels(
        np.array([trial.level for trial in trials])[rows],
        np.array([trial.evidence for trial in trials])[rows],
        np.array([trial.errors for trial in trials])[rows],
    )


def _smoothed(units: Table, exposure: Table, half_life: float) -> Levels:
    """It starts from the mean of all periods, with the weight of one."""
    total = units.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-9)
    weight, errors = np.ones(len(units)), np.zeros_like(units)
    fading = 0.5 ** (np.minimum(exposure, 1) / half_life)
    for at in np.flatnonzero(exposure.any(axis=0)):
        errors[:, at] = units[:, at] - exposure[:, at] * total / weight
        total = fading[:, at] * total + units[:, at]
        weight = fading[:, at] * weight + exposure[:, at]
    return Levels(total / weight, weight, errors)
