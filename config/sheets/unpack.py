"""A script that turns a workbook on standard input into pickled cells on standard output.

A few bytes of workbook can ask for any amount of memory, so this has a process of its own.
"""

import gc
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rollplan.config.sheets.cell_marks import Marks, marks_of
from rollplan.config.sheets.formulas import Formulas

_NO_VALUE = "#FORMULA! (not worked out; open the workbook and save it)"


def unpack(content: bytes, most_rows: int, most_cells: int) -> list[Any] | str:
    """Each sheet's name, rows, count of formulas worked out and layout; or why there are none."""
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    marks = marks_of(content)
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet, own = book.get_sheet_by_name(about.name), marks[about.name]
        ends = [sheet.end or (-1, -1), *own.formulas]
        height, width = (1 + max(end[side] for end in ends) for side in (0, 1))
        if height > most_rows + 1:
            return f"sheet {about.name} has more than {most_rows:,} rows, the most that is read"
        if (most_cells := most_cells - height * width) < 0:
            return f"has too many cells: sheet {about.name} spans {height:,} by {width:,}"
        rows: list[list[Any]] = [
            [cell.strip() if isinstance(cell, str) else cell for cell in row]
            for row in (sheet.to_python(skip_empty_area=False) if sheet.end else ())
        ]
        if own.formulas:  # One without a value may lie beyond the last cell that has one.
            rows += ([] for _ in range(height - len(rows)))
            rows = [row + [""] * (width - len(row)) for row in rows]
        for (row, column), text in own.errors.items():
            if row < height and column < width:
                rows[row][column] = text
        merged = tuple((a[0], min(b[0], height), a[1]) for a, b in sheet.merged_cell_ranges or ())
        layout = about.visible != SheetVisibleEnum.Visible, merged, frozenset(own.hidden_rows)
        sheets.append((about.name, rows, _work_out(rows, own), *layout))
    return sheets


def _work_out(rows: list[list[Any]], marks: Marks) -> int:
    """Returns how many cells it gives another value."""
    formulas, count = Formulas(rows, marks.formulas), 0
    for row, column in marks.formulas:
        if (value := formulas.value((row, column))) is None:
            rows[row][column] = rows[row][column] if (row, column) in marks.trusted else _NO_VALUE
        elif value != rows[row][column]:
            rows[row][column], count = value, count + 1
    return count


def main(most_rows: int, most_cells: int, most_memory: int) -> None:
    gc.disable()
    if sys.platform == "linux":  # Elsewhere the parent's watch has to do.
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    try:
        found = unpack(sys.stdin.buffer.read(), most_rows, most_cells)
    except MemoryError:
        raise
    except Exception as error:
        cause = "it may be damaged or have a password"
        cause = "look for a stray cell far from the table" if "limit" in str(error) else cause
        found = f"cannot be read as a workbook; {cause} ({error})"
    pickle.dump(found, sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
