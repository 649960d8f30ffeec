"""What one plan has to answer: a plant, the state it is in, and the periods to cover."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from rollplan.models.amounts import TOLERANCE
from rollplan.models.forecast import Expected, expected_demand
from rollplan.models.kinds import KINDS
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import SOME_SYRUP, Limit, Plant, Tank
from rollplan.models.shelf_life import expired, last_for, perishable
from rollplan.models.state import Setup, State, setup_of
from rollplan.models.timing.heat_times import (
    heat_hours,
    heats_within,
    keeps_heats_whole,
    most_heats,
)
from rollplan.models.working_time.calendar import in_period
from rollplan.models.working_time.spans import Span, merged, without


class Reserve(NamedTuple):
    """Hours and lots of a resource that a plan has to leave free."""

    hours: float = 0.0
    lots: int = 0


_NO_RESERVE = Reserve()


class TankState(NamedTuple):
    """How a tank stands when a plan begins. Hours are its own working hours."""

    syrup: str | None = None
    """The one that it last held. None: it is clean."""
    idle: float = 0.0
    """The hours just before the first period in which it is free, and that are still to come."""
    head_start: float = 0.0
    """The hours of preparing that a batch of `syrup` has had."""

    def lead(self, syrup: str) -> float:
        """How long before the plan's first free hour its first batch can have begun."""
        return self.idle + (self.head_start if syrup == self.syrup else 0.0)


