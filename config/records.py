"""Reads named values from a table's row, a TOML section or a JSON object, collecting faults."""

import json
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import TypeVar

from rollplan.config import limits
from rollplan.config.values import Value
from rollplan.models.errors import InputError

T = TypeVar("T")
D = TypeVar("D")

_SUGGESTIONS = 50  # Finding the nearest name is slow, and a flood of faults needs no hints.


class Faults(list[str]):
    """The faults found so far in some input, one sentence each."""

    @property
    def flooded(self) -> bool:
        """There are so many that reading on would only take time."""
        return len(self) > limits.FAULTS

    def raise_any(self) -> None:
        if self.flooded:
            raise InputError(*self[: limits.FAULTS], "and more faults, which are not listed")
        if self:
            raise InputError(*self)


def name_some(names: Collection[str], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(islice(names, most)) + more


def suggestion(name: str, known: Collection[str], closeness: float = 0.6) -> str:
    lowered = {candidate.lower(): candidate for candidate in islice(known, 5000)}
    nearest = get_close_matches(name.lower()[:100], lowered, 1, closeness)
    return f'; did you mean "{lowered[nearest[0]]}"?' if nearest else ""


class Record:
    """Named values from a row, a section or an object. A bad one is noted as a fault."""

    _faulty: frozenset[str] = frozenset()

    def __init__(
        self, values: Mapping[str, object], place: str, faults: Faults, field: str = "setting"
    ) -> None:
        self._place = place
        self._values = values
        self._faults = faults
        self._field = field
        self._asked: set[str] = set()

    @property
    def place(self) -> str:
        return self._place

    def has(self, name: str) -> bool:
        self._asked.add(name)
        return self._values.get(name) not in (None, "")

    def header(self, name: str) -> str:
        """That of a table's column, if it has one."""
        return ""

    def leave_out(self, reason: str) -> None:
        """Has a table's row named among those that do not count."""

    def assume(self, what: str) -> None:
        """Has a table's row named among those of which this is assumed."""

    def names(self) -> list[str]:
        return list(self._values)

    def get(self, name: str, value: Value[T], default: D) -> T | D:
        return self.need(name, value) if self.has(name) else default

    def need(self, name: str, value: Value[T]) -> T:
        if self.has(name):
            try:
                return value.parse(self._values[name])
            except ValueError:
                pass
        return self._refuse(name, value)

    def _refuse(self, name: str, value: Value[T]) -> T:
        hint = ""
        if value.known and self.has(name) and len(self._faults) < _SUGGESTIONS:
            hint = suggestion(str(self._found(name)), value.known)
        self.reject(name, value.wanted + hint)
        return value.stand_in

    def reject(self, name: str, wanted: str) -> None:
        """Reports a value, unless it has been reported already."""
        if name not in self._faulty:
            self._report(name, f"expected {wanted}")

    def _report(self, name: str, why: str) -> None:
        self._faulty |= {name}
        found = "nothing"
        if self.has(name):
            found = json.dumps(self._found(name), default=str, ensure_ascii=False)
            found = found if len(found) <= 80 else found[:77] + "..."
        self._faults.append(
            f"{self.place}, {self._field} {self._title(name)}: found {found}, {why}"
        )

    def _found(self, name: str) -> object:
        return self._values[name]

    def _title(self, name: str) -> str:
        return name

    def sound(self, *names: str) -> bool:
        """Whether these values were read without a fault, and so can be compared with others.

        Without names: whether all were.
        """
        return self._faulty.isdisjoint(names) if names else not self._faulty

    def section(self, name: str) -> "Record":
        values = self._values[name] if self.has(name) else {}
        if not isinstance(values, dict):
            self.reject(name, f"a section that begins [{name}]")
            values = {}
        return Record(values, f"{self.place}, [{name}]", self._faults)

    def entries(self, name: str, wanted: str, label: str) -> Iterator["Record"]:
        """The records of a list, each placed as `label` and its number."""
        entries = self._values[name] if self.has(name) else None
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            self.reject(name, wanted)
            return
        for position, entry in enumerate(entries, 1):
            yield Record(entry, f"{self.place}, {label} {position}", self._faults, self._field)

    def refuse_others(self) -> None:
        """Reports the names that nothing has asked for."""
        for name in self._values:
            if self._faults.flooded:
                return
            if name not in self._asked:
                hint = suggestion(name, self._asked) or (
                    f"; expected one of {', '.join(sorted(self._asked))}"
                    if self._asked
                    else "; it takes none"
                )
                self._faults.append(f'{self.place}: unknown {self._field} "{name}"{hint}')
