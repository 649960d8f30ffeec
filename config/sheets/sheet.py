"""A file's cells, before any is understood."""

from dataclasses import dataclass
from typing import Any, TypeAlias

Cell: TypeAlias = Any
"""Trimmed text, which is empty for a blank, or a workbook's number, date or flag."""


@dataclass(frozen=True)
class Sheet:
    """A file's or a sheet's cells, as they were saved."""

    place: str
    name: str
    rows: list[list[Cell]]
    """From the first row and column, as a spreadsheet shows them."""
    delimiter: str = ""
    """Empty in a workbook."""
    notes: tuple[str, ...] = ()
    hidden: bool = False
    merged: tuple[tuple[int, int, int], ...] = ()
    """Each merged cell's first row, last row and column, from 0."""
    hidden_rows: frozenset[int] = frozenset()
    """Their numbers, from 1."""


@dataclass(frozen=True)
class Unclear:
    """What a cell means where it could be read in two ways."""

    why: str


def as_code(cell: Cell) -> Cell:
    """The text that a spreadsheet shows for a number."""
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return str(int(cell)) if float(cell).is_integer() else f"{cell:.15g}"
    if isinstance(cell, str) and cell[:1] in "='":
        if len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):
            return cell[2:-1]  # How exports keep leading zeros.
        if cell.startswith(("'=", "'+", "'-", "'@")):
            return cell[1:]  # How they keep text from being a formula.
    return cell
