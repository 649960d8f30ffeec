"""Gives a changed plant the same orders and the same luck, date by date, as the plant as it is.

Streams are keyed by period, and an added day renumbers the periods. So all chance is drawn on the
calendar as it is. An added day brings no orders of its own.
"""

from dataclasses import dataclass, field, replace

from rollplan.config.redating import period_by, period_from, redated
from rollplan.models import events as ev
from rollplan.simulator.customers import Customers, OrderLife
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Order
from rollplan.simulator.streams import stream

_APART = 2**40
"""Beyond any period's number, and any seed."""


@dataclass(frozen=True)
class ChangedScenario(Scenario):
    """A scenario that is to be compared with another. Its `demand` is by the other's periods."""

    as_is: Scenario = field(kw_only=True)
    restated: frozenset[str] = field(kw_only=True, default=frozenset())
    """The orders that the change adds or alters. Their customers keep to them."""


def is_added(scenario: Scenario, period: int) -> bool:
    """Whether the plant as it is has no such period."""
    if not isinstance(scenario, ChangedScenario):
        return False
    return not scenario.as_is.plant.calendar.is_open(scenario.plant.calendar.step_of(period))


def draw_number(scenario: Scenario, period: int) -> int:
    """What stands for a period in the key of a random stream."""
    if not isinstance(scenario, ChangedScenario):
        return period
    if is_added(scenario, period):
        return _APART + period
    return period_by(period, scenario.plant.calendar, scenario.as_is.plant.calendar)


def customers_of(scenario: Scenario, seed: int) -> Customers:
    if isinstance(scenario, ChangedScenario):
        return _SameCustomers(scenario, seed)
    return Customers(scenario, seed)


class _SameCustomers(Customers):
    """More demand is the same orders and further ones. Less demand is some of the same orders."""

    def __init__(self, scenario: ChangedScenario, seed: int) -> None:
        as_is, demand = scenario.as_is, scenario.demand

        def ordering(times: float) -> Scenario:
            return replace(as_is, demand=replace(demand, times=times))

        usual = as_is.demand.times
        super().__init__(ordering(usual), seed)
        more = demand.times - usual
        self._further = Customers(ordering(more), seed + _APART) if more > 0 else None
        self._share_kept = demand.times / usual if more < 0 else 1.0
        self._calendars = as_is.plant.calendar, scenario.plant.calendar
        self._restated, self._thinning_seed = scenario.restated, seed

    def opening(self) -> list[ev.Event]:
        placed = (event for event in super().opening() if isinstance(event, ev.OrderPlaced))
        return [ev.OrderPlaced(redated(event.line, *self._calendars)) for event in placed]

    def stories(self, period: int) -> list[OrderLife]:
        old, new = self._calendars
        if period == self.before:
            book = super().stories(period)
            found = [story for story in book if story.first[0].order not in self._restated]
        else:
            usual = range(period_by(period - 1, new, old) + 1, period_by(period, new, old) + 1)
            found = [story for each in usual for story in self._arriving(each)]
        return [self._renumbered(story, period) for story in found]

    def _arriving(self, period: int) -> list[OrderLife]:
        random = stream(self._thinning_seed, "less demand", "", period)
        kept = [story for story in super().stories(period) if random.random() < self._share_kept]
        further = self._further.stories(period) if self._further else []
        return kept + [replace(x, first=_marked(x.first), last=_marked(x.last)) for x in further]

    def _renumbered(self, story: OrderLife, period: int) -> OrderLife:
        first, last = (
            tuple(redated(line, *self._calendars) for line in order)
            for order in (story.first, story.last)
        )
        revised = story.revised and max(period + 1, period_from(story.revised, *self._calendars))
        return replace(story, first=first, last=last, revised=revised)


def _marked(order: Order) -> Order:
    return tuple(replace(line, order=f"{line.order}-more") for line in order)
