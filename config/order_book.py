"""Reads order lines, from a table or from the HTTP API."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.records import Faults, Record
from rollplan.config.tables import Tables, Unique
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant

_DELIVERY = v.choice({"whole": True, "partial": False})


def item_of(plant: Plant) -> v.Value[str]:
    return v.one_of(plant.items, "an item of the items table")


def quantity_of(plant: Plant) -> v.Value[float]:
    return v.UNITS if KINDS[plant.kind].whole_units else v.AMOUNT


def read_order_lines(
    rows: Iterable[Record], plant: Plant, whole: Mapping[str, bool] | None = None
) -> tuple[OrderLine, ...]:
    """`whole` gives the delivery of orders already known, for rows that state none."""
    item_name, quantity = item_of(plant), quantity_of(plant)
    positions: Counter[tuple[str, str]] = Counter()
    unique = Unique("line of an order")
    stated: dict[str, bool] = {}
    lines = []
    for row in rows:
        order, item = row.need("order", v.TEXT), row.need("item", item_name)
        positions[order, item] += 1
        line = row.get("line", v.TEXT, str(positions[order, item]))
        if row.has("line"):
            unique.claim(row, (order, line), "order", "line")
        unique.claim(row, (order, line, item), "order", "item", "line")
        delivery = row.get("delivery", _DELIVERY, None)
        sound = delivery is not None and row.sound("order", "delivery")
        if sound and stated.setdefault(order, bool(delivery)) != delivery:
            row.reject("delivery", f"the same on every line of order {order}")
        due = _period(row, "due", plant.calendar.due_period)
        if due is None:
            row.reject("due", f"{v.DATE.wanted}, or a number under due_period")
        lines.append(
            OrderLine(
                order,
                line,
                item,
                row.need("quantity", quantity),
                due or 0,
                late_cost=row.get("late_cost", v.AMOUNT, None),
                release=_period(row, "release", plant.calendar.release_period) or 0,
                customer=row.get("customer", v.TEXT, ""),
            )
        )
    stated = {**(whole or {}), **stated}
    usual = KINDS[plant.kind].whole_delivery
    return tuple(
        replace(line, whole=True) if stated.get(line.order, usual) else line for line in lines
    )


def read_history(path: Path, plant: Plant) -> list[tuple[int, OrderLine]]:
    """Past order lines, each with the period in which it was placed."""
    faults, calendar = Faults(), plant.calendar
    columns = "order", "item", "quantity", "due|due_period", "placed|placed_period"
    rows = list(Tables(path.parent, faults).rows_of(path, *columns))
    placed = [
        _period(row, "placed", lambda day: calendar.period_at(calendar.instant(day)))
        for row in rows
    ]
    for row, period in zip(rows, placed, strict=True):
        if period is None:
            row.reject("placed", f"{v.DATE.wanted}, or a number under placed_period")
    lines = read_order_lines(rows, plant)
    if not any(line.quantity for line in lines):
        faults.append(f"{path}: found no orders, expected at least one")
    faults.raise_any()
    return [(period or 0, line) for period, line in zip(placed, lines, strict=True)]


def _period(row: Record, name: str, period_of: Callable[[date], int]) -> int | None:
    """A period given as a date, as a number, or as both if they agree."""
    number = row.get(f"{name}_period", v.PERIOD, None)
    if not row.has(name):
        return number
    period = period_of(row.need(name, v.DATE))
    if number not in (None, period) and row.sound(name):
        row.reject(f"{name}_period", f"nothing, or {period} to agree with the {name} date")
    return period
