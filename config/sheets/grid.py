"""Finds the table in a sheet: its header below any title, and its rows without totals."""

from collections.abc import Collection
from dataclasses import dataclass, field
from operator import itemgetter

from rollplan.config import limits
from rollplan.config.records import Faults, suggestion
from rollplan.config.sheets import numbers
from rollplan.config.sheets.by_values import decide
from rollplan.config.sheets.fill_down import fill_items, fill_orders
from rollplan.config.sheets.headers import Header, Vocabulary
from rollplan.config.sheets.non_data_rows import adds_up, is_footer, is_total
from rollplan.config.sheets.schema import COLUMNS
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.config.sheets.subtotals import batch_columns, item_sums, running_sums
from rollplan.config.sheets.two_row_header import joined
from rollplan.models.errors import InputError

HEAD = 50
"""The header is among the first so many rows that are not empty."""
_GROUPED = ("orders", "demand", "history", "stock")
NO_DATA = "a total or a remark"
_Rows = list[tuple[int, list[Cell]]]


@dataclass
class Grid:
    """A table as found in a sheet: its header and its rows of data."""

    sheet: Sheet
    header: Header
    rows: _Rows
    """Each with its number, and as wide as the header."""
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    crossed: frozenset[str] = frozenset()
    """In a matrix, the columns whose title is a row's last cell."""
    left_out: dict[str, list[int]] = field(default_factory=dict)
    assumed: dict[str, list[int]] = field(default_factory=dict)
    """Both by reason: the rows' numbers."""

    def leave_out(self, numbers: Collection[int], reason: str) -> None:
        if numbers:
            self.left_out[reason] = sorted({*self.left_out.get(reason, ()), *numbers})
            self.rows = [pair for pair in self.rows if pair[0] not in numbers]


def filled_rows(sheet: Sheet) -> _Rows:
    return [(n, row) for n, row in enumerate(sheet.rows, 1) if row.count("") < len(row)]


