"""Turns a matrix into rows: changeovers from by to, rates by resource, demand by period."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date

from rollplan.config import limits
from rollplan.config.names import Names, fold, words
from rollplan.config.records import name_some
from rollplan.config.sheets import dates, numbers
from rollplan.config.sheets.grid import HEAD, Grid, filled_rows, too_wide
from rollplan.config.sheets.headers import Header, Vocabulary, title_of
from rollplan.config.sheets.non_data_rows import is_footer, is_total
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.config.sheets.spans import span_named
from rollplan.models.errors import InputError

Matrix = Callable[[Sheet, Vocabulary], Grid | None]
_Rows = list[tuple[int, list[Cell]]]

_NOTHING = ("", "-", "--", "x", "X", "\u2013", "\u2014")
_PERIOD = re.compile(r"([ptws]|period|periodo|week|semana|day|dia|shift|turno)? ?(-?\d{1,4})")
_OVERDUE = {"overdue", "backlog", "late", "atrasado", "atrasados", "atraso"}
_REMARKS = {"description", "descricao", "name", "nome", "note", "notes", "obs", "comment"}
_REMARKS |= {"average", "mean", "media", "peso", "weight", "alloy", "liga", "syrup", "xarope"}
_MEASURES = {
    "minutes": {"minutes", "minutos", "min"},
    "hours": {"hours", "horas", "h"},
    "cost": {"cost", "costs", "custo", "custos"},
}


def _grid(sheet: Sheet, columns: list[str], *crossed: str) -> Grid:
    header = Header([*columns, ""], {name: at for at, name in enumerate(columns)})
    return Grid(sheet, header, [], crossed=frozenset(crossed))


def _cell(row: list[Cell], at: int | None) -> Cell:
    return row[at] if at is not None and at < len(row) else ""


def _body(
    grid: Grid, rows: _Rows, side: int, across: Collection[int], width: int
) -> Iterator[tuple[int, list[Cell], int]]:
    """Each figure's row and place."""
    for number, row in rows:
        if is_total(_cell(row, side), bare=True) or is_footer(row):
            continue
        if not too_wide(grid, number, row, width):
            yield from ((number, row, at) for at in across if _cell(row, at) not in _NOTHING)


def _across(row: list[Cell], side: int, taken: Collection[int] = ()) -> list[int]:
    return [
        at
        for at, cell in enumerate(row)
        if at > side and at not in taken and cell != "" and not is_total(cell, bare=True)
        if _REMARKS.isdisjoint(words(title_of(cell))[:1])
    ]


def _side(rows: _Rows, at: int) -> int:
    """The first column that has anything in the row below a header."""
    return next(place for place, cell in enumerate(rows[at + 1][1]) if cell != "")


