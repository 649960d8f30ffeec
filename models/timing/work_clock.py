"""A resource's own working time, laid out in real time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import datetime
from itertools import accumulate
from zoneinfo import ZoneInfo

from rollplan.models.plant import Tank
from rollplan.models.problem import Problem
from rollplan.models.working_time.spans import Span, without

_MOST_PERIODS_BACK = 100
_LATEST = 10**11
"""In seconds. An absurd lot made by hand must still have an end that can be written."""


def real_hours(moment: datetime) -> float:
    """Real time is counted in hours since 1970."""
    return moment.timestamp() / 3600


def as_moment(problem: Problem, hours: float) -> datetime:
    return datetime.fromtimestamp(
        min(round(hours * 3600), _LATEST), ZoneInfo(problem.plant.calendar.timezone)
    )


class WorkClock:
    """Converts between real time and the hours worked in some spans of it.

    Beyond the last span it runs on without a break, so that work which does not fit still has
    an end.
    """

    def __init__(self, spans: Iterable[Span], otherwise: float) -> None:
        self.spans = list(spans) or [(otherwise, otherwise)]
        self._starts = [start for start, _ in self.spans]
        self._through = list(accumulate(end - start for start, end in self.spans))
        self.total = self._through[-1]

    @staticmethod
    def of_line(problem: Problem, line: str, period: int) -> "WorkClock":
        spans = problem.free_times(line, period)
        return WorkClock(spans, 0.0 if spans else real_hours(problem.plant.calendar.begins(period)))

    @staticmethod
    def of_tank(problem: Problem, tank: Tank) -> "TankClock":
        """Over all periods, and as far back before them as a batch can have begun."""
        calendar, first = problem.plant.calendar, problem.periods[0]
        free = [
            span for period in problem.periods for span in problem.free_times(tank.name, period)
        ]
        begin = free[0][0] if free else real_hours(calendar.ends(problem.periods[-1]))
        state, earlier = problem.tank(tank), list[Span]()
        for period in range(first, first - _MOST_PERIODS_BACK, -1):
            if sum(end - start for start, end in earlier) >= state.idle + state.head_start:
                break
            spans = calendar.in_real_time(period, calendar.stretches(period, tank.name))
            earlier = without(spans, [(begin, math.inf)]) + earlier
        return TankClock(earlier + free, begin)

    def worked(self, moment: float) -> float:
        """The hours worked by then, which are never more than `total`."""
        if (at := bisect_right(self._starts, moment) - 1) < 0:
            return 0.0
        return self._through[at] - max(0.0, self.spans[at][1] - moment)

    def end_of(self, worked: float) -> float:
        """The first moment by which so many hours have been worked."""
        return self._moment(bisect_left(self._through, worked - 1e-9), worked)

    def start_after(self, worked: float) -> float:
        """The moment at which work goes on after so many hours."""
        return self._moment(bisect_right(self._through, worked + 1e-9), worked)

    def _moment(self, at: int, worked: float) -> float:
        at = min(at, len(self.spans) - 1)
        return self.spans[at][1] - (self._through[at] - worked)


class TankClock(WorkClock):
    """A tank's clock. `zero` is what it shows at the plan's first free hour."""

    def __init__(self, spans: Iterable[Span], begin: float) -> None:
        super().__init__(spans, begin)
        self.zero = self.worked(begin)
