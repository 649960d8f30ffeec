"""Histories and streams of orders for the tests of forecasts and of policies."""

from build import order

from rollplan.models import events as ev
from rollplan.models.orders import PastOrder


def history(item, units, notice=1, periods=56):
    """Orders placed before period 1. `units` is a number, or a function of the due period."""
    dues = range(notice + 1 - periods, notice + 1)
    sizes = ((due, units(due) if callable(units) else units) for due in dues)
    return tuple(PastOrder(item, due - notice, due, size) for due, size in sizes if size)


def arrivals(item, units, periods, notice=1):
    """An order in each of so many periods, each shipped when due."""
    for period in range(1, periods + 1):
        yield ev.OrderPlaced(order(f"{item}-{period}", item, units, period + notice))
        yield ev.Shipped(f"{item}-{period - notice}", "1", item, units)
        yield ev.PeriodClosed(period)
