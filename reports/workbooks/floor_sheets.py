"""Lays the shop floor's sheets out in a workbook, on pages of A4."""

import math
from functools import lru_cache
from textwrap import wrap
from typing import Any
from unicodedata import east_asian_width

from rollplan.config.sheets.headers import table_named
from rollplan.language import pgettext
from rollplan.reports.content.floor_sheets.catalogue import Selection
from rollplan.reports.content.floor_sheets.sheet import (
    SPARE_ROWS,
    Block,
    Day,
    Line,
    Row,
    Sheet,
    Text,
    joined,
)
from rollplan.reports.workbooks.writer import STYLES, WorkbookWriter

_PAGE_WIDTH = 710
"""Pixels between the margins."""
_PAGE_HEIGHT, _TALLEST_ROW = 750, 408
"""Points between the margins, less a little for printers that differ; and the most in Excel."""
_ROW, _TALL_ROW, _REMARKS = 21, 27, 111
"""The least points to write in."""
_PIXEL = 0.75
"""In points. A row is a whole number of them high."""
_MOST_PAGES = 1000
"""On one tab. Excel takes 1,023 page breaks."""


def add_floor_sheets(book: WorkbookWriter, selection: Selection) -> None:
    for sheet in selection.sheets:
        tab = None
        for day in selection.days_of(sheet):
            if tab is None or tab.pages >= _MOST_PAGES:
                tab = _Tab(book, sheet, selection.edition)
            tab.add(sheet.on(day))


class _Tab:
    """A worksheet that is filled page by page.

    It sets every row's height, since no program grows a merged row around its text. So it knows
    where a page is full, and can say on the next one which day and heat go on.
    """

    def __init__(self, book: WorkbookWriter, sheet: Sheet[Any], edition: str) -> None:
        self._book, self._columns, self._page_a_day = book, sheet.columns, sheet.page_a_day
        read_as_data = table_named(sheet.name) in ("schedule", "shipments")
        self._tab = tab = book.sheet(f"{sheet.name} 1" if read_as_data else sheet.name)
        self._widths = [_PAGE_WIDTH * column.width // 100 for column in self._columns]
        self._at, self._used, self._breaks = 0, 0.0, list[int]()
        for at, width in enumerate(self._widths):
            tab.set_column_pixels(at, at, width)
        tab.hide_gridlines(2)
        tab.set_margins(0.4, 0.4, 0.4, 0.7)
        signed = pgettext("sheet", "Signed: ______________________") * sheet.page_a_day
        tab.set_footer(f"&L{signed}&R&P / &N", {"margin": 0.35})
        self._across(joined(sheet.title, sheet.board.plant.name, edition), "title")
        self._titles()
        self._top = self._used
        tab.repeat_rows(0, 1)
        tab.freeze_panes(2, 0)

    @property
    def pages(self) -> int:
        return len(self._breaks) + 1

    def add(self, day: Day) -> None:
        facts = joined(*day.facts)
        opening = _height_across(day.name, "day") + bool(facts) * _height_across(facts, "note")
        roomy = self._page_a_day and day.is_light
        least = _TALL_ROW if roomy else _ROW
        heights = [[self._height(line, least) for line in block.lines] for block in day.blocks]
        kept = sum(map(sum, heights)) if day.on_one_page else _kept(day.blocks[0], heights[0])
        if self._used > self._top and (self._page_a_day or not self._fits(opening + kept)):
            self._new_page()
        self._across(day.name, "day")
        if facts:
            self._across(facts, "note")
        for block, own in zip(day.blocks, heights, strict=True):
            if block is not day.blocks[0] and not self._fits(_kept(block, own)):
                self._continue(day)
            self._block(day, block, own)
        for _spare in range(SPARE_ROWS * self._page_a_day):
            if self._fits(least):
                self._row(Row(), least)
        if roomy and self._fits(_REMARKS):
            self._across(pgettext("sheet", "Stops and remarks"), "remarks", _REMARKS)
        self._tab.set_h_pagebreaks(self._breaks)
        self._tab.print_area(0, 0, self._at - 1, len(self._columns) - 1)

    def _block(self, day: Day, block: Block, heights: list[float]) -> None:
        for line, height in zip(block.lines, heights, strict=True):
            if not self._fits(height):
                self._continue(day)
                if block.heading and line is not block.heading:
                    self._across(block.heading.text, "heading")
            if isinstance(line, Text):
                self._across(line.text, line.style)
            else:
                self._row(line, height)

    def _fits(self, height: float) -> bool:
        return self._used + height <= _PAGE_HEIGHT

    def _new_page(self) -> None:
        self._breaks.append(self._at)
        self._used = self._top

    def _continue(self, day: Day) -> None:
        self._new_page()
        self._across(pgettext("sheet", "{day}, continued").format(day=day.name), "day")

    def _titles(self) -> None:
        self._book.row(self._tab, self._at, (column.title for column in self._columns), "column")
        self._end_row(_height_across("", "column"))

    def _across(self, text: str, style: str, height: float = 0) -> None:
        last = len(self._columns) - 1
        self._tab.merge_range(self._at, 0, self._at, last, "", self._book.styles[style])
        self._book.cell(self._tab, self._at, 0, text, style)
        self._end_row(height or _height_across(text, style))

    def _row(self, row: Row, height: float) -> None:
        blanks = [""] * (len(self._columns) - len(row.cells))
        for at, cell in enumerate((*row.cells, *blanks)):
            if isinstance(cell, str):
                self._book.cell(self._tab, self._at, at, cell, "ruled")
            else:
                figure = round(cell, 2)
                style = "fraction" if figure % 1 else "whole"
                self._book.cell(self._tab, self._at, at, figure, style)
        self._end_row(height)

    def _end_row(self, height: float) -> None:
        self._tab.set_row(self._at, height)
        self._at, self._used = self._at + 1, self._used + height

    def _height(self, line: Line, least: float) -> float:
        if isinstance(line, Text):
            return _height_across(line.text, line.style)
        cells = zip(line.cells, self._widths, strict=False)
        return max(least, *(_text_height(x, n, "ruled") for x, n in cells if isinstance(x, str)))


def _kept(block: Block, heights: list[float]) -> float:
    """The height of what must be on one page with a block's first line."""
    return sum(heights if block.on_one_page else heights[:3])


def _height_across(text: str, style: str) -> float:
    return _text_height(text, _PAGE_WIDTH, style)


@lru_cache(4096)
def _text_height(text: str, pixels: int, style: str) -> float:
    """Points, by the widths of Calibri's letters. It errs on the tall side."""
    size: int = STYLES[style]["font_size"]
    lines = 0
    for part in text.split("\n"):
        share = (pixels - 14) / (sum(map(_ems, part)) * size * 4 / 3) if part else 1
        lines += 1 if share >= 1 else len(wrap(part, max(1, int(len(part) * share))))
    return min(math.ceil((lines * size * 1.25 + 5) / _PIXEL) * _PIXEL, _TALLEST_ROW)


@lru_cache(4096)
def _ems(letter: str) -> float:
    if letter in "MWmw" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.62 if letter.isupper() else 0.52 if letter.isdigit() else 0.48
