"""Converts the quantities of a file into what each item counts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from rollplan.config import values as v
from rollplan.config.names import Names
from rollplan.config.records import Record, name_some
from rollplan.config.unit_names import PIECE, Unit, unit_in, unit_named
from rollplan.models.amounts import spell
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant

_RAW: v.Value[str] = v.Value("a unit", str, "")
_NEARLY = 0.1
"""Weights are rounded in an ERP, so that 20.05 castings are 20."""


class Units:
    """Where the items table names no unit, an item counts in the smallest that it first comes in.

    That is kept in `seen`, so that tomorrow's file cannot change it unnoticed.
    """

    def __init__(self, plant: Plant, seen: Mapping[str, str] | None = None) -> None:
        self._plant, self._exports = plant, plant.exports
        self.seen = {**(seen or {}), **plant.exports.units_seen}
        self._whole = KINDS[plant.kind].whole_units
        self._assumed: dict[Unit, list[str]] = defaultdict(list)
        self._converted: dict[str, None] = {}
        self._rounded: dict[str, None] = {}
        self._sizes: dict[str, Unit] = {}
        """By item that counts in a pack of no stated size: the first size that it came in."""

    def surveyed(self, rows: Iterable[Record]) -> Iterator[Record]:
        """The same rows, once the units in which their items come have been looked at."""
        rows = iter(rows)
        if (first := next(rows, None)) is None or not first.header("unit"):
            return chain([first] if first else [], rows)
        listed, items = [first, *rows], Names(self._plant.items)
        found: dict[str, dict[Unit | None, None]] = defaultdict(dict)
        for row in listed:
            for item in items.like(row.get("item", _RAW, "")):
                found[item][self._stated(row, "quantity")] = None
        for item, units in found.items():
            if len(units) > 1 and (counted := [x for x in units if x and x.singles]):
                smallest = min(counted, key=lambda unit: unit.singles or 0)
                self._own(item, smallest if smallest.singles == 1 else PIECE)
        return iter(listed)

    def may_convert(self, row: Record) -> bool:
        """For a table without a column of units: whether its header or its items name any."""
        return bool(self._exports.units or self._stated(row, "quantity"))

    def factor(self, row: Record, item: str, name: str = "quantity") -> float:
        """How many of the item's own units one of the row's is."""
        if not (row.header("item") or row.has("unit")):
            return 1.0
        if (unit := self._stated(row, name)) is None and item in self._exports.units:
            unit = unit_named(self._exports.units[item])
        if unit is None or item not in self._plant.items:
            return 1.0
        if (factor := self._factor(item, unit)) is None:
            row.reject(
                "unit" if row.has("unit") else name,
                f"the unit in which {item} counts, which is {self._own(item, None) or 'not stated'}"
                f"; or add a row for {item} and {unit} to the table units, with its factor",
            )
        elif factor != 1:
            self._converted[f"a {unit} of {item} is {spell(factor)}"] = None
        return factor or 1.0

    def whole(self, units: float, item: str, *, up: bool) -> float:
        """An order is rounded `up`, and what there is down."""
        if not self._whole or abs(units - round(units)) < 1e-6:
            return float(round(units)) if self._whole else units
        self._rounded[item] = None
        return float(math.ceil(units - _NEARLY) or 1 if up else math.floor(units + _NEARLY))

    def notes(self) -> Iterator[str]:
        for unit, items in self._assumed.items():
            yield (
                f"These come only by the {unit}, which is taken to be what their rates, costs and "
                f"stock count too: {name_some(items)}. A column unit in items would settle it."
            )
        if self._converted:
            yield f"Converted into the items' own units: {name_some(self._converted)}."
        if self._rounded:
            yield f"Rounded to whole units after converting: {name_some(self._rounded)}."

    def _stated(self, row: Record, name: str) -> Unit | None:
        """A header's own comes first, then the row's, then that of the quantity's header.

        "Units" may be any, unless it stands beside a header that names another.
        """
        own, usual = unit_in(row.header(name)), unit_in(row.header("quantity"))
        if own and (own != PIECE or usual not in (None, PIECE)):
            return own
        if row.has("unit"):
            return unit_named(row.need("unit", _RAW))
        return None if usual == PIECE else usual

    def _own(self, item: str, unit: Unit | None) -> Unit | None:
        """`unit` becomes it, if it has none."""
        if known := self._exports.units.get(item) or self.seen.get(item):
            own = unit_named(known)
            return PIECE if own.kg and self._plant.furnaces else own
        if unit:
            self.seen[item] = str(unit)
            if unit.singles != 1:
                self._assumed[unit].append(item)
        return unit

    def _factor(self, item: str, unit: Unit) -> float | None:
        factors = self._exports.factors.get("", {}) | self._exports.factors.get(item, {})
        own = self._own(item, None)
        if str(unit) in factors and unit != own:
            return factors[str(unit)]
        if unit.kg and self._plant.furnaces:
            return unit.kg / self._exports.net_weights.get(item, self._plant.items[item].weight)
        if own is None and unit.singles and self._plant.furnaces:
            return unit.singles
        if own is None and factors:  # They lead to some unit, and not to a pack of it.
            return unit.singles if 1 not in factors.values() or unit.singles == 1 else None
        own = own or self._own(item, unit) or unit
        if unit.singles and own.singles:
            return unit.singles / own.singles
        if unit.kg and own.kg:
            return unit.kg / own.kg
        same_size = not unit.singles or self._sizes.setdefault(item, unit) == unit
        return 1.0 if unit.kind == own.kind and same_size else None
