"""Finds a plant's tables and reads their rows, numbered as a spreadsheet shows them."""

import csv
import io
from collections.abc import Hashable, Iterator
from pathlib import Path

from rollplan.config.files import read_text
from rollplan.config.records import Faults, Record, suggestion
from rollplan.models.errors import InputError

_WORKBOOKS = (".xlsx", ".xls", ".ods")


class Tables:
    def __init__(self, folder: Path, faults: Faults) -> None:
        self._folder = folder
        self._faults = faults
        self._files = {path.name.lower(): path for path in sorted(folder.iterdir())}
        self._found: set[str] = set()
        self._missing: list[str] = []

    def rows(self, table: str, *columns: str, required: bool = False) -> Iterator[Record]:
        """The rows that are not empty. The table must have `columns`; "a|b" means either."""
        try:
            if path := self._find(table, required):
                yield from self._read(path, columns)
        except InputError as error:
            self._faults += error.faults

    def rows_of(self, path: Path, *columns: str) -> Iterator[Record]:
        return self._read(path, columns)

    @property
    def sound(self) -> bool:
        """Whether all has been read without a fault so far."""
        return not self._faults

    def lacks(self, table: str, wanted: str) -> None:
        """Reports a table without the rows that it needs, unless other faults may explain that."""
        if self.sound:
            self._faults.append(f"{self._folder / table}.csv: found none, expected {wanted}")

    def misnamed(self) -> Iterator[str]:
        """Notes on unread files whose names are close to that of a table that was not found."""
        for name, path in self._files.items():
            if name not in self._found and (
                hint := suggestion(name, self._missing, closeness=0.85)
            ):
                yield f"{path.name} is not read{hint}"

    def _find(self, table: str, required: bool) -> Path | None:
        if f"{table}.csv" in self._files:
            self._found.add(f"{table}.csv")
            return self._files[f"{table}.csv"]
        for ending in _WORKBOOKS:
            if path := self._files.get(table + ending):
                raise InputError(f"{path}: workbooks cannot be read; save it as {table}.csv")
        if required:
            raise InputError(f"{self._folder / table}.csv: there is no such file")
        self._missing.append(f"{table}.csv")
        return None

    def _read(self, path: Path, columns: tuple[str, ...]) -> Iterator[Record]:
        reader = csv.reader(io.StringIO(read_text(path), newline=""), strict=True)
        header: list[str] = []
        row = 0
        try:
            for row, raw in enumerate(reader, 1):
                cells = [cell.strip() for cell in raw]
                if not any(cells):
                    continue
                if not header:
                    header = _header(cells, columns, f"{path}, row {row}")
                elif any(cells[len(header) :]):
                    self._faults.append(
                        f"{path}, row {row}: found {len(cells)} cells, expected the {len(header)} "
                        "of the header; write decimals with a point, and quote text with a comma"
                    )
                else:
                    values = dict(zip(header, cells, strict=False))
                    yield Record(values, f"{path}, row {row}", self._faults, "column")
        except csv.Error as error:
            raise InputError(f"{path}, row {row + 1}: not valid CSV ({error})") from None
        if not header:
            raise InputError(f"{path}: the file is empty; expected a header: {', '.join(columns)}")


def _header(cells: list[str], columns: tuple[str, ...], place: str) -> list[str]:
    if len(cells) == 1 and (";" in cells[0] or "\t" in cells[0]):
        raise InputError(f"{place}: found semicolons or tabs between columns, expected commas")
    header = [cell.lower() for cell in cells]
    faults = Faults()
    for column in columns:
        names = column.lower().split("|")
        if not any(name in header for name in names):
            hint = suggestion(names[0], header).replace("did you mean", "is it")
            faults.append(f"{place}: the header has no column {' or '.join(names)}{hint}")
    for name in sorted({name for name in header if name and header.count(name) > 1}):
        faults.append(f"{place}: the header has the column {name} more than once")
    faults.raise_any()
    return header


class Unique:
    """Refuses a second row about the same thing."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._places: dict[Hashable, str] = {}

    def claim(self, record: Record, key: Hashable, *names: str) -> None:
        """`names` are the columns that make the key. A fault is reported on the last."""
        if record.sound(*names) and self._places.setdefault(key, record.place) != record.place:
            first = self._places[key].rpartition(", ")[2]
            record.reject(names[-1], f"each {self._what} once, but {first} has it too")
