"""The cooling schedule that all annealing kernels follow."""

import math
from collections.abc import Callable, Iterator

from rollplan.heuristics.budget import Allowance

_STEPS = 200
_LONGEST_STEP = 0.02


def anneal(
    allowance: Allowance, hot: float, cold: float, run: Callable[[float, float], float]
) -> None:
    """Cools geometrically over the allowance, in steps short enough to stop at once.

    `run(temperature, work)` does about that many seconds' work, and returns what it counted.
    """
    work = min(max(allowance.left / _STEPS, 1e-4), _LONGEST_STEP)
    while allowance.left:
        allowance.clock.charge(run(hot * (cold / hot) ** allowance.progress, work))


def rounds(
    allowance: Allowance, first: float, longest: float = math.inf
) -> Iterator[tuple[Allowance, float]]:
    """Ever longer rounds, so that good plans come early, each with how far to heat, from 0 to 1.

    The first round only polishes what is at hand.
    """
    seconds, heat = max(first, 0.005), 0.3
    while allowance.left:
        yield (
            allowance.part(
                most=seconds
                if seconds + min(2 * seconds, longest / 2) < allowance.left
                else math.inf
            ),
            heat,
        )
        seconds, heat = min(3 * seconds, longest), 1.0
