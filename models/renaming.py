"""Gives records of the past the names that their items and resources have now."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from rollplan.models import events as ev

T = TypeVar("T")


def renamed(record: T, names: ev.Renamed) -> T:
    """An event, an order line, a run or a shipment, with all that it holds."""
    if not is_dataclass(record) or isinstance(record, type):
        return record
    changes: dict[str, Any] = {}
    for field in fields(record):
        value = new = getattr(record, field.name)
        if field.name in ("item", "to", "holds", "subject"):
            new = names.items.get(value, value)
        elif field.name in ("resource", "tank"):
            new = names.resources.get(value, value)
        elif isinstance(value, tuple):
            new = tuple(renamed(each, names) for each in value)
        elif is_dataclass(value):
            new = renamed(value, names)
        if new != value:
            changes[field.name] = new
    return replace(record, **changes) if changes else record
