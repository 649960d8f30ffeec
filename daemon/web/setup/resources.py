"""The form's furnaces or lines. Those that a table names need only what it leaves unsaid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rollplan.config import values as v
from rollplan.config.files import Settings
from rollplan.config.names import Names, fold
from rollplan.config.sheets import matrices
from rollplan.config.sheets.tables import Tables
from rollplan.daemon.web.setup.form import Form
from rollplan.language import _

FIELDS: dict[str, dict[str, v.Value[Any]]] = {
    "heats": {
        "capacity": v.POSITIVE,
        "min_load": v.AMOUNT,
        "heats": v.integer(0, 10_000),
        "heat_minutes": v.HEAT_MINUTES,
        "heat_cost": v.AMOUNT,
        "ingot_cost": v.AMOUNT,
    },
    "shifts": {"rate": v.POSITIVE},
    "bottling": {"lots": v.COUNT},
}
_MOST = 60


@dataclass
class Resource:
    """A row of the form."""

    prefix: str
    """Of its fields' names."""
    name: str
    listed: bool = False
    from_table: Settings = field(default_factory=dict)


def named_by_tables(kind: str, tables: Tables) -> tuple[dict[str, Settings], list[str]]:
    """The furnaces or the lines, with what is said of each, and then the machines or the tanks."""
    if kind == "heats":
        return _furnaces(tables), []
    if kind == "shifts":
        return {}, _with_rates(tables)
    tanks = (row.need("tank", v.TEXT) for row in tables.rows("tanks"))
    return {name: {} for name in _with_rates(tables)}, list(filter(None, tanks))


def resources_of(kind: str, listed: dict[str, Settings], form: Form) -> list[Resource]:
    rows = [Resource(f"{kind}:{name}/", name, True, listed[name]) for name in list(listed)[:_MOST]]
    if kind == "bottling":  # A line without a rate could make nothing.
        return rows
    own = form.answers.rows(kind) or ([] if rows else [form.answers.next_row(kind)])
    rows += (Resource(prefix, form.answers[f"{prefix}name"]) for prefix in own)
    return rows[:1] if kind == "shifts" else rows


def _furnaces(tables: Tables) -> dict[str, Settings]:
    found = {}
    for row in tables.rows("furnaces"):
        said = {x: row.need(x, value) for x, value in FIELDS["heats"].items() if row.has(x)}
        if "heats" not in said and row.has("heats_per_day"):
            said["heats"] = row.need("heats_per_day", v.COUNT)
        said = {name: figure if row.sound(name) else None for name, figure in said.items()}
        if name := row.need("furnace", v.TEXT):
            found[name] = said | {"set_up_for": row.get("set_up_for", v.TEXT, None)}
    return found


def _with_rates(tables: Tables) -> list[str]:
    items, names = Names({row.need("item", v.TEXT) for row in tables.rows("items")}), Names()
    rows = tables.rows("rates", matrix=matrices.rates(items, any_resource=False))
    found = (names.adopt(row.need("resource", v.TEXT)) for row in rows)
    return list(dict.fromkeys(filter(None, found)))


def resource_settings(kind: str, rows: list[Resource], form: Form) -> Settings:
    """A table of furnaces to which nothing was added stays their only description."""
    sections = list(_sections(kind, rows, form))
    if kind == "heats" and all(row.listed for row in rows) and all(len(x) == 1 for x in sections):
        return {}
    return {"line" if kind == "bottling" else "furnace": sections}


def _sections(kind: str, rows: list[Resource], form: Form) -> Iterator[Settings]:
    seen = set()
    for row in rows:
        typed: Settings = {x: form.number(row.prefix + x, y) for x, y in FIELDS[kind].items()}
        typed["set_up_for"] = form.answers[f"{row.prefix}set_up_for"] or None
        typed = {name: value for name, value in typed.items() if value is not None}
        _vet(kind, row.prefix, row.from_table | typed, form)
        if not row.name:
            form.refuse(f"{row.prefix}name", _("Enter a name."))
        elif fold(row.name) in seen:
            form.refuse(f"{row.prefix}name", _("Another furnace has this name."))
        else:
            seen.add(fold(row.name))
            yield {"name": row.name} | typed


def _vet(kind: str, prefix: str, facts: Settings, form: Form) -> None:
    if kind == "shifts" and "rate" not in facts:
        form.refuse(f"{prefix}rate", _("Enter the kg that it melts in an hour."))
    if kind != "heats":
        return
    if "capacity" not in facts:
        form.refuse(f"{prefix}capacity", _("Enter the most kg in a heat."))
    elif facts["capacity"] and (facts.get("min_load") or 0) > facts["capacity"]:
        form.refuse(f"{prefix}min_load", _("This is more than the capacity."))
    if "heats" not in facts and "heat_minutes" not in facts:
        form.refuse(f"{prefix}heats", _("Enter the most heats, or the minutes of one."))
