"""Order lines as the API lists them, and as programs send that list back."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from rollplan.models.orders import LineKey, OrderLine

_OWN = {"release_period", "late_cost", "delivery", "customer", "quantity", "shipped", "open"}


def order_row(line: OrderLine) -> dict[str, Any]:
    """The columns of the orders table, and how far the line has got."""
    return {
        "order": line.order,
        "line": line.line,
        "item": line.item,
        "quantity": line.quantity,
        "due_period": line.due,
        "release_period": line.release or None,
        "late_cost": line.late_cost,
        "delivery": "whole" if line.whole else "partial",
        "by_date": line.by_date,
        "customer": line.customer,
        "shipped": line.shipped,
        "open": max(0.0, line.open),
    }


def drop_echoes(body: object, lines: Callable[[], Mapping[LineKey, OrderLine]]) -> None:
    """A listed line that comes back states no balance, unless that is what was edited in it."""
    lines = cache(lines)
    for entry in body if isinstance(body, list) else ():
        if isinstance(entry, dict) and entry.keys() >= _OWN:
            figures = quantity, shipped, left = entry["quantity"], entry["shipped"], entry["open"]
            if not all(isinstance(each, int | float) for each in figures):
                continue
            order, line, item = (str(entry.get(name)) for name in ("order", "line", "item"))
            known = lines().get((order, line, item))
            listed = known and (shipped, left) == (known.shipped, known.open)
            stale = quantity == shipped + left and (not known or shipped <= known.shipped)
            if listed or stale:
                del entry["shipped"], entry["open"]
