"""Tables and settings that more than one kind of plant has."""

import math
from collections.abc import Callable, Collection, Iterator

from rollplan.config import values as v
from rollplan.config.records import Record
from rollplan.config.tables import Tables, Unique
from rollplan.models.plant import Changeover, Item, Rate


def name_some(names: Collection[str]) -> str:
    """The first few names, and a count of the rest."""
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(list(names)[:5]) + more


def named_sections(settings: Record, name: str) -> Iterator[tuple[str, Record]]:
    """Each [[name]] of plant.toml. Settings that the caller does not read are refused."""
    wanted, unique, found = f"at least one section that begins [[{name}]]", Unique(name), False
    for section in settings.entries(name, wanted, f"[[{name}]]"):
        title, found = section.need("name", v.TEXT), True
        unique.claim(section, title, "name")
        yield title, section
        section.refuse_others()
    if not found:
        settings.reject(name, wanted)


def named_rows(
    tables: Tables, table: str, key: str, *columns: str, required: bool = False
) -> Iterator[tuple[str, Record]]:
    """The rows of a table that has one row for each `key`."""
    unique = Unique(key)
    for row in tables.rows(table, key, *columns, required=required):
        name = row.need(key, v.TEXT)
        unique.claim(row, name, key)
        yield name, row


def read_item(
    name: str, row: Record, materials: tuple[str, ...], weight: float, margin: float = math.nan
) -> Item:
    return Item(
        name,
        materials,
        weight,
        holding_cost=row.get("holding_cost", v.AMOUNT, 0.0),
        late_cost=row.get("late_cost", v.AMOUNT, margin),
        end_value=row.get("end_value", v.AMOUNT, None),
        margin=None if math.isnan(margin) else margin,
    )


def read_rates(
    tables: Tables, item: v.Value[str], resource: v.Value[str]
) -> dict[tuple[str, str], Rate]:
    rates, unique = {}, Unique("pair of item and resource")
    for row in tables.rows("rates", "item", "resource", "rate", required=True):
        key = row.need("item", item), row.need("resource", resource)
        unique.claim(row, key, "item", "resource")
        rate = Rate(
            row.need("rate", v.AMOUNT),
            row.get("unit_cost", v.AMOUNT, 0.0),
            row.get("min_lot", v.AMOUNT, 0.0),
        )
        if rate.per_hour:
            rates[key] = rate
    return rates


def read_changeovers(
    tables: Tables, subject: v.Value[str], resource: v.Value[str], blank: Callable[[str], float]
) -> dict[tuple[str | None, str, str], Changeover]:
    """`blank` gives the cost of changing over to something where the row states none."""
    changeovers, unique = {}, Unique("changeover")
    for row in tables.rows("changeovers", "from", "to"):
        key = (
            row.get("resource", resource, None),
            row.need("from", subject),
            row.need("to", subject),
        )
        unique.claim(row, key, "resource", "from", "to")
        changeovers[key] = Changeover(
            row.get("minutes", v.AMOUNT, 0.0), row.get("cost", v.AMOUNT, blank(key[2]))
        )
    return changeovers


def note_items_without_rate(
    items: Collection[str], rates: Collection[tuple[str, str]], notes: list[str]
) -> None:
    makeable = {item for item, _ in rates}
    if idle := [item for item in items if item not in makeable]:
        notes.append(f"No rate on any resource, so never made: {name_some(idle)}.")
