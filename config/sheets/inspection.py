"""Keeps what the reader found in each table, for a page that shows faults at their cells."""

from dataclasses import dataclass, field

from rollplan.config.records import Faults
from rollplan.config.sheets.grid import Grid
from rollplan.config.sheets.headers import Vocabulary
from rollplan.config.sheets.rows import Cells, Row
from rollplan.config.sheets.sheet import Cell, Sheet


@dataclass(frozen=True)
class CellFault:
    """A fault of one cell."""

    row: int
    column: str
    """What the cell was read as."""
    title: str
    why: str
    sentence: str
    """As it stands among the plant's faults."""


@dataclass
class InspectedTable:
    """All that was seen of one table, also where it could not be read."""

    vocabulary: Vocabulary
    sheets: list[Sheet]
    grid: Grid | None = None
    """None: no header was found."""
    faults: list[CellFault] = field(default_factory=list)


Inspection = dict[str, InspectedTable]
"""By table. The reader fills it in as it goes."""


class InspectedRow(Row):
    """A row that also tells its table which of its cells each fault is about."""

    def __init__(
        self,
        grid: Grid,
        columns: dict[str, Cells],
        number: int,
        cells: list[Cell],
        faults: Faults,
        table: InspectedTable,
    ) -> None:
        super().__init__(grid, columns, number, cells, faults)
        self._table = table

    def _report(self, name: str, why: str) -> None:
        super()._report(name, why)
        fault = CellFault(self._number, name, self._title(name), why, self._faults[-1])
        self._table.faults.append(fault)
