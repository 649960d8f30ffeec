"""A running plant on a calendar with other days. All that has a date keeps it."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

from rollplan.config.redating import on_calendar, period_by, period_from, redated
from rollplan.models.experience import Experience
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.models.working_time.calendar import Calendar, in_period

T = TypeVar("T", int, float)

_FURTHEST_BACK = 2000
"""Periods before the first. Nothing older bears on a cost that a change could alter."""


def first_step_ahead(calendar: Calendar, period: int, now: datetime | None) -> int:
    """The first step that can still be opened or closed, while `period` has not closed."""
    return max(0, calendar.step_of(period - 1) + 1, calendar.step_at(now) if now else 0)


@dataclass(frozen=True)
class Renumbering:
    """From the periods of one calendar to those of another, which has the same past."""

    old: Calendar
    new: Calendar

    @classmethod
    def from_step(cls, step: int, old: Calendar, new: Calendar) -> "Renumbering":
        """The steps before `step` stay open or closed as they were, and so keep their numbers."""
        new = replace(new, past_steps=())
        past = ((each, old.is_open(each)) for each in range(old.step_of(-_FURTHEST_BACK), step))
        kept = tuple((each, opens) for each, opens in past if opens != new.is_open(each))
        return cls(old, replace(new, past_steps=kept))

    def by(self, period: int) -> int:
        return period_by(period, self.old, self.new)

    def span(self, periods: range) -> range:
        """The same dates, with any closed days just before and just after them."""
        return range(self.by(periods.start - 1) + 1, period_from(periods.stop, self.old, self.new))

    def plant(self, plant: Plant, reach: int) -> Plant:
        """Lists by period are spelled out up to period `reach`. An added day gets their most."""
        steps = [self.new.step_of(period) for period in range(1, reach + 1)]
        before = [self.old.last_period_by(x) if self.old.is_open(x) else None for x in steps]

        def listed(values: tuple[T, ...]) -> tuple[T, ...]:
            if len(set(values)) < 2:
                return values
            return tuple(max(values) if t is None else in_period(values, t) for t in before)

        return replace(
            on_calendar(plant, self.new),
            furnaces={
                name: replace(x, heats=listed(x.heats), rate=listed(x.rate))
                for name, x in plant.furnaces.items()
            },
            lines={n: replace(x, lots=x.lots and listed(x.lots)) for n, x in plant.lines.items()},
            limits=tuple(replace(limit, most=listed(limit.most)) for limit in plant.limits),
            production_costs={
                (item, period): cost
                for (item, t), cost in plant.production_costs.items()
                for period in range(self.by(t - 1) + 1, self.by(t) + 1)
            },
            history=tuple(
                replace(x, placed=self.by(x.placed), due=self.by(x.due)) for x in plant.history
            ),
        )

    def state(self, state: State) -> State:
        """Stock and counts are of the past, so they keep their numbers."""
        orders = {key: redated(line, self.old, self.new) for key, line in state.orders.items()}
        seen = (
            replace(each, orders=tuple((x[0], self.by(x[1]), x[2], x[3]) for x in each.orders))
            for each in state.experience.periods(state.period)
        )
        return replace(state.after([]), orders=orders, experience=Experience.of(seen, ()))

    def plan(self, plan: Plan) -> Plan:
        """Without the work of any day that is now closed."""
        return replace(
            plan,
            runs=tuple(
                replace(run, period=self.by(run.period))
                for run in plan.runs
                if self.new.is_open(self.old.step_of(run.period))
            ),
            shipments=tuple(replace(x, period=self.by(x.period)) for x in plan.shipments),
            periods=self.span(plan.periods),
            internal_orders=tuple(redated(x, self.old, self.new) for x in plan.internal_orders),
        )
