"""Writes sheets of an xlsx workbook. Users' text is never a formula, a number or a link."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from rollplan.language import pgettext

_PRINTED = {"font_size": 10, "text_wrap": True, "valign": "vcenter"}
_RULED = _PRINTED | {"border": 1, "border_color": "#808080", "align": "left", "indent": 1}
_FIGURE = _RULED | {"align": "right", "bold": True, "text_wrap": False, "shrink": True}
STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "bg_color": "#E3EAF3", "bottom": 1},
    "bold": {"bold": True, "valign": "top"},
    "text": {"num_format": "@"},
    "left": {"align": "left"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "title": _PRINTED | {"bold": True, "font_size": 14},
    "day": _PRINTED | {"bold": True, "font_size": 14, "valign": "bottom"},
    "column": _RULED
    | {
        "bold": True,
        "font_size": 9,
        "align": "center",
        "indent": 0,
        "text_wrap": False,
        "shrink": True,
    },
    "heading": _RULED | {"bold": True, "bg_color": "#E8E8E8"},
    "note": _PRINTED | {"font_size": 9},
    "ruled": _RULED,
    "whole": _FIGURE | {"num_format": "#,##0"},
    "fraction": _FIGURE | {"num_format": "#,##0.0#"},
    "remarks": _RULED | {"font_size": 9, "valign": "top"},
}
_A4, _PORTRAIT = 9, 95
"""Excel's number for the paper, and the characters that fit across it."""


class WorkbookWriter:
    """An xlsx workbook that is being written, with its cell formats."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = Workbook(self._file, {"in_memory": True, "remove_timezone": True})
        self._book.set_properties(
            {"created": datetime(2000, 1, 1)}
        )  # The same plan, the same bytes.
        day = pgettext("cell format", "yyyy-mm-dd")
        styles = STYLES | {
            "date": {"num_format": day, "align": "left"},
            "time": {"num_format": f"{day} hh:mm", "align": "left"},
        }
        self.styles = {name: self._book.add_format(style) for name, style in styles.items()}
        self._names: set[str] = set()

    def sheet(self, name: str) -> Worksheet:
        """Excel wants a name that is short, new, and free of a few signs."""
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).strip()[:26] or "Sheet"
        names = (stem if n == 1 else f"{stem} {n}" for n in range(1, len(self._names) + 3))
        name = next(name for name in names if name.lower() not in {"history", *self._names})
        self._names.add(name.lower())
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        return sheet

    def row(self, sheet: Worksheet, at: int, cells: Iterable[object], style: str = "") -> None:
        for column, cell in enumerate(cells):
            self.cell(sheet, at, column, cell, style)

    def cell(self, sheet: Worksheet, at: int, column: int, cell: object, style: str = "") -> None:
        if isinstance(cell, date):
            form = self.styles["time" if isinstance(cell, datetime) else "date"]
            sheet.write_datetime(at, column, cell, form)
        elif isinstance(cell, int | float):
            sheet.write_number(at, column, cell, self.styles.get(style))
        elif cell == "":
            sheet.write_blank(at, column, None, self.styles.get(style))
        elif cell is not None:
            sheet.write_string(at, column, _literal(str(cell)), self.styles[style or "text"])

    def table(
        self, name: str, columns: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> Worksheet:
        """A sheet to sort, filter and edit."""
        sheet, widths, last = self.sheet(name), [len(column) + 2 for column in columns], 0
        self.row(sheet, 0, columns, "header")
        for last, cells in enumerate(rows, 1):
            self.row(sheet, last, cells)
            if last < 500:
                lengths = (16 if isinstance(c, datetime) else len(str(c or "")) for c in cells)
                widths = [max(pair) for pair in zip(widths, lengths, strict=True)]
        for at, width in enumerate(widths):
            sheet.set_column(at, at, min(width, 70) + 2)
        if sum(widths) > _PORTRAIT:
            sheet.set_landscape()
        sheet.set_footer("&L&A&R&P / &N")
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, last, len(columns) - 1)
        return sheet

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


def _literal(text: str) -> str:
    """XlsxWriter would take <r>...</r> for rich text, and write it as XML."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
