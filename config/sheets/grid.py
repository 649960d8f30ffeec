"""Finds the table in a sheet: its header below any title, and its rows without totals."""

import math
import re
from dataclasses import dataclass, field

from rollplan.config.names import fold
from rollplan.config.records import suggestion
from rollplan.config.sheets import numbers
from rollplan.config.sheets.headers import Header, Vocabulary, title_of
from rollplan.config.sheets.schema import COLUMNS
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.models.errors import InputError

HEAD = 50
"""The header is among the first so many rows that are not empty."""
_TOTAL = re.compile(r"\W*(grand |sub ?-?)?(totals?|totais|soma|sum|summe|gesamt)\b|.* total$")


@dataclass
class Grid:
    sheet: Sheet
    header: Header
    rows: list[tuple[int, list[Cell]]]
    """Each with its number, and as wide as the header."""
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    crossed: frozenset[str] = frozenset()
    """In a matrix, the columns whose title is a row's last cell."""


def filled_rows(sheet: Sheet) -> list[tuple[int, list[Cell]]]:
    return [(n, row) for n, row in enumerate(sheet.rows, 1) if row.count("") < len(row)]


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(_TOTAL.match(fold(cell)))


def find_grid(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
    """None where no row has all the columns that are required."""
    rows = filled_rows(sheet)
    for at, (number, row) in enumerate(rows[:HEAD]):
        if (header := vocabulary.read(row)).missing:
            continue
        if len(header.places) == 1 and rows[at + 1 :] and vocabulary.score(rows[at + 1][1]) > 1:
            continue  # A title that is a column's name.
        place = f"{sheet.place}, row {number}"
        if header.faults:
            raise InputError(*(f"{place}: {fault}" for fault in header.faults))
        grid = Grid(sheet, header, [])
        grid.notes += (f"{place}: {x}" for x in (*header.notes, *vocabulary.near_misses(header)))
        _take_rows(grid, rows[at + 1 :], row, vocabulary)
        return grid
    return None


def no_header(sheet: Sheet, vocabulary: Vocabulary) -> InputError:
    """Describes the row that comes nearest."""
    if not (rows := filled_rows(sheet)[:HEAD]):
        names = ", ".join(" or ".join(group) for group in vocabulary.required)
        return InputError(f"{sheet.place}: the file is empty; expected a header: {names}")
    number, row = max(rows, key=lambda pair: vocabulary.score(pair[1]))
    header = vocabulary.read(row)
    unused = [
        title[:60]
        for at, title in enumerate(header.titles[:300])
        if at not in header.places.values()
    ]
    return InputError(
        *(
            f"{sheet.place}, row {number}: the header has no column {name}"
            + (suggestion(name.split()[0], unused).replace("did you mean", "is it") or ".")
            + f' Rename one, or set {name.split()[0]} = "its header" under [columns].'
            for name in header.missing
        )
    )


def _take_rows(
    grid: Grid, rows: list[tuple[int, list[Cell]]], heading: list[Cell], vocabulary: Vocabulary
) -> None:
    sheet, places, width = grid.sheet, grid.header.places, len(heading)
    groups = [[places[n] for n in group if n in places] for group in vocabulary.required]
    firsts, left_out = [group[0] for group in groups], []
    for at, (number, row) in enumerate(rows):
        if len(row) < width:
            row = row + [""] * (width - len(row))
        last = at >= len(rows) - 4
        if last or any(row[first] == "" for first in firsts):
            lacking = any(all(row[place] == "" for place in group) for group in groups)
            apart = not grid.rows or grid.rows[-1][0] < number - 1
            if _is_remark(row, lacking and apart) or _is_sum(grid, row, lacking, last):
                left_out.append(number)
                continue
        if row == heading:
            continue
        if len(row) > width and any(row[width:]):
            grid.faults.append(
                f"{sheet.place}, row {number}: found {len(row)} cells, expected the {width} of the "
                f'header; put a cell that has a "{sheet.delimiter}" in it in quotes'
            )
        else:
            grid.rows.append((number, row))
    if left_out:
        listed = ", ".join(map(str, left_out[:5])) + (", ..." if left_out[5:] else "")
        grid.notes.append(f"{sheet.place}: left out as a total or a remark: row {listed}")


def _is_remark(row: list[Cell], set_apart: bool) -> bool:
    """A footer, such as a page number, below a gap."""
    filled = [cell for cell in row if cell != ""]
    return set_apart and len(filled) == 1 and isinstance(filled[0], str)


def _is_sum(grid: Grid, row: list[Cell], lacking: bool, last: bool) -> bool:
    """An order may well be called Total. It then lacks nothing, and its figures are no sums."""
    places = grid.header.places
    codes = [at for name, at in places.items() if name in COLUMNS and COLUMNS[name].holds == "code"]
    named = [row[at] for at in codes if row[at] != "" and not is_total(row[at])]
    labelled = any(map(is_total, row))
    if named or not last:
        return labelled and lacking and len(named) < 2
    if labelled and lacking:
        return True
    figures = [at for at in places.values() if at not in codes and row[at] != ""]
    if not figures:
        return labelled and fold(title_of(row[codes[0]])).strip(": ") in ("total", "totals")
    return bool(grid.rows) and any(
        _adds_up([r[at] for _, r in grid.rows], row[at]) for at in figures
    )


def _adds_up(cells: list[Cell], total: Cell) -> bool:
    def figure(cell: Cell, mark: str) -> float:
        if isinstance(cell, str):
            return numbers.readings(cell, ("kg",)).get(mark, 0.0)
        return cell if isinstance(cell, float | int) else 0.0

    return any(
        (wanted := figure(total, mark))
        and math.isclose(sum(figure(cell, mark) for cell in cells), wanted, abs_tol=0.006)
        for mark in ".,"
    )
