"""A simulated plant with its customers. Between periods it needs nothing but what State holds."""

from rollplan.models import events as ev
from rollplan.models.plan import Plan
from rollplan.models.shelf_life import write_offs
from rollplan.models.state import State
from rollplan.simulator.customers import Customers
from rollplan.simulator.floor import Floor, TimedEvent
from rollplan.simulator.floors import OPERATE
from rollplan.simulator.order_desk import OrderDesk
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.shipping import ship


class World:
    """The simulated plant together with its customers."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.plant, self.seed = scenario, scenario.plant, seed
        self.customers = Customers(scenario, seed)
        self._desk = OrderDesk(self.customers)

    def opening(self) -> list[ev.Event]:
        """What is known at the start, beyond the plant's files."""
        announced = map(self._announced, range(1, self.scenario.first + 1))
        return [*self.customers.opening(), *(stop for some in announced for stop in some)]

    def play(self, state: State, plan: Plan) -> list[TimedEvent]:
        """Plays `state.period`, with all that is left of a plan for it and for periods before it.

        The last of what happens closes the period.
        """
        period, floor = state.period, Floor(self.scenario, state, self.seed)
        tanks, end = self.plant.tanks, self.plant.calendar.ends(period)
        runs = [run for run in plan.runs if tanks or run.hold != "under_way"]
        OPERATE[self.plant.kind](
            floor,
            [run for run in runs if run.period <= period],
            [
                run
                for run in runs
                if run.period == period + 1
                or (run.period > period and run.tank_start and run.tank_start < end)
            ],
        )
        timed_events = floor.timed_events()
        state = state.after(timed.event for timed in timed_events)
        stale = write_offs(self.plant, state, period - 1)
        state = state.after(stale) if stale else state
        closing = [
            *stale,
            *ship(self.plant, state, (each for each in plan.shipments if each.period <= period)),
            *write_offs(self.plant, state, period),
            *self._desk.events(state),
            *self._announced(period + 1),
            ev.PeriodClosed(period),
        ]
        return timed_events + [TimedEvent(end, event) for event in closing]

    def _announced(self, period: int) -> list[ev.Event]:
        return [
            ev.DowntimePlanned(stop.resource, stop.start, stop.end)
            for stop in self.scenario.downtime
            if stop.known_from == period
        ]
