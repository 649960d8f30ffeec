"""How much a solve may spend: wall-clock time, or effort, which counts work and so repeats."""

import os
from dataclasses import dataclass, replace
from threading import Event
from time import perf_counter

from rollplan.models.errors import InputError
from rollplan.models.problem import Problem

SECONDS_PER_EFFORT = 0.01
"""Work is counted in the seconds that it takes on an ordinary core."""
_USUAL_EFFORT, _MOST_TIMES = 100, 25
_SALES_PER_EFFORT = 6


def checking_time(problem: Problem) -> float:
    """About how long it takes to ship and check one plan. It also measures a problem's size."""
    cells = len(problem.plant.items) * len(problem.periods)
    timing = 1e-4 * len(problem.periods) * len(problem.plant.tanks)
    return 5e-4 + 2e-5 * len(problem.state.orders) + 2e-6 * cells + timing


def effort_at_size(effort: int, problem: Problem) -> int:
    """A policy's effort, raised for a problem so large that it would end before the search began.

    Up to the usual effort, it grows with the size. A larger one was chosen for such a plant.
    A forecast is planned as a line for each item and period, so it needs a least effort of its own.
    """
    sales = sum(map(len, problem.sales.values()))
    least = min(sales // _SALES_PER_EFFORT, _USUAL_EFFORT // 2)
    size = checking_time(problem) + 4e-6 * len(problem.plant.changeovers)
    times = min(max(size / 0.01 - 2, 1), _MOST_TIMES)
    return max(effort, least, round(min(effort, _USUAL_EFFORT) * times))


@dataclass(frozen=True)
class Budget:
    """What one solve may spend, in seconds or in effort, and its seed."""

    seconds: float = 10.0
    effort: int | None = None
    """Where given, it stands in place of `seconds`."""
    seed: int = 0
    threads: int = 2
    bounding: bool = True
    """False where a bound would be of no use, so that the search gets its time."""
    adjusting: bool = False
    """The previous plan is nearly right, so most of the time goes into fitting it."""

    def part(self, share: float) -> "Budget":
        effort = self.effort and max(1, round(self.effort * share))
        return replace(self, seconds=self.seconds * share, effort=effort)

    @classmethod
    def of(
        cls, seconds: float | None, effort: int | None, seed: int, threads: int | None = None
    ) -> "Budget":
        """From a user's choices, of which any but the seed may be left open."""
        faults = [
            f"found {name} of {value}, expected {wanted}"
            for name, value, wanted in (
                ("a time limit", seconds, "seconds above 0"),
                ("an effort", effort, "1 or more"),
                ("a thread count", threads, "1 or more"),
            )
            if value is not None and not 0 < value < 1e12
        ]
        if seconds is not None and effort is not None:
            faults.append("found both a time limit and an effort, expected one of them")
        if faults:
            raise InputError(*faults)
        return cls(seconds or cls.seconds, effort, seed, threads or min(2, os.cpu_count() or 1))


class Clock:
    """Seconds since a solve began: real ones or, under an effort limit, those charged to it."""

    def __init__(self, budget: Budget) -> None:
        self.real = budget.effort is None
        self.limit = budget.seconds if budget.effort is None else budget.effort * SECONDS_PER_EFFORT
        self.stopped = Event()
        self._began = perf_counter()
        self._charged = 0.0

    def now(self) -> float:
        return perf_counter() - self._began if self.real else self._charged

    def charge(self, seconds: float) -> None:
        """Counts a piece of work. `seconds` must follow from its size, never from a timer."""
        self._charged += seconds


class Quota:
    """The share of a solve's time or effort that one step of a method may use."""

    def __init__(self, clock: Clock, seconds: float) -> None:
        self.clock = clock
        self._start = clock.now()
        self._end = self._start + seconds

    @property
    def left(self) -> float:
        return 0.0 if self.clock.stopped.is_set() else max(0.0, self._end - self.clock.now())

    @property
    def progress(self) -> float:
        """From 0 at the start to 1 when nothing is left."""
        left = self.left
        return 1 - left / (self._end - self._start) if left else 1.0

    def part(self, share: float = 1.0, most: float = float("inf")) -> "Quota":
        """A share of what is left, from now, of at most `most` seconds."""
        return Quota(self.clock, min(self.left * share, most))

    def stretched(self, times: float) -> "Quota":
        """Under an effort limit, so many times what is left. Real time cannot be stretched."""
        return Quota(self.clock, self.left * (1 if self.clock.real else times))

    def sparing(self, seconds: float) -> "Quota":
        """What is left, but for `seconds` at the end."""
        return Quota(self.clock, max(0.0, self.left - seconds))
