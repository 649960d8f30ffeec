"""Plays pairs of runs, and gives a sharper comparison after each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import NamedTuple, TypeAlias

from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.search.budget import checking_time
from rollplan.models.problem import Problem
from rollplan.simulator.what_if.comparison import Comparison, Pair
from rollplan.simulator.what_if.outcome import Outcome, played
from rollplan.simulator.what_if.question import Question, Side

_LARGE = 0.004
"""Seconds to check a plan, as with 150 order lines or with tanks. A replan then takes long."""
_SECONDS, _FEWEST_RUNS, _MOST_RUNS = 45.0, 5, 100
_CHECKING, _FEWEST_CHECKS, _MOST_CHECKS = 15.0, 2, 5

Player: TypeAlias = Callable[[Sequence[Side], int], list[Outcome]]
"""Plays sides with one seed."""


class Progress(NamedTuple):
    """A comparison, and the share of the work that is done. The last has a share of 1."""

    comparison: Comparison
    share: float


def _in_this_process(sides: Sequence[Side], seed: int) -> list[Outcome]:
    return [played(side, seed) for side in sides]


def compare(
    question: Question,
    runs: int | None = None,
    player: Player = _in_this_process,
    timer: Callable[[], float] = monotonic,
) -> Iterator[Progress]:
    """Without a number of `runs`, it ends by the clock and never by what the runs show.

    To stop once a difference looks clear would make chance look clear too often.
    """
    sides = [question.as_is] if question.changes_nothing else [question.as_is, question.changed]
    large = checking_time(Problem.of(sides[0].scenario.plant, sides[0].start.state)) > _LARGE

    def pair(seed: int, planning: Callable[[Policy], Policy]) -> Pair:
        outcomes = player([replace(side, policy=planning(side.policy)) for side in sides], seed)
        return outcomes[0], outcomes[-1]

    def quick_pairs(first: int, seconds: float, fewest: int, most: int) -> Iterator[Progress]:
        began, pairs, share = timer(), list[Pair](), 0.0
        while share < 1:
            pairs.append(pair(first + len(pairs), partial(_quick, large=large)))
            by_clock = min((timer() - began) / seconds, len(pairs) / fewest)
            share = min(1.0, max(by_clock, len(pairs) / most))
            yield Progress(Comparison(question, tuple(pairs), "quick"), share)

    yield Progress(Comparison(question, (pair(0, _one_plan),), "rough"), 0.0)
    if question.by_chance:
        yield from quick_pairs(0, _SECONDS, runs or _FEWEST_RUNS, runs or _MOST_RUNS)
        return
    policy, checks = question.as_is.policy, tuple[Pair, ...]()
    if policy.method != "edd" and not policy.own and not question.changes_nothing:
        for comparison, share in quick_pairs(1, _CHECKING, _FEWEST_CHECKS, _MOST_CHECKS):
            checks = comparison.pairs
            yield Progress(comparison, share / 2)
    yield Progress(Comparison(question, (pair(0, lambda same: same),), "exact", checks), 1.0)


def _quick(policy: Policy, *, large: bool) -> Policy:
    """A `large` plant that is replanned every period anyway waits for that, whatever happens."""
    on = () if large and policy.every == 1 else policy.on
    return replace(policy.quick(), on=on)


def _one_plan(policy: Policy) -> Policy:
    return replace(_quick(policy, large=True), every=None, on=())
