"""The names that items and resources had when an event was stored."""

from collections.abc import Sequence
from typing import Literal, TypeVar

from pydantic import TypeAdapter

from rollplan.models import events as ev
from rollplan.models.renaming import renamed

T = TypeVar("T")
_STORED = TypeAdapter(list[tuple[int, ev.Renamed]])


class FormerNames:
    """All renamings so far, each with its event's number."""

    def __init__(self, stored: str | None) -> None:
        self.renamings = _STORED.validate_json(stored) if stored else []

    def as_json(self) -> str:
        return _STORED.dump_json(self.renamings).decode()

    def first(self, what: Literal["items", "resources"], name: str) -> str:
        """The same for all names of one thing, and another for a thing that takes one over."""
        for number, renaming in reversed(self.renamings):
            changes: dict[str, str] = getattr(renaming, what)
            if earlier := [old for old, new in changes.items() if new == name]:
                name = earlier[0]
            elif name in changes:
                return f"{name}\0{number}"
        return name

    def now(self, record: T, number: int) -> T:
        """What event `number` holds, under today's names."""
        for later, renaming in self.renamings:
            record = renamed(record, renaming) if later > number else record
        return record

    def aliases(self, more: Sequence[ev.Renamed] = ()) -> dict[str, str]:
        """By former name: today's."""
        found: dict[str, str] = {}
        for renaming in (*(each for _, each in self.renamings), *more):
            changes = renaming.items | renaming.resources
            found = {old: changes.get(new, new) for old, new in found.items()} | changes
        return found
