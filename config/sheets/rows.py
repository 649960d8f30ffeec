"""A table's row as a record. Each distinct cell of a column is parsed once."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from rollplan.config.records import Faults, Record
from rollplan.config.sheets.conventions import Meanings
from rollplan.config.sheets.grid import Grid
from rollplan.config.sheets.sheet import Cell, Unclear, as_code
from rollplan.config.values import Value

T = TypeVar("T")
D = TypeVar("D")

_ERRORS = (
    "#N/A",
    "#N/D",
    "#REF!",
    "#VALUE!",
    "#VALOR!",
    "#DIV/0!",
    "#NAME?",
    "#NOME?",
    "#FORMULA!",
)


@dataclass(slots=True)
class Cells:
    """The cells of one column, with what they have been parsed to."""

    at: int
    meanings: Meanings | None
    value: Value[Any] | None = None
    parsed: dict[Cell, Any] = field(default_factory=dict)
    """By that `value`."""
    queried: bool = False
    """One of them was unclear, and the same setting would decide the others."""


class Row(Record):
    """A table's row, read as a record."""

    _field = "column"

    def __init__(
        self, grid: Grid, columns: dict[str, Cells], number: int, cells: list[Cell], faults: Faults
    ) -> None:
        self._grid, self._columns, self._number = grid, columns, number
        self._cells, self._faults = cells, faults

    @property
    def place(self) -> str:
        return f"{self._grid.sheet.place}, row {self._number}"

    @property
    def in_matrix(self) -> bool:
        return bool(self._grid.crossed)

    def header(self, name: str) -> str:
        return self._title(name) if name in self._columns and not self.in_matrix else ""

    def leave_out(self, reason: str) -> None:
        self._grid.left_out.setdefault(reason, []).append(self._number)

    def assume(self, what: str) -> None:
        self._grid.assumed.setdefault(what, []).append(self._number)

    def has(self, name: str) -> bool:
        if (column := self._columns.get(name)) is None:
            return False
        cell = self._cells[column.at]
        return bool((cell if column.meanings is None else column.meanings[cell]) != "")

    def get(self, name: str, value: Value[T], default: D) -> T | D:
        return self.need(name, value) if name in self._columns and self.has(name) else default

    def need(self, name: str, value: Value[T]) -> T:
        if (column := self._columns.get(name)) is None:
            return self._refuse(name, value)
        if column.value is not value:
            column.value, column.parsed = value, {}
        cell = self._cells[column.at]
        if (known := column.parsed.get(cell)) is not None:
            return known  # type: ignore[no-any-return]
        meaning = as_code(cell) if column.meanings is None else column.meanings[cell]
        if isinstance(meaning, Unclear):
            if not column.queried:
                self._report(name, meaning.why)
            column.queried, self._faulty = True, self._faulty | {name}
            return value.stand_in
        try:
            if meaning == "" or (isinstance(cell, str) and cell.startswith(_ERRORS)):
                raise ValueError
            column.parsed[cell] = parsed = value.parse(meaning)
        except ValueError:
            return self._refuse(name, value)
        return parsed

    def refuse_others(self) -> None:
        """A table may have any other columns."""

    def _found(self, name: str) -> object:
        cell = self._cells[self._columns[name].at]
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    def _title(self, name: str) -> str:
        if name in self._grid.crossed:
            return str(self._cells[-1])
        return self._grid.header.titles[self._columns[name].at] if name in self._columns else name


class Unique:
    """Refuses a second record about the same thing."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._first: dict[Hashable, Record] = {}

    def claim(self, record: Record, key: Hashable, *names: str) -> None:
        """`names` are the columns that make the key. A fault is reported on the last."""
        if record.sound(*names) and (first := self._first.setdefault(key, record)) is not record:
            file, _, where = first.place.rpartition(", ")
            where = where if record.place.startswith(file) else first.place
            record.reject(names[-1], f"each {self._what} once, but {where} has it too")
