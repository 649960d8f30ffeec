"""What the customers tell the plant in each period, and at which hour."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rollplan.models import events as ev
from rollplan.models.state import State
from rollplan.simulator.customers import Customers, OrderLife


class OrderDesk:
    """Takes the customers' orders, changes and cancellations as they come."""

    def __init__(self, customers: Customers) -> None:
        self._customers = customers
        self._agenda: dict[int, list[OrderLife]] = defaultdict(list)
        self._drawn = customers.before - 1

    def events(self, state: State) -> list[ev.Event]:
        """What the customers say at the end of `state.period`."""
        if state.period <= self._drawn:
            self._drawn, self._agenda = self._customers.before - 1, defaultdict(list)
        while self._drawn < state.period:
            self._drawn += 1
            stories = self._customers.stories(self._drawn)
            revised = self._agenda.pop(self._drawn, [])
            for story in stories:
                if story.revised:
                    self._agenda[story.revised].append(story)
        return [
            *(event for story in revised for event in _revision(story, state)),
            *(ev.OrderPlaced(line) for story in stories for line in story.first),
        ]


def _revision(story: OrderLife, state: State) -> Iterator[ev.Event]:
    """A line that has shipped early opens again for an increase."""
    if not story.last:
        yield from (
            ev.OrderCancelled(*line.key) for line in story.first if line.key in state.orders
        )
    for before, after in zip(story.first, story.last, strict=False):
        if after.key in state.orders and after != before:
            yield ev.OrderChanged(replace(state.orders[after.key], quantity=after.quantity))
        elif after.quantity > before.quantity:
            yield ev.OrderPlaced(replace(after, shipped=before.quantity))