@dataclass(frozen=True, eq=False)
class Problem:
    """A plant, its state, and the periods to be planned."""

    plant: Plant
    state: State
    periods: range
    now: datetime | None = None
    """Where the first period has begun, its hours before this moment are gone."""
    busy: Mapping[str, float] = field(default_factory=dict)
    """By resource: the hour of the first period at which its work under way ends."""
    reserved: Mapping[tuple[str, int], Reserve] = field(default_factory=dict)
    """By resource and period: what the plan has to leave free."""
    excused: frozenset[LineKey] = frozenset()
    """Lines that may be late although the plant allows no late orders."""
    set_aside: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """By item and period: units that count against the limits, but are not the plan's to make."""
    tanks: Mapping[str, TankState] = field(default_factory=dict)
    """Those of which more is known than the state says."""
    expected: Expected = field(default_factory=dict)
    """What the open orders leave of the forecast. That of earlier periods is still wanted."""
    alloys_begun: Mapping[int, str] = field(default_factory=dict)
    """By period: the alloy with which an automated foundry has begun it, and so has to end it."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        state: State | None = None,
        periods: int | None = None,
        now: datetime | None = None,
    ) -> "Problem":
        """The plant's own horizon from its opening state, unless told otherwise."""
        state = state or State.opening(plant)
        horizon = range(state.period, state.period + (periods or plant.periods))
        if not state.forecast:
            return cls(plant, state, horizon, now)
        rows = [row for row in state.forecast if row.item in plant.items]
        ahead = range(horizon.start, horizon.stop + plant.longest_lead_time)
        expected = expected_demand(plant.calendar, rows, state.orders.values(), ahead)
        return cls(plant, state, horizon, now, expected=expected)

    def with_internal_orders(self, lines: Iterable[OrderLine]) -> "Problem":
        """They may be made for, and cost nothing if they are not."""
        never = self.shipping_periods.stop
        idle = {x.key: replace(x, due=never, release=0, late_cost=0.0) for x in lines}
        if not idle:
            return self
        return replace(self, state=replace(self.state, orders=self.state.orders | idle))

    @cached_property
    def shipping_periods(self) -> range:
        """The periods, and those after them in which the last one's work is finished."""
        return range(self.periods.start, self.periods.stop + self.plant.longest_lead_time)

    @cached_property
    def sales(self) -> dict[str, dict[int, float]]:
        """By item and period: the expected demand that this plan is to serve.

        Where units are whole, its running total is rounded up.
        """
        found: dict[str, dict[int, float]] = defaultdict(dict)
        for item, own in self.expected.items():
            total, wanted = 0.0, 0.0
            for period in sorted(own):
                total += own[period]
                more = (
                    math.ceil(total - 1e-6) if KINDS[self.plant.kind].whole_units else total
                ) - wanted
                if (
                    more > TOLERANCE
                    and period <= self.periods[-1] + self.plant.items[item].lead_time
                ):
                    due, wanted = max(period, self.periods[0]), wanted + more
                    found[item][due] = found[item].get(due, 0.0) + more
        return dict(found)

    @cached_property
    def stocked(self) -> tuple[str, ...]:
        """The items that are sold from stock."""
        return tuple(dict.fromkeys((*self.sales, *self.plant.with_min_stock)))

    @cached_property
    def perishable(self) -> list[str]:
        """The items of which any could expire within the plan."""
        plant, state, last = self.plant, self.state, self.shipping_periods[-1]
        return [
            item
            for item in perishable(plant, state)
            if last_for(plant, item, self.periods[0]) <= last
            or expired(plant, state, item, state.stock_of(item), last).layers
        ]

    def last_counted(self, line: OrderLine) -> int:
        """The last period whose lateness counts: when the plan's last work for it could ship."""
        return self.periods[-1] + self.plant.items[line.item].lead_time

    def late_cost(self, line: OrderLine, period: int) -> float:
        return self.plant.late_cost(line, period) if period <= self.last_counted(line) else 0.0

    @property
    def lines(self) -> list[OrderLine]:
        return list(self.state.orders.values())

    @cached_property
    def lines_of(self) -> dict[str, list[OrderLine]]:
        """The open lines of each item that has any."""
        lines = defaultdict(list)
        for line in self.state.orders.values():
            lines[line.item].append(line)
        return dict(lines)

    def setup(self, resource: str) -> Setup:
        return setup_of(self.plant, self.state, resource)

    def stock_cost(self, item: str, period: int) -> float:
        return self.plant.stock_cost(item, last=period == self.periods[-1])

    def must_be_on_time(self, line: OrderLine) -> bool:
        """Lines that are overdue already only pay their late cost."""
        return (
            not self.plant.allow_late
            and self.periods[0] <= line.due <= self.last_counted(line)
            and line.key not in self.excused
        )

    def uncovered(self, item: str, since: int = 0) -> float:
        """The units on order that stock, made in period `since` or later, cannot serve."""
        stock, served, wanted = self.state.stock_of(item), 0.0, 0.0
        lines = self.lines_of.get(item, [])
        for line in sorted(lines, key=lambda line: -line.release) if stock.layers else lines:
            served = min(served + line.open, stock.units(max(since, line.release)))
            wanted += line.open
        return wanted - served

    def castable(self, item: str) -> float:
        """No more is cast than is wanted. What earlier periods cast counts; opening stock not."""
        own, wanted = self.plant.items[item], self.uncovered(item, since=1)
        wanted += sum(self.sales.get(item, {}).values()) + own.min_stock
        if item in self.perishable:  # It may have to be replaced.
            wanted += self.state.stock_of(item).units(1) + own.min_stock * len(self.periods)
        return own.rounded_up(wanted)

    def most_units(self, item: str, period: int) -> float:
        """What is left of the item's `most_per_period`."""
        most = self.plant.items[item].most_per_period
        return math.inf if most is None else max(0.0, most - self._spoken_for[period].get(item, 0))

    def limit(self, limit: Limit, period: int) -> float:
        """What is left of a limit that items share."""
        used = sum(n * limit.takes.get(item, 0) for item, n in self._spoken_for[period].items())
        return max(0.0, in_period(limit.most, period) - used)

    @cached_property
    def _spoken_for(self) -> dict[int, dict[str, float]]:
        units: dict[int, dict[str, float]] = defaultdict(dict)
        units[self.state.period] = dict(self.state.made)
        for (item, period), count in self.set_aside.items():
            units[period][item] = units[period].get(item, 0.0) + count
        return units

    def tank(self, tank: Tank) -> TankState:
        """A batch in a tank that is down is lost."""
        state = self.tanks.get(tank.name) or self._reported_tank(tank)
        down = self.state.down_at(self.now or self.plant.calendar.begins(self.periods[0]))
        return TankState(state.syrup) if tank.name in down else state

    def has_downtime(self, tank: Tank, period: int) -> bool:
        """No lot is planned on a tank in a period in which it is to stand still."""
        calendar = self.plant.calendar
        return any(
            stop.resource == tank.name
            and calendar.hours_before(period, stop.end) > calendar.hours_before(period, stop.start)
            and (self.now is None or stop.end > self.now)
            for stop in self.state.downtime
        )

    def _reported_tank(self, tank: Tank) -> TankState:
        """Once a plant has worked, a tank of which nothing is known has to be cleaned."""
        known = {x.resource: x for x in self.state.unfinished if x.work in ("batch", "residue")}
        if (work := known.get(tank.name)) is None:
            worked = self.state.setups or self.state.made or self.state.period > 1
            return TankState(SOME_SYRUP if worked and not known else None)
        head_start = tank.minutes / 60 - work.amount if work.work == "batch" else 0.0
        return (
            TankState(work.subject, 0.0, head_start) if head_start >= 0 else TankState(SOME_SYRUP)
        )

    def hours(self, resource: str, period: int) -> float:
        """The period's working hours, less those that have passed or that are taken."""
        if (known := self._free_hours.get((resource, period))) is None:
            lost = sum(end - start for start, end in self.stops(resource, period))
            reserved = self.reserved.get((resource, period), _NO_RESERVE).hours
            known = max(0.0, self._hours[period] - lost - reserved)
            self._free_hours[resource, period] = known
        return known

    @cached_property
    def _free_hours(self) -> dict[tuple[str, int], float]:
        return {}

    def stops(self, resource: str, period: int) -> list[Span]:
        """The hours in which no new work can be done."""
        lost = self.lost_hours(resource, period)
        if not self.plant.calendar.working_hours:
            return lost
        return merged([*lost, *self.plant.calendar.off_duty(period, resource)])

    def free_stretches(self, resource: str, period: int) -> list[Span]:
        """The hours in which it can, with a span for each unbroken stretch."""
        stretches = self.plant.calendar.stretches(period, resource)
        return without(stretches, self.lost_hours(resource, period))

    def free_times(self, resource: str, period: int) -> list[Span]:
        """The same in hours since 1970."""
        if (known := self._free_times.get((resource, period))) is None:
            known = self.plant.calendar.in_real_time(period, self.free_stretches(resource, period))
            self._free_times[resource, period] = known
        return known

    @cached_property
    def _free_times(self) -> dict[tuple[str, int], list[Span]]:
        return {}

    def lost_hours(self, resource: str, period: int) -> list[Span]:
        """Passed, taken or down. With no time of return, a breakdown takes one period."""
        first, hours = period == self.periods[0], self._hours[period]
        before = self.plant.calendar.hours_before
        lost = max(self.hours_passed, self.busy.get(resource, 0.0)) if first else 0.0
        if resource in self.state.down:
            until = self.state.down[resource]
            lost = max(lost, hours * first if until is None else before(period, until))
        if not lost and not self.state.downtime:
            return []
        planned = (
            (before(period, stop.start), before(period, stop.end))
            for stop in self.state.downtime
            if stop.resource == resource
        )
        return merged([(0.0, min(hours, lost)), *planned])

    @cached_property
    def hours_passed(self) -> float:
        """A plan made in the first hundredth of a period still has all of it, and all its heats."""
        first = self.periods[0]
        passed = self.plant.calendar.hours_before(first, self.now) if self.now else 0.0
        return passed if passed > self._hours[first] / 100 else 0.0

    def heats(self, furnace: str, period: int) -> int:
        """The most heats, fewer in proportion where some hours are lost."""
        if (known := self._heats.get((furnace, period))) is None:
            known = self._heats[furnace, period] = self._count_heats(furnace, period)
        return known

    @cached_property
    def _heats(self) -> dict[tuple[str, int], int]:
        return {}

    def _count_heats(self, furnace: str, period: int) -> int:
        plant = self.plant
        if not (most := most_heats(plant, furnace, period)):
            return 0
        if not keeps_heats_whole(plant, furnace):
            return math.floor(most * (self.hours(furnace, period) / self._hours[period]) + 1e-3)
        hours = heat_hours(plant, furnace, period)
        if period == self.periods[0]:  # The hours that are gone may have had all their heats.
            gone = [(max(self.hours_passed, self.busy.get(furnace, 0.0)), math.inf)]
            most -= heats_within(without(plant.calendar.stretches(period, furnace), gone), hours)
        most = min(most, heats_within(self.free_stretches(furnace, period), hours))
        reserved = self.reserved.get((furnace, period), _NO_RESERVE).hours
        return max(0, math.floor(most - reserved / hours + 1e-3))

    def melt(self, furnace: str, period: int) -> float:
        """The most weight that a furnace feeding moulding machines can melt."""
        return in_period(self.plant.furnaces[furnace].rate, period) * self.hours(furnace, period)

    def may_pour(self, item: str, period: int) -> bool:
        """Whether an item can be of the alloy with which the period has begun, if it has."""
        alloy = self.alloys_begun.get(period)
        return alloy is None or alloy in self.plant.items[item].materials

    def lots(self, line: str, period: int) -> int | None:
        lots = self.plant.lines[line].lots
        reserved = self.reserved.get((line, period), _NO_RESERVE).lots
        return None if lots is None else max(0, in_period(lots, period) - reserved)

    @cached_property
    def _hours(self) -> dict[int, float]:
        return {period: self.plant.calendar.hours(period) for period in self.periods}
