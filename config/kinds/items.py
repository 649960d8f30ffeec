"""Reads what every kind of plant says of an item, and the limits that items share."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.kinds.attribute_changeovers import from_and_to
from rollplan.config.kinds.shared import by_name
from rollplan.config.names import fold, words
from rollplan.config.records import Record
from rollplan.config.sheets.schema import Column
from rollplan.config.sheets.tables import Tables
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Item, Limit, Plant
from rollplan.models.working_time.steps import DAY, WEEK

MOULDS = ("moulds", "molds", "moldes")
_PERIODS = v.integer(0, 1000)
_DAYS = v.integer(0, 36_500)
"""Programs write 0 for a life that has no end."""
_ANY_TEXT = v.Value("text", lambda raw: str(raw).replace("\0", ""), "")


class ItemsTable:
    """The rows of `items`, with the columns that [limits] and the changeovers' attributes name."""

    def __init__(
        self, plant: Plant, settings: Record, tables: Tables, attributes: tuple[str, ...] = ()
    ) -> None:
        self._plant, self._tables, self._limits = plant, tables, settings.section("limits")
        self._extra: dict[str, tuple[str, Column]] = {}
        self._attributes = {
            name: {title: self._column(title, Column("code")) for title in _titles_for(name)}
            for name in attributes
        }
        self._columns = {
            name: self._column(name, Column("number")) for name in self._limits.names()
        }
        self.units: dict[str, str] = {}
        self._rows: dict[str, Record] = {}

    def _column(self, title: str, kind: Column) -> str:
        if own := self._tables.column_for("items", title):
            return own
        self._extra[f"column {fold(title)}"] = title, kind
        return f"column {fold(title)}"

    def rows(self, *also: str) -> Iterator[tuple[str, Record]]:
        rows = self._tables.rows("items", *also, required=True, extra=self._extra)
        for name, row in by_name(rows, "item"):
            if self._columns or self._attributes:
                self._rows[name] = row
            if row.has("unit"):
                self.units[name] = row.need("unit", _ANY_TEXT)
            yield name, row

    def item(
        self,
        name: str,
        row: Record,
        materials: tuple[str, ...],
        weight: float,
        margin: float = math.nan,
    ) -> Item:
        whole = KINDS[self._plant.kind].whole_units
        multiple = row.get("multiple", v.UNITS if whole else v.AMOUNT, 0.0)
        item = Item(
            name,
            materials,
            weight,
            holding_cost=row.get("holding_cost", v.AMOUNT, 0.0),
            late_cost=row.get("late_cost", v.AMOUNT, margin),
            end_value=row.get("end_value", v.AMOUNT, None),
            margin=None if math.isnan(margin) else margin,
            description=row.get("description", _ANY_TEXT, ""),
            lead_time=self._lead_time(row),
            multiple=multiple if multiple > whole else None,
        )
        if row.has("min_stock") or row.has("shelf_life"):
            item = self._stocked(item, row, whole)
        most = self._most_per_period(row, item.multiple or 1)
        return item if most is None else replace(item, most_per_period=most)

    def _stocked(self, item: Item, row: Record, whole: bool) -> Item:
        """A minimum without a shortfall cost has NaN."""
        least, days = row.get("min_stock", v.AMOUNT, 0.0), row.get("shelf_life", _DAYS, 0)
        if days and days * DAY < item.lead_time * self._plant.calendar.length:
            row.reject("shelf_life", "a life that is no shorter than its lead time")
        return replace(
            item,
            min_stock=float(math.ceil(least)) if whole else least,
            shortfall_cost=row.get("shortfall_cost", v.AMOUNT, math.nan) if least else 0.0,
            shelf_life=days or None,
        )

    def _lead_time(self, row: Record) -> int:
        """Working days become whole periods, rounded up."""
        if row.has("lead_time") or not row.has("lead_days"):
            return row.get("lead_time", _PERIODS, 0)
        calendar, days = self._plant.calendar, row.need("lead_days", _PERIODS)
        if calendar.length == WEEK:
            return math.ceil(days / (7 - len(calendar.closed_weekdays)))
        return math.ceil(days * DAY / calendar.length)

    def _most_per_period(self, row: Record, multiple: float) -> float | None:
        columns = {"most_per_period": 1.0, "most_per_day": 1.0, "moulds_per_day": multiple}
        if (column := next(filter(row.has, columns), None)) is None:
            return None
        if column != "most_per_period" and self._plant.calendar.length != DAY:
            row.reject(column, "a column most_per_period in its place, since a period is no day")
        return row.need(column, v.AMOUNT) * columns[column]

    def values_of(self, attribute: str) -> tuple[str, dict[str, str]]:
        """Its column, and the values by item, in a spelling that ignores case and accents."""
        for column in self._attributes[attribute].values():
            rows = [(name, row) for name, row in self._rows.items() if row.has(column)]
            if rows:
                return column, {name: fold(row.need(column, _ANY_TEXT)) for name, row in rows}
        return "", {}

    def limits(self, items: Mapping[str, Item]) -> tuple[Limit, ...]:
        found = []
        for name in self._limits.names():
            most, column = self._limits.need(name, v.by_period(v.AMOUNT)), self._columns[name]
            moulds = fold(name) in MOULDS
            takes = {
                item: row.get(column, v.AMOUNT, moulds / (items[item].multiple or 1))
                for item, row in self._rows.items()
            }
            if self._rows and not moulds and not any(x.has(column) for x in self._rows.values()):
                self._limits.reject(name, f"a column {name} in items, with what each unit takes")
            found.append(Limit(name, most, {item: each for item, each in takes.items() if each}))
        return tuple(found)


def _titles_for(attribute: str) -> list[str]:
    """A change of "Flavour (CIP)" or of "Pack size" may be one of the column Flavour or Pack."""
    stem = attribute.partition("(")[0].strip()
    parts = [] if from_and_to(attribute) else words(stem)
    return [x for x in dict.fromkeys([attribute, stem, *parts[:1], *parts[-1:]]) if x]
