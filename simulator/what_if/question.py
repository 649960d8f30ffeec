"""Sets up the two sides of a what-if, so that they differ in the change and in nothing else."""

from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from pathlib import Path

from rollplan.config.added_hours import with_added_hours
from rollplan.config.bundled import resolved
from rollplan.config.files import Settings
from rollplan.config.redating import goes_by_period_numbers, redated
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.forecast import Forecast
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.models.working_time.working_hours import Stretch
from rollplan.simulator.pairing import ChangedScenario
from rollplan.simulator.scenarios import Scenario, as_it_stands
from rollplan.simulator.scenarios.what_if import Downtime
from rollplan.simulator.start import Start
from rollplan.simulator.what_if.changes import Changes
from rollplan.simulator.what_if.renumbering import Renumbering, first_step_ahead


@dataclass(frozen=True)
class Present:
    """The plant as it stands."""

    plant: Plant
    state: State
    policy: Policy
    plan: Plan | None = None
    now: datetime | None = None


@dataclass(frozen=True)
class Side:
    """All that one run needs but its seed."""

    scenario: Scenario
    policy: Policy
    start: Start
    periods: range


@dataclass(frozen=True)
class Question:
    """The plant with and without some changes, over the same dates."""

    as_is: Side
    changed: Side
    changes: Changes
    hours: tuple[Stretch, ...]
    orders: tuple[OrderLine, ...]
    downtime: tuple[Downtime, ...]
    """These three are what the changes add."""
    by_chance: bool
    """False where every run of a side meets the same, as under `calm`."""

    @property
    def changes_nothing(self) -> bool:
        return self.changed is self.as_is

    @property
    def shifts_lists(self) -> bool:
        """Whether an added day would move what the plant's files give by a period's number."""
        before, after = (side.scenario.plant for side in (self.as_is, self.changed))
        days = {row.day for row in self.hours if isinstance(row.day, date)}
        last = max((before.calendar.due_period(day) for day in days), default=0)
        periods = range(self.as_is.periods.start, max(last + 2, self.as_is.periods.stop))
        moved = any(before.calendar.step_of(t) != after.calendar.step_of(t) for t in periods)
        return moved and goes_by_period_numbers(before)

    @classmethod
    def of(
        cls,
        present: Present,
        changes: Changes,
        scenario: Settings,
        file: Path,
        periods: int | None = None,
    ) -> "Question":
        """The `scenario` is named after its `file`. `periods` are those of the plant as it is."""
        state, content = present.state, resolved("scenarios", scenario, str(file))
        plant = as_it_stands(present.plant, state)
        usual = Scenario.read(content, str(file), file, plant, state.period)
        other = Scenario.read(changes.laid_over(content), changes.place, file, plant, state.period)
        played = range(state.period, state.period + (periods or plant.periods))
        start = Start(state, _plan_in_force(present), present.now, replan=True)
        as_is = _begun(Side(usual, present.policy, start, played))
        by_chance = _has_chance(usual) or _has_chance(other)

        calendar = plant.calendar
        step = first_step_ahead(calendar, state.period, present.now)
        hours = changes.hours(other.plant, (calendar.start + calendar.length * step).date())
        orders = changes.orders(other.plant, state)
        if other == usual and not hours and not orders:
            return cls(as_is, as_is, changes, (), (), (), by_chance)

        settings = {part.name: getattr(other, part.name) for part in fields(Scenario)}
        paired = ChangedScenario(
            **settings, as_is=usual, restated=frozenset(line.order for line in orders)
        )
        placing = (
            ev.OrderChanged(x) if x.key in state.orders else ev.OrderPlaced(x) for x in orders
        )
        after = state.after(placing)
        if usual.demand.sales:
            after.forecast = tuple(_times(row, changes.demand) for row in after.forecast)
        changed = Side(paired, present.policy, replace(start, state=after), played)
        changed = _with_hours(changed, hours, step) if hours else changed
        orders = [redated(line, calendar, changed.scenario.plant.calendar) for line in orders]
        added = tuple(hours), tuple(orders), other.downtime[len(usual.downtime) :]
        return cls(as_is, _begun(changed), changes, *added, by_chance)


def _times(row: Forecast, multiple: float) -> Forecast:
    """A planner who expects more demand raises the forecast."""
    return replace(row, quantity=row.quantity and row.quantity * multiple)


def _plan_in_force(present: Present) -> Plan | None:
    """Before its start, a plant of which nothing is fixed is played as `simulate` plays it."""
    plan, now = present.plan, present.now
    waiting = present.state.period == 1 and not (now and now > present.plant.calendar.begins(1))
    fixed = plan and (present.policy.frozen or any(run.hold for run in plan.runs))
    return None if waiting and not fixed else plan


def _begun(side: Side) -> Side:
    """It has a `now` only if its first period is under way."""
    calendar, now, period = side.scenario.plant.calendar, side.start.now, side.periods.start
    under_way = now and calendar.begins(period) < now < calendar.ends(period)
    return side if under_way else replace(side, start=replace(side.start, now=None))


def _has_chance(scenario: Scenario) -> bool:
    calm = Scenario.read({}, "", Path(scenario.name), scenario.plant, scenario.first)
    return replace(scenario, downtime=()) != calm


def _with_hours(side: Side, hours: list[Stretch], step: int) -> Side:
    scenario, start, first = side.scenario, side.start, side.periods.start
    plant, horizon = scenario.plant, side.policy.periods or scenario.plant.periods
    reach = range(first, side.periods.stop + 3 * horizon + plant.longest_lead_time)
    days = Renumbering.from_step(step, plant.calendar, with_added_hours(plant, hours, reach))
    if not (played := days.span(side.periods)):
        raise InputError("the change leaves no working time in the periods that are played")
    plant, state = days.plant(plant, days.span(reach).stop), days.state(start.state)

    # An order that plans see today must not drop out of them because a day was added.
    planned = (key for key, line in start.state.orders.items() if line.due < first + horizon)
    needed, policy = max((state.orders[key].due for key in planned), default=0), side.policy
    if (longer := needed - first + 1) > horizon:
        plant = replace(plant, periods=longer)
        policy = replace(policy, periods=policy.periods and longer)
    downtime = tuple(
        replace(stop, known_from=stop.known_from and days.by(stop.known_from - 1) + 1)
        for stop in scenario.downtime
    )
    start = replace(start, state=state, plan=start.plan and days.plan(start.plan))
    return Side(replace(scenario, plant=plant, downtime=downtime), policy, start, played)
