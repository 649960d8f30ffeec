"""Periods, their working hours, and their place in time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from rollplan.models.working_time.period_numbers import PeriodNumbers
from rollplan.models.working_time.spans import Span, without
from rollplan.models.working_time.steps import DAY, HOUR, WEEK, Steps
from rollplan.models.working_time.wall_clock import INSTANT, first_moment, latest_shown
from rollplan.models.working_time.working_hours import WorkingHours

_REMEMBERED = 10_000

T = TypeVar("T")


def in_period(values: Sequence[T], period: int) -> T:
    """A by-period setting's value: the list starts at period 1 and repeats."""
    return values[(period - 1) % len(values)]


class _Stint(NamedTuple):
    """A time in which the plant is at work: when it begins, its length, and its working hours."""

    begin: datetime
    span: float
    working: float


@dataclass(frozen=True)
class Calendar:
    """A plant's periods and their working hours.

    Time is cut into equal steps on the plant's wall clock. The open steps are the periods.

    Period 1 is the first open step from `start`; 0 and below count back from it. A step is closed
    when it begins on a closed day, except that a week is always a period. With `working_hours`, a
    day is open when something works on it, and lasts until that work has ended.

    An "hour" of a period counts from its start, and only while some resource is at work.
    """

    start: datetime
    """Naive, on the plant's wall clock."""
    length: timedelta = DAY
    stated_hours: tuple[float, ...] = ()
    """Working hours by period. Empty: all of the period."""
    timezone: str = "UTC"
    closed_weekdays: frozenset[int] = frozenset()
    """Monday is 0."""
    closed_dates: frozenset[date] = frozenset()
    working_hours: WorkingHours | None = None
    """It takes the place of `stated_hours`."""
    past_steps: tuple[tuple[int, bool], ...] = ()
    """Steps that a running plant has been through, and whether each was open, whatever the rules
    say now."""

    def begins(self, period: int) -> datetime:
        return self._aware(self._boundary(self.step_of(period)))

    def ends(self, period: int) -> datetime:
        return self._aware(self._boundary(self.step_of(period) + 1))

    def hours(self, period: int, resource: str | None = None) -> float:
        """The working hours of a resource, or of the plant."""
        if resource and self.working_hours:
            return sum(end - start for start, end in self.stretches(period, resource))
        if self.stated_hours and not self.working_hours:  # They describe a week without holidays.
            return in_period(self.stated_hours, period) * self.share_of_days(period)
        return sum(span for _, span in self._open_spans(period))

    def share_of_days(self, period: int, resource: str = "") -> float:
        """The share of its usual working days that a week has. For other periods it is 1."""
        if self.length != WEEK or not (self.closed_dates or self.working_hours):
            return 1.0
        if not self.working_hours:
            return len(self._open_spans(period)) / (7 - len(self.closed_weekdays))
        days = self._steps.days(self.step_of(period))
        now, usual = (
            sum(bool(self._steps.on(d, resource, x)) for d in days) for x in (True, False)
        )
        return min(1.0, now / usual) if usual else 1.0

    def stretches(self, period: int, resource: str) -> list[Span]:
        """The period's hours in which a resource works, with a span for each unbroken stretch."""
        return self._known((period, resource), lambda: self._stretches(period, resource))

    def off_duty(self, period: int, resource: str) -> list[Span]:
        """The period's hours in which only other resources work."""
        if not self.working_hours:
            return []
        return without([(0.0, self.hours(period))], self.stretches(period, resource))

    def period_at(self, moment: datetime) -> int:
        """The period that holds `moment` or, in closed time, the next one."""
        return self._numbers.open_before(self.step_at(moment)) + 1

    def due_period(self, due: date) -> int:
        """The last period that begins before `due`. A date means the end of that day.

        A day or a shift whose work runs past midnight is in time only for the day on which it ends.
        """
        deadline = self._last_instant(due)
        period = self._last_begun(deadline)
        while self.length <= DAY and self._last_day(period) > deadline.date():
            period -= 1
        return period

    def due_date(self, period: int) -> date:
        """What a planner would write for a period: the day on which its work ends, or the time."""
        if self.length % DAY:
            return self.ends(period)
        if self.length == DAY:
            return self._last_day(period)
        spans = self._open_spans(period)
        return (spans[-1][0].astimezone(self._zone) if spans else self.begins(period)).date()

    def release_period(self, release: date) -> int:
        """The first period that begins at `release` or later. A date means the start of it."""
        if not isinstance(release, datetime):
            release = datetime.combine(release, time.min)
        return self._last_begun(self._last_instant(release)) + 1

    def instant(self, when: date, *, ending: bool = False) -> datetime:
        """A time without a zone is the plant's. A date is that day's start, or its `ending`."""
        if not isinstance(when, datetime):
            when = datetime.combine(when, time.min) + DAY * ending
        return when if when.tzinfo else self._aware(when)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self._zone).date()

    def moment(self, period: int, hour: float, *, ending: bool = False) -> datetime:
        """When `hour` working hours of the period have passed.

        Without `working_hours`, a week's hours are shared among its open days, each starting when
        its day does. Work that is `ending` just as a stretch does belongs to it, not to the next.
        """
        stints = self._stints(period)
        for position, (begin, span, working) in enumerate(stints, 1):
            if position == len(stints) or hour < working + (1e-9 if ending else -1e-9):
                passed = min(max(hour, 0.0), working) * min(1.0, span / working)
                return (begin + timedelta(seconds=round(passed * 3600))).astimezone(self._zone)
            hour -= working
        return self.begins(period)

    def hours_before(self, period: int, moment: datetime) -> float:
        """How many of the period's working hours lie before `moment`."""
        if moment >= self.ends(period).astimezone(UTC):  # One zone's times compare by the clock.
            return self.hours(period)
        return sum(
            min(working, max(0.0, (moment - begin) / HOUR) * max(1.0, working / span))
            for begin, span, working in self._stints(period)
        )

    def in_real_time(self, period: int, spans: Sequence[Span]) -> list[Span]:
        """Some of the period's hours as hours since 1970, apart wherever the plant stops."""
        real, hour = [], 0.0
        for begin, _, working in self._stints(period):
            offset = begin.timestamp() / 3600 - hour
            parts = ((max(start, hour), min(end, hour + working)) for start, end in spans)
            real += [(start + offset, end + offset) for start, end in parts if end > start + 1e-9]
            hour += working
        return real

    def breaks(self, period: int) -> list[float]:
        """The hours at which the whole plant stops, for a break or a night, and goes on later."""
        stints = self._stints(period)
        return [sum(stint.working for stint in stints[:at]) for at in range(1, len(stints))]

    def day_ends(self, period: int) -> list[float]:
        """The working hours at which each of a week's days ends, or a shorter period itself."""
        ends, hour = {}, 0.0
        for begin, _, working in self._stints(period):
            hour += working
            ends[begin.astimezone(self._zone).date() if self.length == WEEK else None] = hour
        return list(ends.values())

    def step_of(self, period: int) -> int:
        return self._known(period, lambda: self._numbers.step_of(period))

    def step_at(self, moment: datetime) -> int:
        wall_clock = latest_shown(moment, self._zone) if moment.tzinfo else moment
        step = (wall_clock - self.start) // self.length
        while self.working_hours and wall_clock < self._boundary(step):
            step -= 1
        while self.working_hours and wall_clock >= self._boundary(step + 1):
            step += 1
        return step

    def last_period_by(self, step: int) -> int:
        """The step's period if it is open, or else the one before it."""
        return self._numbers.open_before(step + 1)

    def is_open(self, step: int) -> bool:
        return self.last_period_by(step) > self.last_period_by(step - 1)

    def _last_instant(self, when: date) -> datetime:
        """By the wall clock: the last of a date, or the last before a time."""
        if not isinstance(when, datetime):
            return datetime.combine(when, time.max)
        if when.tzinfo:
            return latest_shown(when.astimezone(UTC) - INSTANT, self._zone)
        return when - INSTANT

    def _last_begun(self, wall_clock: datetime) -> int:
        return self.last_period_by(self.step_at(wall_clock))

    def _last_day(self, period: int) -> date:
        if not self.hours(period):
            return self.begins(period).date()
        return self._last_instant(self.moment(period, self.hours(period), ending=True)).date()

    def _stretches(self, period: int, resource: str) -> list[Span]:
        if not self.working_hours:
            ends = self.day_ends(period)
            return list(zip([0.0, *ends], ends, strict=False))
        return [
            (self.hours_before(period, self._aware(a)), self.hours_before(period, self._aware(b)))
            for a, b in self._steps.work(self.step_of(period), resource)
        ]

    def _stints(self, period: int) -> list[_Stint]:
        def share_out() -> list[_Stint]:
            spans, hours = self._open_spans(period), self.hours(period)
            total = sum(span for _, span in spans)
            return [_Stint(at, span, hours * span / total) for at, span in spans if hours and span]

        return self._known(("stints", period), share_out)

    def _open_spans(self, period: int) -> list[tuple[datetime, float]]:
        """Beginnings in UTC, and hours: of the work, a week's open days, or all of the period."""

        def find() -> list[tuple[datetime, float]]:
            first = self.start + self.length * (step := self.step_of(period))
            if self.working_hours:
                bounds = self._steps.all_work(step)
            elif self.length == WEEK:
                days = (first + DAY * day for day in range(7))
                bounds = [(day, day + DAY) for day in days if not self._steps.is_closed(day.date())]
            else:
                bounds = [(first, first + self.length)]
            in_utc = [[self._aware(bound).astimezone(UTC) for bound in pair] for pair in bounds]
            return [(begin, max(0.0, (end - begin) / HOUR)) for begin, end in in_utc]

        return self._known(("spans", period), find)

    def _boundary(self, step: int) -> datetime:
        return self._known(("boundary", step), lambda: self._steps.boundary(step))

    @cached_property
    def _steps(self) -> Steps:
        closed = self.closed_weekdays, self.closed_dates
        return Steps(self.start, self.length, *closed, self.working_hours)

    @cached_property
    def _numbers(self) -> PeriodNumbers:
        return self._steps.numbers(dict(self.past_steps))

    def _known(self, key: object, find: Callable[[], T]) -> T:
        """Only the latest answers are kept, so that memory does not grow in a long run."""
        found: T | None = self._answers.get(key)
        if found is None:
            if len(self._answers) > _REMEMBERED:
                self._answers.clear()
            found = self._answers[key] = find()
        return found

    @cached_property
    def _answers(self) -> dict[object, Any]:
        return {}

    @property
    def _zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def _aware(self, wall_clock: datetime) -> datetime:
        return first_moment(wall_clock, self._zone)
