"""Reads order lines, from a table or from the HTTP API."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.names import Names
from rollplan.config.order_amounts import Amounts, AmountsReader
from rollplan.config.records import Faults, Record, name_some, suggestion
from rollplan.config.sheets.rows import Unique
from rollplan.config.sheets.sources import Source
from rollplan.config.sheets.tables import UNKNOWN_ITEM, Tables
from rollplan.config.statuses import status_value
from rollplan.config.unit_names import is_unit
from rollplan.config.units import Units
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine, Unplanned
from rollplan.models.plant import Plant

Delivery = tuple[bool, bool]
"""An order line's `whole` and `by_date`."""

_WHOLE, _PARTIAL, _BY_DATE = (True, False), (False, False), (True, True)
_DELIVERY = v.choice(
    {"whole": _WHOLE, "by_date": _BY_DATE, "partial": _PARTIAL},
    dict.fromkeys(("total", "completa", "complete", "integral"), _WHOLE)
    | {"parcial": _PARTIAL, "por data": _BY_DATE},
)
_HINTS = 20


@dataclass(slots=True)
class OrderRow:
    """A row of an order book. Its `line` has what the row says was ordered and delivered."""

    line: OrderLine
    amounts: Amounts
    name: str | None
    """The line's, where the row gives one. Call-offs that share it are told apart as 10/2."""

    @property
    def is_open(self) -> bool:
        return self.amounts.open != 0


def item_names(plant: Plant) -> Names:
    return Names(plant.items, plant.exports.renamed)


def item_of(plant: Plant) -> v.Value[str]:
    return v.one_of(plant.items, "an item of the items table", plant.exports.renamed)


def quantity_of(plant: Plant) -> v.Value[float]:
    return v.UNITS if KINDS[plant.kind].whole_units else v.AMOUNT


def recognising(tables: Tables, plant: Plant) -> Tables:
    """The same, able to tell the plant's items, statuses and units by their values."""
    items, status = item_names(plant), status_value(plant.exports.statuses)
    tables.fits |= {"status": status.fits, "unit": is_unit}
    if plant.items:
        tables.fits["item"] = lambda text: bool(items.like(text))
    return tables


def line_name(given: str | None, position: int) -> str:
    return str(position) if given is None else given if position == 1 else f"{given}/{position}"


def read_order_rows(
    rows: Iterable[Record],
    plant: Plant,
    units: Units,
    faults: Faults,
    known: Mapping[str, Delivery] | None = None,
    *,
    order_name: v.Value[str] = v.TEXT,
    any_item: bool = False,
) -> list[OrderRow]:
    """`known` gives the delivery of orders already known, for rows that state none."""
    item_name = v.adopted_by(item_names(plant)) if any_item else item_of(plant)
    usual = _BY_DATE if KINDS[plant.kind].whole_delivery else _PARTIAL
    due_period, release_period = map(
        cache, (plant.calendar.due_period, plant.calendar.release_period)
    )
    in_iso = cache(lambda day: day and day.isoformat())
    reader, names, found = AmountsReader(plant, units), _LineNames(), []
    stated: dict[str, Delivery] = {}
    for row in units.surveyed(rows):
        if faults.flooded:
            break
        order, item = row.need("order", order_name), row.need("item", item_name)
        amounts, delivery = reader.read(row, item), _delivery(row)
        sound = delivery and row.sound("order", "delivery")
        if delivery and sound and stated.setdefault(order, delivery) != delivery:
            row.reject("delivery", f"the same on every line of order {order}")
        if amounts.open == 0:
            row.leave_out(amounts.status.replace("_", " ").replace("open", "having no balance"))
        elif item not in plant.items:
            row.leave_out(UNKNOWN_ITEM)
        if (due := _period(row, "due", "due_period", due_period)) is None and amounts.open != 0:
            row.reject("due", f"{v.DATE.wanted}, or a number under due_period")
        given, due_on = row.get("line", v.TEXT, None), in_iso(row.get("due", v.DATE, None))
        whole, by_date = delivery or usual
        shipped = amounts.delivered or 0.0
        line = OrderLine(
            order,
            names.of(row, order, item, given, due_on or due),
            item,
            amounts.ordered if amounts.open is None else shipped + amounts.open,
            due or 0,
            whole,
            row.get("late_cost", v.AMOUNT, None),
            _period(row, "release", "release_period", release_period) or 0,
            row.get("customer", v.TEXT, ""),
            shipped,
            due_on,
            by_date,
        )
        found.append(OrderRow(line, amounts, given))
    stated = {**(known or {}), **stated}
    for each in found:
        whole, by_date = stated.get(each.line.order, usual)
        if (whole, by_date) != (each.line.whole, each.line.by_date):
            each.line = replace(each.line, whole=whole, by_date=by_date)
    return found


