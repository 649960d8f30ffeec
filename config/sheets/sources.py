"""Where tables come from: a folder's files, a workbook's sheets, or a program's own data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from rollplan.config.files import read_bytes
from rollplan.config.sheets.headers import table_named
from rollplan.config.sheets.schema import TABLES
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.config.sheets.text import read_csv
from rollplan.config.sheets.workbooks import is_workbook, read_workbook
from rollplan.models.errors import InputError

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
ENDINGS = (".csv", ".tsv", ".txt", *WORKBOOKS)

Score: TypeAlias = Callable[[list[Cell]], int]


@dataclass(frozen=True)
class Source:
    """A file, a sheet or a program's data, from which a table can be read."""

    name: str
    place: str
    sheets: Callable[[str | None, Score], list[Sheet]]
    """Given the encoding that the settings state, and a way to tell a header."""
    file: str = ""
    sheet: str = ""
    """The names of the file, and of its sheet if this is only one of them."""

    @property
    def table(self) -> str | None:
        """The one that it is named for. "orders.csv.csv" is what Windows makes of a name."""
        name = self.name
        return table_named(Path(name).stem if name.lower().endswith(ENDINGS) else name)

    @classmethod
    def of_file(cls, path: Path) -> "Source":
        def sheets(encoding: str | None, score: Score) -> list[Sheet]:
            return cls.of_bytes(read_bytes(path), str(path)).sheets(encoding, score)

        return cls(path.stem, str(path), sheets, path.name)

    @classmethod
    def of_bytes(cls, content: bytes, place: str) -> "Source":
        book = read_workbook(content, place) if is_workbook(content) else None

        def sheets(encoding: str | None, score: Score) -> list[Sheet]:
            return [read_csv(content, place, encoding, score)] if book is None else book

        return cls(Path(place).stem, place, sheets, Path(place).name)

    @classmethod
    def of_sheet(cls, sheet: Sheet, file: str = "") -> "Source":
        return cls(sheet.name, sheet.place, lambda encoding, score: [sheet], file, sheet.name)

    @classmethod
    def of_data(cls, name: str, data: Any) -> "Source":
        """From a pandas DataFrame, or a list of dicts."""
        frame = hasattr(data, "columns") and hasattr(data, "to_dict")
        records = data.to_dict("records") if frame else data
        records = list(records) if isinstance(records, Iterable) else [None]
        if not all(isinstance(record, Mapping) for record in records):
            raise InputError(f"{name}: expected a DataFrame, or a list of dicts")
        titles = list(data.columns if frame else {key: 0 for row in records for key in row})
        titles = titles or TABLES[name].columns
        rows = [titles, *([record.get(title) for title in titles] for record in records)]
        return cls.of_sheet(Sheet(name, name, [list(map(_cell, row)) for row in rows], ","))


def _cell(value: Any) -> Cell:
    if hasattr(value, "item") and not isinstance(value, date):  # One of numpy's.
        value = value.item()
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, int | float | date) else str(value).strip()


def table_files(folder: Path) -> list[Path]:
    """Without the hidden files, and the locks that an open spreadsheet leaves."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror})") from None
    return [p for p in paths if p.suffix.lower() in ENDINGS and not p.name.startswith((".", "~"))]


def by_table(sources: Iterable[Source]) -> dict[str | None, list[Source]]:
    """Those with no table's name are under None."""
    found = defaultdict(list)
    for source in sources:
        found[source.table].append(source)
    return dict(found)
