"""Reads the settings and the table that say what a plant's exports mean."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePath

from rollplan.config import values as v
from rollplan.config.names import Names, fold
from rollplan.config.order_book import item_of
from rollplan.config.records import Record
from rollplan.config.sheets.rows import Unique
from rollplan.config.sheets.tables import Tables
from rollplan.config.statuses import read_statuses
from rollplan.config.unit_names import unit_named
from rollplan.models.plant import Plant
from rollplan.models.reading import InboxRules

_BOTH = frozenset({"orders", "stock"})
_TABLES = v.several(v.choice({name: name for name in sorted(_BOTH)}), "")


def _complete(raw: object) -> frozenset[str]:
    if isinstance(raw, bool):
        return _BOTH if raw else frozenset()
    return frozenset(_TABLES.parse(raw))


_COMPLETE = v.Value('true, false, "orders" or "stock"', _complete, _BOTH)
_GONE = v.choice({"cancelled": False, "shipped": True}, {"canceled": False})


def with_exports(plant: Plant, settings: Record, tables: Tables) -> Plant:
    """`plant` has its items and resources."""
    inbox, renamed = settings.section("inbox"), settings.section("renamed")
    rules = InboxRules(
        inbox.get("complete", _COMPLETE, frozenset()),
        "shipped" if inbox.get("gone", _GONE, False) else "cancelled",
    )
    inbox.refuse_others()
    names = {*plant.items, *plant.resources}
    new_name = v.one_of(names, "the name that an item or a resource has now")
    for old in names.intersection(renamed.names()):
        renamed.reject(old, f"no such line, since the plant's files still have {old}")
    exports = replace(
        plant.exports,
        statuses=read_statuses(settings.section("status")),
        factors=_factors(plant, tables),
        renamed={old: renamed.need(old, new_name) for old in renamed.names()},
        inbox=rules,
    )
    return replace(plant, exports=exports)


def table_exported_as(plant: Plant, name: str) -> str | None:
    """The stock or the forecast, if that alone is in a file of this name, whatever its date."""
    tables = [
        table
        for table, spelling in plant.spellings.items()
        if _undated(spelling.file) == _undated(name) != []
    ]
    return tables[0] if tables in (["stock"], ["forecast"]) else None


def _undated(name: str) -> list[str]:
    """The same for "MB52 04-01.csv", "mb52_20270105.xlsx" and "MB52 (2).csv"."""
    text = re.sub(r"\d{6,}|\b\d+\b", " ", fold(PurePath(name).stem))
    return re.findall(r"\w+", text)


def _factors(plant: Plant, tables: Tables) -> dict[str, dict[str, float]]:
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    unique, items, wanted = Unique("unit of an item"), Names(plant.items), item_of(plant)
    for row in tables.rows("units"):
        if (
            item := tables.known(row, "item", items, wanted) if row.has("item") else ""
        ) is not None:
            unit = str(unit_named(row.need("unit", v.TEXT)))
            unique.claim(row, (item, unit), "item", "unit")
            factors[item][unit] = row.need("factor", v.POSITIVE)
    return dict(factors)
