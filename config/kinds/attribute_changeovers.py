"""Changeovers that are given by what changes, such as the flavour or the pack."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Generic, TypeAlias, TypeVar

from rollplan.config.names import fold, words

T = TypeVar("T")
Figures: TypeAlias = dict[str, float]
"""A changeover's minutes and its cost, as far as they are given."""


class Changes(Generic[T]):
    """Figures for a change from one value to another. None stands for any resource or value."""

    def __init__(self) -> None:
        self.rows: dict[tuple[str | None, str | None, str | None], T] = {}

    def of(self, resource: str, before: str, after: str) -> T | None:
        """The row that says most wins: first by its resource, and then by its values."""
        pairs = (before, after), (before, None), (None, after), (None, None)
        keys = ((name, *pair) for name in (resource, None) for pair in pairs)
        return next((self.rows[key] for key in keys if key in self.rows), None)


class AttributeChangeovers:
    """The changeovers between items, from those of the attributes in which they differ."""

    def __init__(self, *, longest: bool) -> None:
        self._longest = longest
        self.changes: dict[str, Changes[Figures]] = defaultdict(Changes)
        self.values: dict[str, Mapping[str, str]] = {}
        """Both by attribute. The values are by item."""

    @property
    def resources(self) -> set[str | None]:
        return {key[0] for changes in self.changes.values() for key in changes.rows}

    def pairs_named(self, title: str) -> tuple[str, list[str], list[str]] | None:
        """For "Sugar to Zero": the one attribute with such words in its values, and from which of
        them to which. A side that names none stands for all the others."""
        found = []
        for name, by_item in self.values.items() if (sides := from_and_to(title)) else ():
            values = sorted(set(by_item.values()))
            before, after = (
                [x for x in values if set(words(side)) <= set(words(x))] for side in sides or ()
            )
            others = [x for x in values if x not in (*before, *after)]
            if before or after:
                found.append((name, before or others, after or others))
        return found[0] if len(found) == 1 else None

    def between(self, resource: str, before: str, after: str) -> list[Figures]:
        """The rows that count."""
        found = [
            figures
            for name, values in self.values.items()
            if (old := values.get(before, "")) != (new := values.get(after, ""))
            if (figures := self.changes[name].of(resource, old, new)) is not None
        ]
        return [max(found, key=_length)] if found and self._longest else found


def from_and_to(title: str) -> tuple[str, str] | None:
    found = re.fullmatch(r"(?:from |de )?(\w.*?) (?:to|para|->|→) (\w.*)", fold(title[:200]))
    return (found[1], found[2]) if found else None


def _length(figures: Figures) -> tuple[float, float]:
    return figures.get("minutes", 0.0), figures.get("cost", 0.0)
