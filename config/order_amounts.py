"""How much of an order line is still wanted, by its quantities and its status."""

from collections.abc import Collection
from typing import NamedTuple

from rollplan.config import values as v
from rollplan.config.names import fold
from rollplan.config.records import Record
from rollplan.config.statuses import is_partial, status_value
from rollplan.config.units import Units
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant
from rollplan.models.reading import Status

_STATUSES = "status", "line_status", "delivery_status"
_FLAGS: dict[str, Status] = {"closed": "closed", "on_hold": "on_hold", "rejection": "cancelled"}
_COLUMNS = "open", "shipped", "invoiced", "cancelled", "unit", *_STATUSES, *_FLAGS
_WINNING: tuple[Status, ...] = ("cancelled", "closed", "on_hold", "open")
"""Where a row has several."""
_IGNORING = "; if the column is something else, list it as ignore under [columns]"
_YES, _NO = ("yes", "y", "true", "x", "sim", "s"), ("no", "n", "false", "nao", "0", "-")
_TICK = v.choice(dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False))
_SET: v.Value[bool] = v.Value("", lambda raw: fold(str(raw)) not in _NO, False)
_TEXT: v.Value[str] = v.Value("", str, "")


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
    dropped: float = 0.0
    """The balance with which it was closed."""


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
        self._is_plain = False

    def read(self, row: Record, item: str) -> Amounts:
        if self._columns is None and row.header("item"):
            self._columns = tuple(filter(row.header, _COLUMNS))
            self._is_plain = not self._columns and not self._units.may_convert(row)
        if self._is_plain:
            return Amounts(row.need("quantity", self._quantity))
        columns = self._columns if self._columns is not None else [*filter(row.has, _COLUMNS)]
        status = self._status_of(row, columns) if columns else "open"
        wanted, ordered, left = status == "open", None, None
        if "open" in columns and row.has("open"):
            left = self._amount(row, item, "open", self._balance if wanted else v.NUMBER, v.NUMBER)
        if (left is None and wanted) or row.has("quantity"):
            name = "open" if row.header("open") and not row.header("quantity") else "quantity"
            values = (self._quantity, v.AMOUNT) if wanted else (v.NUMBER, v.NUMBER)
            ordered = max(0.0, self._amount(row, item, name, *values))
        if not columns:
            return Amounts(ordered or 0.0)
        if ordered is not None and (left or 0) > ordered + TOLERANCE and wanted and row.sound():
            row.reject("open", f"no more than the {spell(ordered)} ordered{_IGNORING}")
        name = "shipped" if "shipped" in columns else "invoiced"
        delivered = self._part(row, item, name, ordered or left or 0.0)
        if delivered is None and name in columns and (left is None or ordered in (None, left)):
            delivered = 0.0
        found = _settled(
            ordered, left, delivered, self._part(row, item, "cancelled", ordered), status
        )
        if found.open is None:
            _note_all_open(row, columns)
        return found

    def _status_of(self, row: Record, columns: Collection[str]) -> Status:
        said = {row.get(name, self._status, "open") for name in _STATUSES if name in columns}
        said |= {x for name, x in _FLAGS.items() if name in columns and row.get(name, _SET, False)}
        return next(each for each in _WINNING if each in said or each == "open")

    def _amount(
        self, row: Record, item: str, name: str, exact: v.Value[float], other: v.Value[float]
    ) -> float:
        """A figure in an `other` unit may have a fraction."""
        if (factor := self._units.factor(row, item, name)) == 1:
            return row.need(name, exact)
        amount = factor * row.need(name, other)
        return self._units.whole(amount, item, up=True) if amount > 0 else amount

    def _part(self, row: Record, item: str, name: str, all_of_it: float | None) -> float | None:
        """Some programs only tick it."""
        if not (found := row.get(name, _PART, None)) or isinstance(found, bool):
            return None if found is None else (all_of_it or 0.0) * found
        factor = self._units.factor(row, item, name)
        return found if factor == 1 else self._units.whole(factor * found, item, up=False)


def _settled(
    ordered: float | None,
    left: float | None,
    delivered: float | None,
    cancelled: float | None,
    status: Status,
) -> Amounts:
    """Any two of the quantities give the third."""
    if ordered is not None:
        ordered = max(0.0, ordered - (cancelled or 0.0))
        status = "cancelled" if cancelled and not ordered else status
        if left is None and delivered is not None:
            left = ordered - delivered
        elif left is not None and delivered is None and status in ("open", "closed"):
            delivered = max(0.0, ordered - left)
    left = left and max(0.0, left)
    ordered = (left or 0.0) + (delivered or 0.0) if ordered is None else ordered
    if status == "open":
        return Amounts(ordered, left, delivered)
    return Amounts(ordered, 0.0, delivered, status, left or 0.0)


def _note_all_open(row: Record, columns: Collection[str]) -> None:
    if "open" in columns:
        row.assume("a blank balance is taken to mean that all is open")
    elif any(is_partial(row.get(name, _TEXT, "")) for name in _STATUSES if name in columns):
        row.assume("partly delivered, but no column says how much, so all is taken to be open")
