"""Settles what a table's numbers and dates mean. Nothing that could go two ways is guessed.

A cell that can be read in one way only shows how its column is written, and then its table.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any, TypeAlias

from rollplan.config.sheets import dates, numbers
from rollplan.config.sheets.grid import Grid
from rollplan.config.sheets.schema import COLUMNS, Column
from rollplan.config.sheets.sheet import Cell, Unclear
from rollplan.models.spelling import Spelling

Meanings: TypeAlias = dict[Cell, object]
_Readings: TypeAlias = dict[Cell, Mapping[Any, object]]
"""By cell: what it means in each way of writing."""

_NO_FIGURE = ("", "-", "\u2013", "\u2014")


@dataclass(frozen=True)
class _Question:
    """Which of two ways a table is written in."""

    own: Hashable | None
    """As set for this table."""
    general: Hashable | None
    """As set for all tables."""
    read: Callable[[Cell], Mapping[Any, object]]
    unclear: Callable[[Mapping[Any, Any]], str]


def meanings(
    grid: Grid, kinds: Mapping[str, Column], own: Spelling, general: Spelling, today: date | None
) -> dict[str, Meanings]:
    """For each column of numbers or dates. `kinds` has those that are not in the schema."""
    figures: dict[str, _Readings] = {}
    days: dict[str, _Readings] = {}
    for name, at in grid.header.places.items():
        column = kinds.get(name) or COLUMNS[name]
        if column.holds == "date":
            days[name] = {cell: dates.readings(cell) for cell in _cells(grid, at)}
            if name == "at" and today and own.day_first is general.day_first is None:
                days[name] = {cell: _recent(ways, today) for cell, ways in days[name].items()}
        elif column.holds != "code":
            figures[name] = {cell: _figure(cell, column) for cell in _cells(grid, at)}
    marks = _Question(
        own.decimal, general.decimal, lambda c: _figure(c, COLUMNS["cost"]), _two_numbers
    )
    order = _Question(own.day_first, general.day_first, dates.readings, _two_dates)
    found = _settle(grid, figures, marks)
    for name, settled in _settle(grid, days, order).items():
        found[name] = _whole_days(grid, name, settled)
        grid.notes += (f"{grid.sheet.place}: {doubt}" for doubt in _doubts(days[name]))
    return found


def _recent(ways: Mapping[Any, Any], today: date) -> Mapping[Any, Any]:
    """A report of 04/01 that comes on 5 January is not about April."""
    ago = {way: today.toordinal() - day.toordinal() for way, day in ways.items()}
    return {way: day for way, day in ways.items() if -1 <= ago[way] <= 20} or ways


def _doubts(days: _Readings) -> Iterator[str]:
    texts = [cell for cell, ways in days.items() if isinstance(cell, str) and ways]
    own = [cell for cell in days if isinstance(cell, date)]
    if own and all(x.day <= 12 for x in own) and _shown(days[text] for text in texts):
        yield "some dates are text and some are not; a spreadsheet may have swapped day and month"
    if texts and all(re.match(r"[23]\d-\d\d-\d\d\b", text) for text in texts):
        yield f'in "{texts[0]}" the year is taken to come last; write it with four digits'


def _cells(grid: Grid, at: int) -> dict[Cell, None]:
    return dict.fromkeys(row[at] for _, row in grid.rows)


def _figure(cell: Cell, column: Column) -> Mapping[str, object]:
    if not isinstance(cell, str):
        return {}
    if cell in _NO_FIGURE:
        return dict.fromkeys(".,", 0.0 if cell and column is COLUMNS["open"] else "")
    if column.holds == "percent":
        cell = cell.removesuffix("%")
    return numbers.readings(cell, column.units.split())


def _shown(readings: Iterable[Mapping[Any, object]]) -> set[Hashable]:
    return {way for ways in readings if len(ways) == 1 for way in ways}


def _settle(grid: Grid, columns: dict[str, _Readings], question: _Question) -> dict[str, Meanings]:
    shown = {name: _shown(readings.values()) for name, readings in columns.items()}
    found: dict[str, Meanings] = {}
    unset, assumed = question.own is question.general is None, ""
    for name, readings in columns.items():
        found[name], way, asked = {}, None, False
        evidence = shown[name] or set().union(*shown.values())
        bare = any(isinstance(cell, str) and cell.isdigit() for cell in readings)
        for cell, ways in readings.items():
            if len(set(ways.values())) < 2:
                found[name][cell] = next(iter(ways.values()), cell)
            elif not evidence and unset and _plain(grid, cell, bare):
                found[name][cell], assumed = ways["."], assumed or cell
            else:
                if not asked:
                    way, asked = _way(grid, cell, evidence, question), True
                found[name][cell] = Unclear(question.unclear(ways)) if way is None else ways[way]
    if assumed:
        how = 'if it is not, set decimal = "," under [files]'
        grid.notes.append(f'{grid.sheet.place}: "{assumed}" is read as a decimal; {how}')
    return found


def _plain(grid: Grid, cell: Cell, beside_integers: bool) -> bool:
    """1.375 between commas is a decimal to every program. But none writes 2.000 beside 800."""
    decimal = grid.sheet.delimiter == "," and re.fullmatch(r"[+-]?\d+\.\d+([eE].*)?", cell)
    return bool(decimal) and not (beside_integers and cell.endswith("0"))


def _way(grid: Grid, cell: Cell, evidence: set[Hashable], question: _Question) -> Hashable | None:
    place = grid.sheet.place
    if question.own is not None:
        return question.own
    if len(evidence) == 1:
        if question.general is not None and question.general not in evidence:
            grid.notes.append(
                f'{place}: "{cell}" is read as the other cells show, not as [files] says'
            )
        return next(iter(evidence))
    if question.general is not None or evidence:
        return question.general
    unread = (at for at in range(len(grid.header.titles)) if at not in grid.header.places.values())
    hints = {
        way: other
        for at in (() if grid.crossed else unread)
        for other in _cells(grid, at)
        for way in _shown([question.read(other)])
    }
    if len(hints) != 1:
        return None
    ((way, other),) = hints.items()
    grid.notes.append(f'{place}: "{cell}" is read as written in the same way as "{other}"')
    return way


def _two_numbers(ways: Mapping[str, float]) -> str:
    return (
        f"which could be {ways['.']:.15g} or {ways[',']:.15g}, and the other cells do not settle "
        'it; set decimal = "." or decimal = "," under [files]'
    )


def _two_dates(ways: Mapping[bool, date]) -> str:
    first, second = (f"{ways[way].day} {ways[way]:%B}" for way in (True, False))
    return (
        f"which could be {first} or {second}, and the other dates do not settle it; "
        'set dates = "day-first" or dates = "month-first" under [files]'
    )


def _whole_days(grid: Grid, name: str, found: Meanings) -> Meanings:
    """Exports write a date as its midnight. Only 2027-01-05 00:00 is taken to mean that moment."""
    moments = {cell: x for cell, x in found.items() if isinstance(x, datetime)}
    if any(x.time() != time.min or x.tzinfo for x in moments.values()):
        return found
    days = {
        cell: moment.date()
        for cell, moment in moments.items()
        if not re.fullmatch(r"\d{4}-\d\d-\d\d.\d\d:\d\d", str(cell))
    }
    if name == "due" and any(isinstance(cell, str) for cell in days):
        grid.notes.append(f"{grid.sheet.place}: every due time is midnight, so it means that day")
    return found | days