def _delivery(row: Record) -> Delivery | None:
    """The API lists a line that ships whole for its date as `whole`, with `by_date` beside it."""
    delivery = row.get("delivery", _DELIVERY, None)
    return _BY_DATE if delivery == _WHOLE and row.get("by_date", v.FLAG, False) else delivery


class _LineNames:
    """Names the lines of a book, and refuses any that it has twice."""

    def __init__(self) -> None:
        self._unique = Unique("line of an order")
        self._dates: dict[tuple[str, str | None, str], set[object]] = defaultdict(set)
        self._positions: dict[tuple[str, str], int] = defaultdict(int)

    def of(self, row: Record, order: str, item: str, given: str | None, due: object) -> str:
        self._positions[order, item] += 1
        if given is None:
            name = str(self._positions[order, item])
        else:
            dates = self._dates[order, given, item]
            is_call_off = due not in dates and row.header("line")
            dates.add(due)
            name = line_name(given, len(dates) if is_call_off else 1)
            self._unique.claim(row, (order, name), "order", "line")
        self._unique.claim(row, (order, name, item), "order", "item", "line")
        return name


def nothing_known(place: str, unknown: Iterable[Unplanned]) -> str:
    reasons = {f"{line.item} ({line.reason})": None for line in unknown}
    return (
        f"{place}: no order can be planned, since none is for an item of the items table: "
        + name_some(reasons, 3)
    )


def set_aside(
    lines: Iterable[OrderLine], plant: Plant
) -> tuple[tuple[OrderLine, ...], tuple[Unplanned, ...]]:
    """The lines for the plant's items, and the others."""
    known, unknown, names = [], [], item_names(plant)
    reasons: dict[str, str] = {}
    for line in lines:
        if line.item in plant.items:
            known.append(line)
            continue
        if line.item not in reasons:
            hint = suggestion(line.item, plant.items) if len(reasons) < _HINTS else ""
            alike = " or ".join(names.like(line.item))
            reasons[line.item] = f"could be {alike}" if alike else f"not in the items table{hint}"
        unknown.append(Unplanned(*line.key, line.open, reasons[line.item]))
    return tuple(known), tuple(unknown)


def read_history(path: Path, plant: Plant) -> list[tuple[int, OrderLine]]:
    """Past order lines, each with the period in which it was placed."""
    faults, calendar = Faults(), plant.calendar
    tables = recognising(Tables(plant.spellings, faults), plant)
    rows = list(tables.rows_of(Source.of_file(path), "history"))
    period_of = cache(lambda day: calendar.period_at(calendar.instant(day)))
    placed = [_period(row, "placed", "placed_period", period_of) for row in rows]
    for row, period in zip(rows, placed, strict=True):
        if period is None:
            row.reject("placed", f"{v.DATE.wanted}, or a number under placed_period")
    found = read_order_rows(rows, plant, Units(plant), faults)
    if not any(row.amounts.ordered for row in found):
        faults.append(f"{path}: found no orders, expected at least one")
    faults.raise_any()
    return [
        (period or 0, replace(row.line, quantity=row.amounts.ordered))
        for period, row in zip(placed, found, strict=True)
        if row.amounts.status != "cancelled"
    ]


def _period(row: Record, dated: str, numbered: str, period_of: Callable[[date], int]) -> int | None:
    """A period given as a date, as a number, or as both if they agree."""
    number = row.get(numbered, v.PERIOD, None)
    if (when := row.get(dated, v.DATE, None)) is None:
        return number
    period = period_of(when)
    if number not in (None, period) and row.sound(dated):
        row.reject(numbered, f"nothing, or {period} to agree with the {dated} date")
    return period
