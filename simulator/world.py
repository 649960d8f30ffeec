"""A simulated plant with its customers. Between periods it needs nothing but what State holds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from operator import itemgetter

from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.replanning.triggers import triggers
from rollplan.models import events as ev
from rollplan.models.plan import Plan
from rollplan.models.shelf_life import write_offs
from rollplan.models.state import State
from rollplan.models.working_time.spans import Span
from rollplan.simulator.floor import Floor
from rollplan.simulator.floors import OPERATE
from rollplan.simulator.order_desk import OrderDesk
from rollplan.simulator.pairing import customers_of
from rollplan.simulator.progress import Progress
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.shipping import ship
from rollplan.simulator.stoppages import Stoppages, reports_of

_JUST_AFTER = 1e-6


@dataclass(frozen=True, slots=True)
class TimedEvent:
    """An event with the moment at which it happened."""

    at: datetime
    event: ev.Event


class World:
    """The simulated plant together with its customers.

    One that goes on from a running plant begins at an `hour`, with some resources `down`.
    """

    def __init__(
        self, scenario: Scenario, seed: int, down: Iterable[str] = (), hour: float = 0.0
    ) -> None:
        self.scenario, self.plant, self.seed = scenario, scenario.plant, seed
        self.customers = customers_of(scenario, seed)
        self._desk = OrderDesk(self.customers, seed, scenario.demand.daytime_share)
        self._stoppages = Stoppages(scenario, seed, down, hour)

    def opening(self) -> list[ev.Event]:
        """What is known at the start, beyond the plant's files."""
        announced = map(self._announced, range(1, self.scenario.first + 1))
        return [*self.customers.opening(), *(stop for some in announced for stop in some)]

    def now(self, period: int, progress: Progress | None) -> datetime | None:
        """None at a period's start."""
        return self.plant.calendar.moment(period, progress.hour, ending=True) if progress else None

    def play(
        self,
        state: State,
        plan: Plan,
        policy: Policy | None = None,
        progress: Progress | None = None,
    ) -> tuple[list[TimedEvent], Progress | None]:
        """Plays `state.period` on from `progress`, until something has the policy replan.

        The floor does all that is left of the plan for this period and for those before it. If
        the period is played out, the last event closes it, and there is no progress.
        """
        period, calendar = state.period, self.plant.calendar
        hour, hours = progress.hour if progress else 0.0, calendar.hours(period)
        stoppages = self._stoppages.ahead(state, hour)
        news = [*reports_of(stoppages, state, hour, hours), *self._desk.during(state, hour, hours)]

        def first_trigger(reports: Iterable[tuple[float, ev.Event]], last: float) -> float | None:
            early = (x for x in sorted(reports, key=itemgetter(0)) if x[0] < last)
            return next(
                (at for at, x in early if policy and triggers(policy, plan, period, [x])), None
            )

        floor = self._operated(state, plan, progress, stoppages, first_trigger(news, hours))
        if policy and "scrap" in policy.on:
            last = min(floor.closing, hours) - _JUST_AFTER
            if (scrapped := first_trigger(floor.reports, last)) is not None:
                floor = self._operated(state, plan, progress, stoppages, scrapped + _JUST_AFTER)
        reports = sorted(
            [*(x for x in news if x[0] <= floor.closing), *floor.close()], key=itemgetter(0)
        )
        times = {at: calendar.moment(period, at, ending=True) for at in dict(reports)}
        timed_events = [TimedEvent(times[at], event) for at, event in reports]
        if not floor.ends_period:
            return timed_events, floor.after
        closing = self._closing(state.after(event for _, event in reports), plan)
        return timed_events + [TimedEvent(calendar.ends(period), x) for x in closing], None

    def _operated(
        self,
        state: State,
        plan: Plan,
        progress: Progress | None,
        stoppages: dict[str, list[Span]],
        until: float | None,
    ) -> Floor:
        period, end = state.period, self.plant.calendar.ends(state.period)
        before = _less_handed_over(progress, state, plan) if progress else None
        floor = Floor(self.scenario, state, self.seed, stoppages, before, until)
        if in_hand := floor.before.in_hand():
            plan = replace(plan, periods=range(period, period + 1))
            plan = remaining_plan(self.plant, plan, in_hand)
        OPERATE[self.plant.kind](
            floor,
            [run for run in plan.runs if run.period <= period],
            [
                run
                for run in plan.runs
                if run.period == period + 1
                or (run.period > period and run.tank_start and run.tank_start < end)
            ],
        )
        return floor

    def _closing(self, state: State, plan: Plan) -> list[ev.Event]:
        period = state.period
        stale = write_offs(self.plant, state, period - 1)
        state = state.after(stale) if stale else state
        return [
            *stale,
            *ship(self.plant, state, (each for each in plan.shipments if each.period <= period)),
            *write_offs(self.plant, state, period),
            *self._desk.at_the_end(state, self.plant.calendar.hours(period)),
            *self._announced(period + 1),
            ev.PeriodClosed(period),
        ]

    def _announced(self, period: int) -> list[ev.Event]:
        return [
            ev.DowntimePlanned(stop.resource, stop.start, stop.end)
            for stop in self.scenario.downtime
            if stop.known_from == period
        ]


def _less_handed_over(progress: Progress, state: State, plan: Plan) -> Progress:
    """A line that is down gives up its lot, if the plan has another line make the item today."""
    taken = {
        run.item
        for run in plan.runs
        if run.period == state.period and run.hold != "under_way" and run.resource not in state.down
    }
    kept = [
        work
        for work in progress.unfinished
        if not (work.work == "lot" and work.resource in state.down and work.subject in taken)
    ]
    return replace(progress, unfinished=kept)
