"""How much of an order line is still wanted, by its quantities and its status."""

from typing import NamedTuple

from rollplan.config import values as v
from rollplan.config.records import Record
from rollplan.config.statuses import status_value
from rollplan.config.units import Units
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant
from rollplan.models.reading import Status

_COLUMNS = "open", "shipped", "invoiced", "cancelled", "status", "line_status", "unit"
_WINNING: tuple[Status, ...] = ("cancelled", "closed", "on_hold", "open")
"""Where an order and its line each have a status."""
_IGNORING = "; if the column is something else, list it as ignore under [columns]"
_TICK = v.choice(
    dict.fromkeys(("yes", "y", "true", "x", "sim", "s"), True)
    | dict.fromkeys(("no", "n", "false", "nao"), False),
)


def _figure_or_tick(raw: object) -> float | bool:
    if isinstance(raw, bool):
        return raw
    return _TICK.parse(raw) if isinstance(raw, str) and raw[:1].isalpha() else v.AMOUNT.parse(raw)


_PART = v.Value(v.AMOUNT.wanted + _IGNORING, _figure_or_tick, 0.0)


class Amounts(NamedTuple):
    """Of one row, in its item's own unit."""

    ordered: float
    open: float | None = None
    """None: the row does not say how far the line has got."""
    delivered: float | None = None
    status: Status = "open"


class AmountsReader:
    """Reads the rows of one table, or of one list."""

    def __init__(self, plant: Plant, units: Units) -> None:
        self._units, self._status = units, status_value(plant.exports.statuses)
        whole = KINDS[plant.kind].whole_units
        self._quantity = v.UNITS if whole else v.AMOUNT
        self._balance = v.number(
            self._quantity.wanted + _IGNORING, lambda x: not whole or not x % 1
        )
        self._columns: tuple[str, ...] | None = None
        """Those of the table that change a quantity."""

    def read(self, row: Record, item: str) -> Amounts:
        if self._columns is None and row.header("item"):
            self._columns = tuple(filter(row.header, _COLUMNS))
        if self._columns is None and not any(map(row.has, _COLUMNS)):  # Plain JSON, and much of it.
            return Amounts(row.need("quantity", self._quantity))
        factor = self._units.factor(row, item, "open" if row.has("open") else "quantity")
        if factor == 1 and self._columns == ():
            return Amounts(row.need("quantity", self._quantity))
        found = self._as_written(row, exact=factor == 1)
        if factor == 1:
            return found
        ordered, left, delivered = (
            x and self._units.whole(factor * x, item, up=at < 2) for at, x in enumerate(found[:3])
        )
        return Amounts(ordered or 0.0, left, delivered, found.status)

    def _as_written(self, row: Record, *, exact: bool) -> Amounts:
        """Figures that are not `exact` are yet to be converted, and may have fractions."""
        statuses = {row.get(name, self._status, "open") for name in ("line_status", "status")}
        status = next(each for each in _WINNING if each in statuses)
        wanted = status == "open"
        left, ordered = row.get("open", self._balance if exact and wanted else v.NUMBER, None), None
        if row.has("quantity") or (left is None and wanted):
            name = "open" if row.header("open") and not row.header("quantity") else "quantity"
            value = v.NUMBER if not wanted else self._quantity if exact else v.AMOUNT
            ordered = max(0.0, row.need(name, value))
        if ordered is not None and (left or 0) > ordered + TOLERANCE and wanted and row.sound():
            row.reject("open", f"no more than the {spell(ordered)} ordered{_IGNORING}")
        delivered = self._delivered(row, ordered, left)
        if ordered is not None:
            cancelled = self._part(row, "cancelled", ordered) or 0.0
            ordered = max(0.0, ordered - cancelled)
            status = "cancelled" if cancelled and not ordered else status
            if left is None and delivered is not None:
                left = ordered - delivered
            elif left is not None and delivered is None and status in ("open", "closed"):
                delivered = max(0.0, ordered - left)
        if left is None and status == "open" and row.header("open"):
            row.assume("a blank balance is taken to mean that all is open")
        left = 0.0 if status != "open" else left and max(0.0, left)
        ordered = (left or 0.0) + (delivered or 0.0) if ordered is None else ordered
        return Amounts(ordered, left, delivered, status)

    def _delivered(self, row: Record, ordered: float | None, left: float | None) -> float | None:
        """What was invoiced serves where nothing says what was shipped. A blank means none."""
        name = "shipped" if row.header("shipped") or row.has("shipped") else "invoiced"
        found = self._part(row, name, ordered)
        blank = found is None and row.header(name) and (left is None or ordered in (None, left))
        return 0.0 if blank else found

    def _part(self, row: Record, name: str, ordered: float | None) -> float | None:
        """Some programs only tick it."""
        found = row.get(name, _PART, None)
        if isinstance(found, bool):
            return (ordered or row.get("open", v.NUMBER, 0.0)) * found
        return found
