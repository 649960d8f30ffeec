"""What the page shows of each file or sheet: its columns, and its faults at their cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import groupby, islice

from xlsxwriter.utility import xl_col_to_name

from rollplan.config.sheets.grid import HEAD, Grid, filled_rows
from rollplan.config.sheets.headers import Header, title_of
from rollplan.config.sheets.inspection import CellFault, InspectedTable
from rollplan.config.sheets.schema import IGNORE, TABLES
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.daemon.web.setup.files import Part
from rollplan.daemon.web.setup.labels import column_labels
from rollplan.language import _
from rollplan.language.notation import local_dates, local_numbers
from rollplan.language.sentences import translated

_ROWS, _COLUMNS, _SAMPLES = 8, 300, 3
_STATUSES = "status", "line_status", "delivery_status"
_OF_FOUNDRIES = "alloy", "weight", "net_weight", "yield", "price", "moulds_per_day"
_OF_BOTTLERS = "syrup", "syrup_per_unit"
_ADVICE = re.compile(r"; [^;]*\[(columns|files)\][^;]*$")


@dataclass(frozen=True)
class ColumnView:
    """A header, some of the values below it, and the column that it is read as."""

    letter: str
    title: str
    samples: list[str]
    read_as: str


@dataclass(frozen=True)
class CellView:
    """A cell of a row that has a fault."""

    address: str
    title: str
    text: str
    fault: str = ""


@dataclass
class SheetView:
    """A file or a sheet. All its sentences are in the spoken language."""

    part: Part
    table: str = ""
    guessed: bool = False
    rows: int | None = None
    """None: it could not be read."""
    columns: list[ColumnView] = field(default_factory=list)
    """Empty for a matrix, and for a sheet that is not read."""
    options: dict[str, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    in_doubt: set[str] = field(default_factory=set)
    """The headers that a fault names, and that only the planner can settle."""
    faults: list[str] = field(default_factory=list)
    faulty_rows: dict[int, list[CellView]] = field(default_factory=dict)
    further_rows: int = 0
    """That have faults, and are not shown."""
    statuses: list[str] = field(default_factory=list)
    """Words whose meaning is not known."""
    unsettled: set[str] = field(default_factory=set)
    """Of "decimal" and "dates", those that the cells leave open."""
    notes: list[str] = field(default_factory=list)

    @property
    def is_faulty(self) -> bool:
        return bool(self.missing or self.faults or self.faulty_rows or self.statuses)

    @property
    def name(self) -> str:
        return self.part.source.sheet or self.part.source.file

    @property
    def corner(self) -> list[list[str]]:
        rows = islice(filter(any, self.part.sheet.rows), 4)
        return [[shown(cell) for cell in row[:5]] for row in rows]

    def tell(self, sentence: str, *, fault: bool) -> None:
        """A header that lacks a column is told of by `missing`."""
        if fault and self.rows is None and not self.missing:
            self.in_doubt |= {x.title for x in self.columns if f'"{x.title}"' in sentence}
        if not (fault and self.missing):
            text, place = for_the_page(sentence), translated(self.part.source.place, "place")
            if text.startswith((f"{place}, ", f"{place}: ")):
                text = capital(text[len(place) + 2 :])
            (self.faults if fault else self.notes).append(text)


def for_the_page(sentence: str) -> str:
    """Without the advice to edit plant.toml, since the page has a list for that."""
    return _ADVICE.sub("", translated(sentence)).removesuffix(".") + "."


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def shown(cell: Cell) -> str:
    if isinstance(cell, datetime) and cell.time() == time.min:
        cell = cell.date()
    text = title_of(cell)
    if isinstance(cell, date | float):
        text = local_dates(text) if isinstance(cell, date) else local_numbers(text)
    return text if len(text) <= 40 else f"{text[:39]}…"


def inspect(view: SheetView, seen: InspectedTable, kind: str, faults: Iterable[CellFault]) -> None:
    """Fills in the view of a table from what the reader saw."""
    labels, grid = column_labels(view.table), seen.grid
    sheet = grid.sheet if grid else max(seen.sheets, key=lambda each: len(each.rows))
    header, body = (grid.header, grid.rows) if grid else _likeliest_header(sheet, seen)
    view.rows = len(grid.rows) if grid else None
    lacking = (x for x in seen.vocabulary.required if header.places.keys().isdisjoint(x))
    if not grid:
        view.missing = [labels.get(group[0], group[0].partition(" ")[2]) for group in lacking]
    if not (grid and grid.crossed):
        names = {at: name for name, at in header.places.items()}
        view.columns = [
            ColumnView(xl_col_to_name(at), title, _samples(body, at), names.get(at, IGNORE))
            for at, title in enumerate(header.titles[:_COLUMNS])
            if title
        ]
        unused = set(_OF_FOUNDRIES if kind == "bottling" else _OF_BOTTLERS) - set(header.places)
        view.options = {x: labels[x] for x in TABLES[view.table].columns if x not in unused}
    if grid:
        _place_faults(view, grid, list(faults))


def _likeliest_header(
    sheet: Sheet, seen: InspectedTable
) -> tuple[Header, list[tuple[int, list[Cell]]]]:
    """The first of the rows with most known names, or else with most words."""
    rows = filled_rows(sheet)

    def likeness(at: int) -> tuple[int, int]:
        texts = [x for x in rows[at][1] if isinstance(x, str) and any(map(str.isalpha, x))]
        return seen.vocabulary.score(rows[at][1]) * (len(texts) > 1), len(texts)

    best = max(range(min(HEAD, len(rows))), key=likeness)
    return seen.vocabulary.read(rows[best][1]), rows[best + 1 :]


def _samples(rows: list[tuple[int, list[Cell]]], at: int) -> list[str]:
    cells = (row[at] for _number, row in rows[:200] if at < len(row) and row[at] != "")
    return [shown(cell) for cell in islice(dict.fromkeys(cells), _SAMPLES)]


def _place_faults(view: SheetView, grid: Grid, faults: list[CellFault]) -> None:
    """An unknown status is one question, however many rows have it."""
    places, cells = grid.header.places, dict(grid.rows)
    unknown = [x for x in faults if x.column in _STATUSES and "[status]" in x.why]
    view.statuses = list(dict.fromkeys(title_of(cells[x.row][places[x.column]]) for x in unknown))
    view.unsettled = {name for x in faults for name in re.findall(r"set (decimal|dates) =", x.why)}
    others = sorted((x for x in faults if x not in unknown), key=lambda fault: fault.row)
    for number, own in groupby(others, lambda fault: fault.row):
        if len(view.faulty_rows) < _ROWS:
            view.faulty_rows[number] = _cells(grid, number, list(own))
        else:
            view.further_rows += 1


def _cells(grid: Grid, number: int, faults: list[CellFault]) -> list[CellView]:
    """Those with a fault, and the first few that are read, by which a planner knows the row."""
    row, titles = grid.sheet.rows[number - 1], grid.header.titles
    first = [next(at for at, cell in enumerate(row) if cell != "")]
    if grid.crossed:
        heads = ([*map(title_of, cells)] for cells in reversed(grid.sheet.rows[: number - 1]))
        titles = next((head for head in heads if faults[0].title in head), [])
    else:
        first = sorted(grid.header.places.values())[:_SAMPLES]
    whys: dict[int | None, str] = {}
    for fault in faults:
        at = grid.header.places.get(fault.column)
        if grid.crossed:
            across = fault.column in grid.crossed and fault.title in titles
            at = titles.index(fault.title) if across else first[0]
        why = for_the_page(fault.why)
        why = f"…{why}" if fault.why.startswith("which") else capital(why)
        whys[at] = why if at is not None else for_the_page(fault.sentence)
    found = [
        CellView(
            f"{xl_col_to_name(at)}{number}",
            titles[at] if at < len(titles) else "",
            (shown(row[at]) if at < len(row) else "") or _("(blank)"),
            whys.get(at, ""),
        )
        for at in sorted({*first, *(at for at in whys if at is not None)})
    ]
    return found + ([CellView("", "", "", whys[None])] if None in whys else [])
