"""How tuning shares its time, or its number of runs, between searching and confirming."""

import math
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple, Protocol

LEAST_PAIRS, MOST_PAIRS = 6, 100
"""Of runs on fresh seeds. With fewer, even to win them all could be luck."""
_CONFIRMING = 0.4
"""The share of a limit that is kept for confirming."""
LEAST_RUNS = math.ceil(2 * LEAST_PAIRS / _CONFIRMING)
_WANTED_PAIRS = 10
"""The effort at which the winner is confirmed is lowered until there is time for so many."""
_ADVISED_RUNS = 200
_SLACK = 1.2


class Pace(NamedTuple):
    """How far the runs have come, and how fast they go."""

    used: int
    """Made now, or found from before."""
    seconds: float
    """That one takes. 0 until one has ended."""
    workers: int
    slower: float = 1.0
    """So many times longer a run that confirms takes, at the same effort."""

    def time_for(self, runs: int) -> float:
        return _SLACK * self.seconds * math.ceil(runs / self.workers)

    def time_to_confirm(self, pairs: int) -> float:
        return self.slower * self.time_for(2 * pairs)

    @property
    def advised_limit(self) -> float:
        """Seconds in which a search gets somewhere."""
        return self.time_for(_ADVISED_RUNS)


class Limit(Protocol):
    """Says whether a further run may begin. `stored` ones need only be read."""

    def is_over(self) -> bool: ...

    def share(self, pace: Pace) -> float: ...

    def may_search(self, pace: Pace, stored: bool, has_winner: bool) -> bool: ...

    def may_confirm(self, pace: Pace, stored: bool) -> bool: ...

    def slowing(self, pace: Pace) -> float:
        """How many times longer than the search's runs those that confirm may take."""


@dataclass(frozen=True)
class RunLimit:
    """So many runs, stored ones included. The result depends on no clock, and on no kill."""

    runs: int

    def is_over(self) -> bool:
        return False

    def share(self, pace: Pace) -> float:
        return pace.used / self.runs

    def may_search(self, pace: Pace, stored: bool, has_winner: bool) -> bool:
        return pace.used < self.runs - 2 * min(int(_CONFIRMING * self.runs / 2), MOST_PAIRS)

    def may_confirm(self, pace: Pace, stored: bool) -> bool:
        return pace.used < self.runs

    def slowing(self, pace: Pace) -> float:
        return math.inf


@dataclass(frozen=True)
class TimeLimit:
    """So many seconds from when it `began`, of which the last are for ending."""

    seconds: float
    began: float = field(default_factory=perf_counter)

    @property
    def _left(self) -> float:
        ending = min(1.5 + self.seconds / 20, 10.0)
        return self.began + self.seconds - ending - perf_counter()

    def is_over(self) -> bool:
        return self._left <= 0

    def share(self, pace: Pace) -> float:
        return (perf_counter() - self.began) / self.seconds

    def may_search(self, pace: Pace, stored: bool, has_winner: bool) -> bool:
        """With nothing to confirm, it goes on for as long as a late find could be confirmed."""
        kept = max(pace.time_to_confirm(LEAST_PAIRS), has_winner * _CONFIRMING * self.seconds)
        return stored or pace.seconds + kept < self._left

    def may_confirm(self, pace: Pace, stored: bool) -> bool:
        return stored or pace.seconds < self._left

    def slowing(self, pace: Pace) -> float:
        return self._left / max(pace.time_to_confirm(_WANTED_PAIRS), 1e-9)