def find_grid(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
    """None where no row has all the columns that are required."""
    rows = filled_rows(sheet)
    for at, (number, row) in enumerate(rows[:HEAD]):
        top = [cells for _, cells in rows[: at + 1]]
        both = joined(row, rows[at + 1][1], vocabulary) if at + 1 < len(rows) else None
        if both and not (header := vocabulary.read(both)).missing:
            row, top = both, [*top, rows[at + 1][1], both]
            header.notes.append("the header is read from this row and the next")
            at += 1
        elif (header := vocabulary.read(row)).missing:
            continue
        if len(header.places) == 1 and rows[at + 1 :] and vocabulary.score(rows[at + 1][1]) > 1:
            continue  # A title that is a column's name.
        place = f"{sheet.place}, row {number}"
        Faults(f"{place}: {fault}" for fault in header.faults).raise_any()
        if len(row) * (height := len(rows) - at - 1) > limits.CELLS:
            raise InputError(f"{sheet.place}: has too many cells: {height:,} rows by {len(row):,}")
        grid = Grid(sheet, header, [])
        body = _unmerged(sheet, header, rows[at + 1 :]) if sheet.merged else rows[at + 1 :]
        decide(header, body, vocabulary)
        Faults(f"{place}: {fault}" for fault in header.faults).raise_any()
        _take_rows(grid, body, top, vocabulary)
        if vocabulary.table in _GROUPED:
            _ungroup(grid, vocabulary.table)
        figures = [at for at in range(min(len(row), 300)) if _has_figures(grid.rows[:20], at)]
        grid.notes += (
            f"{place}: {x}" for x in (*header.notes, *vocabulary.unread(header, figures))
        )
        return grid
    return None


def _ungroup(grid: Grid, table: str) -> None:
    """A sum may lack what a group's later rows lack too, so it has to go first."""
    grid.leave_out(running_sums(grid.rows, grid.header), NO_DATA)
    filled, headings = (fill_items if table == "stock" else fill_orders)(grid.rows, grid.header)
    grid.leave_out(set(headings), "a heading")
    if filled:
        what = "item" if table == "stock" else "order, date or status"
        grid.assumed[f"a blank {what} is taken from the row above"] = filled
    if table == "stock":
        sums, doubtful = item_sums(grid.rows, grid.header)
        grid.leave_out(sums, NO_DATA)
        if doubtful:
            grid.assumed["counted, although it could be the item's total"] = sorted(doubtful)


def _has_figures(rows: _Rows, at: int) -> bool:
    cells = (row[at] for _, row in rows)
    return any(
        numbers.readings(c, "%") if isinstance(c, str) else isinstance(c, float | int)
        for c in cells
    )


def no_header(sheet: Sheet, vocabulary: Vocabulary, *, matrix: bool) -> InputError:
    """Describes the row that comes nearest."""
    if not (rows := filled_rows(sheet)[:HEAD]):
        names = ", ".join(" or ".join(group) for group in vocabulary.required)
        return InputError(f"{sheet.place}: the file is empty; expected a header: {names}")
    number, row = max(rows, key=lambda pair: vocabulary.score(pair[1]))
    header = vocabulary.read(row)
    unused = [
        x[:60] for at, x in enumerate(header.titles[:300]) if at not in header.places.values()
    ]
    faults = [
        f"{sheet.place}, row {number}: the header has no column {name}"
        + (suggestion(name.split()[0], unused).replace("did you mean", "is it") or ".")
        + f' Rename one, or set {name.split()[0]} = "its header" under [columns].'
        for name in header.missing
    ]
    if matrix and len(header.places) < 2:
        faults.append(f"{sheet.place}: nor is it a matrix; see docs/planner/spreadsheets.md")
    return InputError(*faults)


def _unmerged(sheet: Sheet, header: Header, rows: _Rows) -> _Rows:
    """A merged cell counts for each row that has something of its own. A quantity counts once."""
    read = set(header.places.values())
    amounts = "quantity", "scrap", "open", "shipped", "invoiced", "cancelled"
    once = {header.places[name] for name in amounts if name in header.places}
    above = {
        (row, column): top
        for top, bottom, column in sheet.merged
        if column in read
        for row in range(top + 1, bottom + 1)
    }
    found = []
    for number, row in rows:
        tops = {at: above[number - 1, at] for at in read if (number - 1, at) in above}
        if not tops or any(row[at] != "" for at in read):
            cells = (
                sheet.rows[tops[at]][at] if at in tops.keys() - once else x
                for at, x in enumerate(row)
            )
            found.append((number, list(cells) if tops else row))
    return found


def too_wide(grid: Grid, number: int, row: list[Cell], width: int) -> bool:
    if wide := len(row) > width and any(row[width:]):
        grid.faults.append(
            f"{grid.sheet.place}, row {number}: found {len(row)} cells, expected the {width} of "
            f'the header; put a cell that has a "{grid.sheet.delimiter}" in it in quotes'
        )
    return wide


def _take_rows(grid: Grid, rows: _Rows, top: list[list[Cell]], vocabulary: Vocabulary) -> None:
    """`top` has the titles and the header, which a printed report repeats on each page."""
    places, width = grid.header.places, len(top[-1])
    top = [row + [""] * (width - len(row)) for row in top]
    groups = [[places[n] for n in group if n in places] for group in vocabulary.required]
    required, left_out = itemgetter(groups[0][0], *(group[0] for group in groups)), []
    for at, (number, row) in enumerate(rows):
        if len(row) < width:
            row = row + [""] * (width - len(row))
        if row in top:
            continue
        last = at >= len(rows) - 4
        if last or at == 0 or "" in required(row):
            lacking = any(all(row[place] == "" for place in group) for group in groups)
            apart = bool(grid.rows) and grid.rows[-1][0] < number - 1
            alone = row.count("") == len(row) - 1 and all(isinstance(cell, str) for cell in row)
            remark = (lacking and apart and alone) or ((lacking or at == 0) and is_footer(row))
            if remark or _is_sum(grid, row, lacking, last):
                left_out.append(number)
                continue
        if len(row) == width or not too_wide(grid, number, row, width):
            grid.rows.append((number, row))
    if left_out:
        grid.left_out[NO_DATA] = left_out


def _is_sum(grid: Grid, row: list[Cell], lacking: bool, last: bool) -> bool:
    """An order may well be called Total. It then lacks nothing, and its figures are no sums."""
    places = grid.header.places
    codes = [at for name, at in places.items() if name in COLUMNS and COLUMNS[name].holds == "code"]
    codes += batch_columns(grid.header)
    named = [row[at] for at in codes if row[at] != "" and not is_total(row[at], bare=not lacking)]
    labelled = any(map(is_total, row))
    if labelled and lacking:
        return len(named) < 2
    if named or not last:
        return False
    figures = [at for at in places.values() if at not in codes and row[at] != ""]
    if not figures:
        return labelled
    return any(adds_up([cells[at] for _, cells in grid.rows], row[at]) for at in figures)
