"""Turns a matrix into rows: changeovers from by to, rates by resource, demand by period."""

import re
from collections.abc import Callable, Iterator

from rollplan.config.names import Names, fold, words
from rollplan.config.sheets import dates
from rollplan.config.sheets.grid import HEAD, Grid, filled_rows, is_total
from rollplan.config.sheets.headers import Header, Vocabulary, title_of
from rollplan.config.sheets.sheet import Cell, Sheet

Matrix = Callable[[Sheet, Vocabulary], Grid | None]
_Rows = list[tuple[int, list[Cell]]]

_NOTHING = ("", "-", "--", "x", "X", "\u2013", "\u2014")
_PERIOD = re.compile(r"(?:[ptws]|period|periodo|week|semana|day|dia|shift|turno)? ?(-?\d{1,4})")
_REMARKS = {"description", "descricao", "name", "nome", "note", "notes", "obs", "comment"}
_MEASURES = {
    "minutes": {"minutes", "minutos", "min"},
    "cost": {"cost", "costs", "custo", "custos"},
}


def _grid(sheet: Sheet, columns: list[str], rows: _Rows, *crossed: str) -> Grid:
    header = Header([*columns, ""], {name: at for at, name in enumerate(columns)})
    return Grid(sheet, header, rows, crossed=frozenset(crossed))


def _cell(row: list[Cell], at: int | None) -> Cell:
    return row[at] if at is not None and at < len(row) else ""


def _body(rows: _Rows, side: int, across: list[int]) -> Iterator[tuple[int, list[Cell], int]]:
    """Each figure's row and place."""
    for number, row in rows:
        if not is_total(_cell(row, side)) or number != rows[-1][0]:
            yield from ((number, row, at) for at in across if _cell(row, at) not in _NOTHING)


def _across(row: list[Cell], side: int, taken: list[int]) -> list[int]:
    return [
        at
        for at, cell in enumerate(row)
        if at > side and at not in taken and cell != "" and not is_total(cell)
        if fold(title_of(cell)) not in _REMARKS
    ]


def _side(rows: _Rows, at: int) -> int:
    """The first column that has anything in the row below a header."""
    return next(place for place, cell in enumerate(rows[at + 1][1]) if cell != "")


def demand(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
    """Each figure is an order, named for its item and its column unless the row names one."""
    rows = filled_rows(sheet)
    for position, (_, row) in enumerate(rows[:HEAD]):
        header = vocabulary.read(row)
        places, titles = header.places, header.titles
        whens = {at: when for at, cell in enumerate(row) if (when := _when(cell))}
        if "item" not in places or "quantity" in places or not whens:
            continue
        more = [name for name in ("customer", "late_cost", "delivery") if name in places]
        found = []
        for number, cells, at in _body(rows[position + 1 :], places["item"], list(whens)):
            item = _cell(cells, places["item"])
            order = _cell(cells, places.get("order")) or f"{title_of(item)} / {titles[at]}"
            if cells[at] not in (0, "0"):
                rest = (_cell(cells, places[name]) for name in more)
                found.append((number, [order, item, cells[at], *whens[at], *rest, titles[at]]))
        columns = ["order", "item", "quantity", "due", "due_period", *more]
        grid = _grid(sheet, columns, found, "quantity", "due", "due_period")
        grid.notes += (
            f'{sheet.place}: the column "{titles[at]}" is no period or date, and is not read'
            for at in _across(row, min(whens), [*whens, *places.values()])
        )
        return grid
    return None


def _when(cell: Cell) -> tuple[Cell, Cell] | None:
    """As the columns due and due_period."""
    if period := _PERIOD.fullmatch(fold(title_of(cell))):
        return "", period[1]
    return (cell, "") if dates.readings(cell) else None


def rates(items: Names) -> Matrix:
    """Items may go down or across."""

    def read(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
        rows = filled_rows(sheet)
        for position, (_, row) in enumerate(rows[: min(HEAD, len(rows) - 1)]):
            places, side = vocabulary.read(row).places, _side(rows, position)
            if any(places.get(name, side) != side for name in ("item", "resource", "rate")):
                return None
            across = _across(row, side, list(places.values()))
            down = bool(items.like(title_of(rows[position + 1][1][side])))
            if not across or not (down or any(items.like(title_of(row[at])) for at in across)):
                continue
            more = [name for name in ("unit_cost", "min_lot") if name in places]
            found = []
            for number, cells, at in _body(rows[position + 1 :], side, across):
                rest = (_cell(cells, places[name]) for name in more)
                found.append((number, [cells[side], row[at], cells[at], *rest, title_of(row[at])]))
            columns = ["item", "resource"] if down else ["resource", "item"]
            return _grid(sheet, [*columns, "rate", *more], found, columns[1], "rate")
        return None

    return read


def changeovers(usual: str, told: bool) -> Matrix:
    """From goes down, and to across. A corner or a title says whether it holds minutes or costs.

    Where neither does it holds the `usual`, which is pointed out unless the user has `told` so.
    A sheet may have one matrix below another.
    """

    def read(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
        rows, found, guessed = filled_rows(sheet), [], False
        if not (starts := _square_headers(rows)):
            return None
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
            row, side = rows[start][1], _side(rows, start)
            above = rows[start - 1][1] if start else []
            title = above if len(above) - above.count("") == 1 else []
            measure = _measure(row[: side + 1]) or _measure(title)
            guessed |= not measure
            for number, cells, at in _body(rows[start + 1 : end], side, _across(row, side, [])):
                figures = (cells[at], "") if (measure or usual) == "minutes" else ("", cells[at])
                found.append((number, [cells[side], row[at], *figures, title_of(row[at])]))
        grid = _grid(sheet, ["from", "to", "minutes", "cost"], found, "to", "minutes", "cost")
        if guessed and not told:
            grid.notes.append(
                f"{sheet.place}: the matrix is read as {usual}; write minutes or cost in its corner"
            )
        return grid

    return read


def _square_headers(rows: _Rows) -> list[int]:
    """The first row that has names across which also go down, and the later rows like it."""
    for at, (_, row) in enumerate(rows[: min(HEAD, len(rows) - 1)]):
        side = _side(rows, at)
        down = Names({title_of(_cell(cells, side)) for _, cells in rows[at + 1 :]})
        titles = [title_of(row[place]) for place in _across(row, side, [])]
        if len(titles) > 1 and sum(bool(down.like(title)) for title in titles) * 2 >= len(titles):
            heading = [cell for cell in row[side + 1 :] if cell != ""]
            return [
                later
                for later in range(at, len(rows) - 1)
                if [cell for cell in rows[later][1][side + 1 :] if cell != ""] == heading
            ]
    return []


def _measure(cells: list[Cell]) -> str | None:
    said = {word for cell in cells for word in words(title_of(cell))}
    measures = [measure for measure, names in _MEASURES.items() if said & names]
    return measures[0] if len(measures) == 1 else None
