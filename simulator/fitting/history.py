"""What a plant has been through, as far as anybody recorded it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple, TypeAlias

from rollplan.models import events as ev
from rollplan.models.plan import Run
from rollplan.models.plant import Plant
from rollplan.models.state import opening_events

Standing: TypeAlias = Literal["observed", "opening", "assumed", "reversed"]


class Fact(NamedTuple):
    """An event, with when it happened. All go into the state, but only some were observed."""

    at: datetime
    period: int
    event: ev.Event
    standing: Standing = "observed"


@dataclass(frozen=True)
class History:
    """A plant's events in the order in which they were recorded, under today's names."""

    plant: Plant
    facts: Sequence[Fact] = ()
    simulated: bool = False
    """The simulator records all that happens. A real floor reports what it chooses to."""
    first: int = 1
    """The events of earlier periods were not read."""
    planned: Mapping[int, Sequence[Run]] = field(default_factory=dict)
    """For some of a real plant's closed periods: their runs, in the plan with which they began."""

    @classmethod
    def of_simulation(cls, plant: Plant, facts: Iterable[Fact]) -> "History":
        """Of a run that began as the plant's files stand."""
        start = plant.calendar.begins(1)
        opening = (Fact(start, 1, event, "opening") for event in opening_events(plant))
        return cls(plant, [*opening, *facts], simulated=True)

    def observed(self) -> Iterator[Fact]:
        return (fact for fact in self.facts if fact.standing == "observed")

    @cached_property
    def last(self) -> int:
        """The last period that has closed."""
        events = (fact.event for fact in reversed(self.facts))
        return next((x.period for x in events if isinstance(x, ev.PeriodClosed)), self.first - 1)

    @cached_property
    def began(self) -> int:
        """The first period that was watched. A daemon closes those before its start unseen."""
        if self.simulated:
            return self.first
        seen = (
            fact.period
            for fact in self.facts
            if fact.standing in ("observed", "opening")
            and not isinstance(fact.event, ev.PeriodClosed | ev.Expired)
        )
        return max(self.first, min(seen, default=self.last + 1))

    @property
    def periods(self) -> range:
        """Those that were watched, and have closed."""
        return range(self.began, self.last + 1)

    def until(self, period: int) -> "History":
        """As it was when that period closed."""
        closed = ev.PeriodClosed(period)
        end = next(at for at, fact in enumerate(self.facts, 1) if fact.event == closed)
        planned = {t: runs for t, runs in self.planned.items() if t <= period}
        return replace(self, facts=self.facts[:end], planned=planned)

    def hour(self, moment: datetime, period: int | None = None) -> float:
        """The plant's working hours from the first period's start, up to the open period's end."""
        calendar = self.plant.calendar
        period = calendar.period_at(moment) if period is None else period
        period = min(max(period, self.first), self.last + 1)
        return self._hours_before[period - self.first] + calendar.hours_before(period, moment)

    @cached_property
    def _hours_before(self) -> list[float]:
        return [0.0, *accumulate(map(self.plant.calendar.hours, range(self.first, self.last + 1)))]
