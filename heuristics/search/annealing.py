"""The cooling schedules that all annealing kernels follow."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from numpy.typing import NDArray

from rollplan.heuristics.search.budget import Quota

_STEPS = 100
_LONGEST_STEP = 0.02
_GROWTH = 5
_TURNOVER = 10
"""How many times over a population is replaced while it cools."""


class Walker(NamedTuple):
    """One annealing run in a population: how to advance it, its cost, and its state."""

    run: Callable[[float, float], float]
    """Takes a warmth, from 1 down to 0, and about how many seconds to work. Returns the work that
    it counted."""
    cost: Callable[[], float] = lambda: 0.0
    arrays: Iterable[NDArray[Any]] = ()
    """All of its state. Like `cost`, it matters only in company."""


def between(hot: float, cold: float, warmth: float) -> float:
    """Geometrically, from `cold` at a warmth of 0 to `hot` at 1."""
    return float(cold * (hot / cold) ** warmth)


def lone_walker(kernel: Callable[[float, float], float], hot: float, cold: float) -> Walker:
    """For a kernel that takes a temperature and seconds."""
    return Walker(lambda warmth, seconds: kernel(between(hot, cold, warmth), seconds))


def anneal(quota: Quota, heat: float, *walkers: Walker) -> None:
    """Cools from a warmth of `heat` to 0 over the quota, in steps short enough to stop at once.

    Several walkers cool together, and as they do the worst become copies of better ones. That
    finds the right large-scale shape far more often than one long walk or several separate ones.
    """
    work = min(max(quota.left / _STEPS / len(walkers), 1e-4), _LONGEST_STEP)
    ranked, replaced = list(walkers), 0
    while quota.left:
        for walker in ranked:
            if quota.left:
                quota.clock.charge(walker.run(heat * (1 - quota.progress), work) + 2e-5)
        ranked.sort(key=lambda walker: walker.cost())
        due = int(quota.progress * len(ranked) * _TURNOVER) - replaced
        for place in range(min(due, len(ranked) // 2)):
            better = ranked[(replaced + place) % (len(ranked) // 2)]
            for source, target in zip(better.arrays, ranked[-1 - place].arrays, strict=True):
                target[...] = source
        replaced += due


def rounds(quota: Quota, first: float, longest: float = math.inf) -> Iterator[Quota]:
    """Ever longer rounds, so that good plans come early. Under an effort limit all are long."""
    seconds = max(first, 0.005) if quota.clock.real else longest
    while quota.left:
        following = min(_GROWTH * seconds, longest)
        last = quota.left < seconds + min(following, longest / 2)
        left = quota.left
        yield quota.part(most=math.inf if last else seconds)
        if quota.left == left:  # Too little was left to do anything, and so it would stay.
            return
        seconds = following
