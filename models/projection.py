"""Projects a state forward: where a plant will stand once some of a plan has been carried out."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from rollplan.models import events as ev
from rollplan.models.plan import Run, Shipment
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem, TankState
from rollplan.models.shelf_life import write_offs
from rollplan.models.state import State, setting_up
from rollplan.models.timing.tank_timetable import timed_lots
from rollplan.models.timing.work_clock import WorkClock, real_hours


def carry_out(
    plant: Plant, state: State, runs: Iterable[Run], shipments: Iterable[Shipment] = ()
) -> list[ev.Event]:
    """Applies one period's runs, and then its shipments, to `state`. Returns the events."""
    events: list[ev.Event] = []

    def happen(*some: ev.Event) -> None:
        events.extend(some)
        for event in some:
            state.apply(event)

    for run in sorted(runs, key=lambda run: run.slot):
        happen(*setting_up(plant, state, run.resource, run.item, run.material))
        if run.quantity:
            happen(ev.Produced(run.resource, run.item, run.quantity))
    happen(*(ev.Shipped(*shipment.key, shipment.quantity) for shipment in shipments))
    return events


def rest_of(
    problem: Problem, runs: Iterable[Run], shipments: Iterable[Shipment], period: int
) -> Problem:
    """What is left to plan from `period` on, once all before it has gone as planned."""
    if period == problem.periods[0]:
        return problem
    made, shipped, state = defaultdict(list), defaultdict(list), problem.state.after([])
    for run in runs:
        made[run.period].append(run)
    for shipment in shipments:
        shipped[shipment.period].append(shipment)
    for closing in range(problem.periods[0], period):
        carry_out(problem.plant, state, made[closing], shipped[closing])
        for event in *write_offs(problem.plant, state, closing), ev.PeriodClosed(closing):
            state.apply(event)
    state.down = {resource: until for resource, until in state.down.items() if until}
    periods = range(period, problem.periods.stop)
    before = [run for earlier in range(problem.periods[0], period) for run in made[earlier]]
    tanks = _tanks_after(problem, before, period) if problem.plant.tanks else {}
    return replace(problem, state=state, periods=periods, now=None, busy={}, tanks=tanks)


def _tanks_after(problem: Problem, runs: list[Run], period: int) -> dict[str, TankState]:
    """A tank can begin the period's first batch once its last lot has ended."""
    plant, states = problem.plant, {}
    earlier = replace(problem, periods=range(problem.periods[0], period))
    lots = sorted(timed_lots(earlier, runs), key=lambda lot: real_hours(lot.end) if lot.end else 0)
    last = {lot.tank: lot for lot in lots}
    for tank in plant.tanks:
        clock, state = WorkClock.of_tank(earlier, tank), problem.tank(tank)
        if (lot := last.get(tank.name)) and lot.end:
            idle = clock.total - clock.worked(real_hours(lot.end))
            states[tank.name] = TankState(plant.syrup(lot.item), idle)
        else:
            states[tank.name] = state._replace(idle=state.idle + clock.total - clock.zero)
    return states
