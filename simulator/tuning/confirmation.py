"""Plays the winner against the starting policy, on seeds that the search has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.intervals import Interval, of_mean
from rollplan.simulator.tuning.limits import LEAST_PAIRS, MOST_PAIRS, Limit
from rollplan.simulator.tuning.runs import Runs
from rollplan.simulator.tuning.window import Figures

CONFIDENCE = 0.95
_NEGLIGIBLE = 1e-9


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
    return Confirmation(before, after, of_mean(differences, CONFIDENCE))
