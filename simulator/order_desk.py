"""What the customers tell the plant in each period, and at which hour."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rollplan.models import events as ev
from rollplan.models.state import State
from rollplan.simulator.customers import Customers, OrderLife
from rollplan.simulator.streams import stream


class OrderDesk:
    """Takes the customers' orders, changes and cancellations as they come.

    Rush orders come during working hours, and so does a share of the rest. The others come at the
    period's end, as with an evening's export.
    """

    def __init__(self, customers: Customers, seed: int, daytime_share: float) -> None:
        self._customers, self._seed, self._daytime_share = customers, seed, daytime_share
        self._agenda: dict[int, list[OrderLife]] = defaultdict(list)
        self._drawn = customers.before - 1
        self._calls: list[tuple[float | None, OrderLife]] = []
        """Of the period drawn last, each with the share of its hours after which it comes."""

    def during(self, state: State, hour: float, hours: float) -> Iterator[tuple[float, ev.Event]]:
        """What comes after `hour`, in a period of so many working `hours`."""
        for share, story in self._calls_in(state.period):
            if share and hour < share * hours:
                yield from ((share * hours, event) for event in _said(story, state))

    def at_the_end(self, state: State, hours: float) -> Iterator[ev.Event]:
        for share, story in self._calls_in(state.period):
            if not (share and hours):
                yield from _said(story, state)

    def _calls_in(self, period: int) -> list[tuple[float | None, OrderLife]]:
        if period < self._drawn:
            self._drawn, self._agenda = self._customers.before - 1, defaultdict(list)
        while self._drawn < period:
            self._drawn += 1
            stories = self._customers.stories(self._drawn)
            self._calls = [
                (self._share(story), story)
                for story in (*self._agenda.pop(self._drawn, []), *stories)
                if self._drawn == period
            ]
            for story in stories:
                if story.revised:
                    self._agenda[story.revised].append(story)
        return self._calls

    def _share(self, story: OrderLife) -> float | None:
        if not (story.rush or self._daytime_share):
            return None
        random = stream(
            self._seed, "order time", story.first[0].order, story.revised == self._drawn
        )
        return random.random() if story.rush or random.random() < self._daytime_share else None


def _said(story: OrderLife, state: State) -> Iterator[ev.Event]:
    if story.revised == state.period:
        return _revision(story, state)
    return (ev.OrderPlaced(line) for line in story.first)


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
