"""The order book as a planner would see it who knew all that the customers will do."""

from dataclasses import replace

from rollplan.models.amounts import TOLERANCE
from rollplan.models.state import State
from rollplan.simulator.customers import Customers, OrderLife


class Foresight:
    """Adds the customers' future orders and changes to a state."""

    def __init__(self, customers: Customers, periods: int) -> None:
        self._customers, self._periods = customers, periods
        self._coming: list[tuple[int, OrderLife]] = []
        self._drawn = customers.before - 1

    def seen(self, state: State) -> State:
        """With the orders that will arrive within the horizon, and every order as it will end."""
        while self._drawn < state.period + self._periods:
            self._drawn += 1
            self._coming += ((self._drawn, s) for s in self._customers.stories(self._drawn))
        self._coming = [
            (placed, story)
            for placed, story in self._coming
            if (story.revised or placed) >= state.period
        ]
        orders = dict(state.orders)
        for placed, story in self._coming:
            known = {line.key: orders.pop(line.key, None) for line in story.first}
            for line in story.last:
                now = known[line.key]
                if placed >= state.period:
                    orders[line.key] = line
                elif now and line.quantity > now.shipped + TOLERANCE:
                    orders[line.key] = replace(now, quantity=line.quantity)
        return replace(state, orders=orders)