def demand(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
    """Each figure is an order, named for its item and its column unless the row names one."""
    rows = filled_rows(sheet)
    if not any(_heads_demand(vocabulary, row) for _, row in rows[:HEAD]):
        return None
    starts = [at for at, (_, row) in enumerate(rows) if _heads_demand(vocabulary, row)]
    more = ["customer", "late_cost", "delivery", "release", "release_period"]
    columns = ["order", "item", "quantity", "due", "due_period", *more]
    grid = _grid(sheet, columns, "quantity", "due", "due_period")
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        header = vocabulary.read(row := rows[start][1])
        places, titles = header.places, header.titles
        whens = {at: when for at, cell in enumerate(row) if (when := _when(cell))}
        for number, cells, at in _body(
            grid, rows[start + 1 : end], places["item"], whens, len(row)
        ):
            item = _cell(cells, places["item"])
            order = _cell(cells, places.get("order")) or f"{title_of(item)} / {titles[at]}"
            if cells[at] not in (0, "0"):
                rest = (_cell(cells, places.get(name)) for name in more)
                grid.rows.append((number, [order, item, cells[at], *whens[at], *rest, titles[at]]))
            if len(grid.rows) > limits.ROWS:
                raise InputError(
                    f"{sheet.place}: has more than {limits.ROWS:,} orders, the most that is read"
                )
        used = (at for name, at in places.items() if name in columns)
        if unread := [titles[at] for at in _across(row, -1, [*whens, *used])]:
            grid.notes.append(f"{sheet.place}: no period or date, so not read: {name_some(unread)}")
        periods = [(titles[at], int(when[1])) for at, when in whens.items() if when[1]]
        if start == starts[0] and periods and periods[0][1] > 1:
            title, period = periods[0]
            grid.notes.append(f'{sheet.place}: "{title}" is read as period {period} from the start')
    return grid


def _heads_demand(vocabulary: Vocabulary, row: list[Cell]) -> bool:
    if not any(vocabulary.column(title_of(cell)) for cell in row[:6] if isinstance(cell, str)):
        return False
    places = vocabulary.read(row).places
    listed = not places.keys().isdisjoint(("quantity", "due", "due_period"))
    return "item" in places and not listed and any(map(_when, row))


def _when(cell: Cell) -> tuple[Cell, Cell] | None:
    """As the columns due and due_period."""
    title = fold(title_of(cell))
    if title in _OVERDUE:
        return "", "0"
    if period := _PERIOD.fullmatch(title):
        return "", period[2]
    return (cell, "") if dates.readings(cell) else None


def forecast(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
    """Items go down, and months, weeks or dates across."""
    rows = filled_rows(sheet)
    for start, (_, row) in enumerate(rows[:HEAD]):
        places = vocabulary.read(row).places
        spans = [
            at
            for at, cell in enumerate(row)
            if dates.readings(cell) or span_named(title_of(cell), date(2020, 12, 31))
        ]
        if "item" not in places or not spans:
            continue
        grid = _grid(sheet, ["item", "from", "quantity", "unit"], "from", "quantity")
        for number, cells, at in _body(grid, rows[start + 1 :], places["item"], spans, len(row)):
            item, unit = (_cell(cells, places.get(name)) for name in ("item", "unit"))
            grid.rows.append((number, [item, row[at], cells[at], unit, title_of(row[at])]))
        used = [*spans, places["item"], places.get("unit", -1)]
        if unread := [title_of(row[at]) for at in _across(row, -1, used)]:
            grid.notes.append(f"{sheet.place}: no month or date, so not read: {name_some(unread)}")
        return grid
    return None


def rates(items: Names, *, any_resource: bool) -> Matrix:
    """The corner says whether items go down or across, or else the names do."""

    def read(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
        rows = filled_rows(sheet)
        for position, (_, row) in enumerate(rows[: min(HEAD, len(rows) - 1)]):
            places, side = vocabulary.read(row).places, _side(rows, position)
            if any(places.get(name, side) != side for name in ("item", "resource", "rate")):
                return None
            across, body = _across(row, side, list(places.values())), rows[position + 1 :]
            below = sum(bool(items.like(title_of(_cell(cells, side)))) for _, cells in body)
            beside = sum(bool(items.like(title_of(row[at]))) for at in across)
            if not across or not (below or beside):
                continue
            down = "item" in places or ("resource" not in places and below >= beside)
            more = [name for name in ("unit_cost", "min_lot") if name in places]
            columns = ["item", "resource"] if down else ["resource", "item"]
            grid = _grid(sheet, [*columns, "rate", *more], columns[1], "rate")
            for number, cells, at in _body(grid, body, side, across, len(row)):
                rest = (_cell(cells, places[name]) for name in more)
                grid.rows.append(
                    (number, [cells[side], row[at], cells[at], *rest, title_of(row[at])])
                )
            if any_resource:
                names = dict.fromkeys(title_of(cells[down]) for _, cells in grid.rows)
                grid.notes.append(f"{sheet.place}: read as a matrix for {name_some(names, 12)}")
            return grid
        return None

    return read


def changeovers(usual: str, resources: Collection[str], *, told: bool) -> Matrix:
    """A corner or a title says whether it holds minutes, hours or costs, and may name a resource.

    Where neither does it holds the `usual`, which is pointed out unless the user has `told` so.
    From goes down, unless the corner says otherwise. One matrix may stand below another.
    """

    def read(sheet: Sheet, vocabulary: Vocabulary) -> Grid | None:
        rows = filled_rows(sheet)
        if not (starts := _square_headers(rows)):
            return None
        grid = _grid(sheet, ["from", "to", "minutes", "cost", "resource"], "to", "minutes", "cost")
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
            row, side = rows[start][1], _side(rows, start)
            above = rows[start - 1][1] if start else []
            corner, title = (
                [word for cell in cells for word in words(title_of(cell))]
                for cells in (row[: side + 1], above if len(above) - above.count("") == 1 else [])
            )
            measure, said = _measure(corner) or _measure(title), f" {' '.join(title + corner)} "
            named = (name for name in resources if f" {' '.join(words(name))} " in said)
            resource, turned = (
                max(named, key=len, default=""),
                re.search(" (to|para) .*(from|de) ", said),
            )
            if not measure and not told:
                grid.notes.append(
                    f"{sheet.place}: read as {usual}; a corner can say minutes, hours or cost"
                )
            for number, cells, at in _body(
                grid, rows[start + 1 : end], side, _across(row, side), len(row)
            ):
                pair = [cells[side], row[at]][
                    :: -1 if turned and corner[:1] in (["to"], ["para"]) else 1
                ]
                figure = _minutes(cells[at]) if measure == "hours" else cells[at]
                figures = ("", figure) if (measure or usual) == "cost" else (figure, "")
                grid.rows.append((number, [*pair, *figures, resource, title_of(row[at])]))
        return grid

    return read


def _minutes(hours: Cell) -> Cell:
    if isinstance(hours, str):
        ways = set(numbers.readings(hours).values())
        return 60 * ways.pop() if len(ways) == 1 else f"{hours} h"
    return 60 * hours if isinstance(hours, float | int) else hours


def _square_headers(rows: _Rows) -> list[int]:
    """The first row that has names across which also go down, and the later rows like it."""
    for at, (_, row) in enumerate(rows[: min(HEAD, len(rows) - 1)]):
        side = _side(rows, at)
        down = Names({title_of(_cell(cells, side)) for _, cells in rows[at + 1 :]})
        titles = [title_of(row[place]) for place in _across(row, side)]
        if len(titles) > 1 and sum(bool(down.like(title)) for title in titles) * 2 >= len(titles):
            heading = Names(set(titles))

            def heads(cells: list[Cell], side: int = side, heading: Names = heading) -> bool:
                corner, names = (
                    _cell(cells, side),
                    [title_of(c) for c in cells[side + 1 :] if c != ""],
                )
                return (
                    len(names) > 1
                    and not heading.like(title_of(corner))
                    and all(map(heading.like, names))
                )

            return [at, *(later for later in range(at + 1, len(rows) - 1) if heads(rows[later][1]))]
    return []


def _measure(said: list[str]) -> str | None:
    measures = [measure for measure, names in _MEASURES.items() if names.intersection(said)]
    return measures[0] if len(measures) == 1 else None
