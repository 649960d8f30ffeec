"""Plays the winner against the starting policy, on seeds that the search has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.intervals import Interval
from rollplan.simulator.tuning.limits import LEAST_PAIRS, MOST_PAIRS, Limit
from rollplan.simulator.tuning.runs import Runs
from rollplan.simulator.tuning.window import Figures

CONFIDENCE = 0.95
_NEGLIGIBLE, _SUBSETS = 1e-9, 2**14


@dataclass(frozen=True)
class Means:
    """A policy's figures over several runs."""

    cost: float
    on_time: float | None
    """The share of the lines that fell due, if any did."""

    @classmethod
    def of(cls, runs: Sequence[Figures]) -> "Means":
        due = sum(run.lines_due for run in runs)
        on_time = sum(run.lines_on_time for run in runs) / due if due else None
        return cls(fmean(run.cost for run in runs), on_time)


@dataclass(frozen=True)
class Confirmation:
    """Both policies' figures on the same fresh seeds."""

    start: Means
    winner: Means
    difference: Interval
    """The winner's cost of a period, less the starting policy's."""

    @property
    def is_clear(self) -> bool:
        return self.difference.high < -_NEGLIGIBLE * abs(self.start.cost)


def confirm(
    start: Policy, winner: Policy, runs: Runs, limit: Limit, seeds: range
) -> Confirmation | None:
    """None if too few runs ended, or if one failed.

    The limit alone ends it. To stop as soon as the gain looked clear would confirm luck.
    """
    seeds = seeds[:MOST_PAIRS]
    runs.play(((policy, seed) for seed in seeds for policy in (start, winner)), limit.may_confirm)
    differences = runs.differences(winner, start, seeds)
    if len(differences) < LEAST_PAIRS or runs.has_failed(start) or runs.has_failed(winner):
        return None
    before, after = (
        Means.of([runs.of(policy)[seed] for seed in seeds[: len(differences)]])
        for policy in (start, winner)
    )
    return Confirmation(before, after, by_subsamples(differences))


def by_subsamples(differences: Sequence[float]) -> Interval:
    """Hartigan's interval, from the means of subsets. It inverts the paired permutation test.

    Student's would let one overloaded week, in which the winner saves a fortune, hide its gain.
    """
    values, count = np.array(differences), len(differences)
    if 2**count <= _SUBSETS:
        chosen = np.arange(2**count)[:, None] >> np.arange(count) & 1
    else:
        chosen = np.random.default_rng(0).integers(2, size=(_SUBSETS, count))
    chosen = chosen[chosen.any(axis=1)]
    means = np.sort(chosen @ values / chosen.sum(axis=1))
    beyond = int((len(means) + 1) * (1 - CONFIDENCE) / 2)
    return Interval(fmean(differences), float(means[beyond - 1]), float(means[-beyond]), count)
