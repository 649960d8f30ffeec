"""A script that turns a workbook on standard input into pickled cells on standard output.

A few bytes of workbook can ask for any amount of memory, so this has a process of its own.
"""

import gc
import io
import pickle
import re
import sys
from collections.abc import Iterator
from itertools import product
from typing import Any, TypeAlias
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR = re.compile(rb'<c ([^<>]*\bt="e"[^<>]*)>(?:<f[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]*)')
_NO_RESULT = re.compile(rb"<c ([^<>]*)><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

_Faulty: TypeAlias = Iterator[tuple[str, int, int, str]]
"""Each cell's sheet, row, column and text."""


def unpack(content: bytes, most_rows: int, most_cells: int) -> list[Any] | str:
    """Each sheet's name, rows, whether it is hidden, and merged cells; or why there are none."""
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    faulty = list(_faulty_cells(content))
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        if height > most_rows + 1:
            return f"sheet {about.name} has more than {most_rows:,} rows, the most that is read"
        if (most_cells := most_cells - height * width) < 0:
            return f"has too many cells: sheet {about.name} spans {height:,} by {width:,}"
        rows: list[list[Any]] = [
            [cell.strip() if isinstance(cell, str) else cell for cell in row]
            for row in (sheet.to_python(skip_empty_area=False) if height else ())
        ]
        for name, row, column, text in faulty:
            if name == about.name and row < height and column < width:
                rows[row][column] = text
        merged = tuple((a[0], min(b[0], height), a[1]) for a, b in sheet.merged_cell_ranges or ())
        sheets.append((about.name, rows, about.visible != SheetVisibleEnum.Visible, merged))
    return sheets


def _faulty_cells(content: bytes) -> _Faulty:
    """Errors such as #N/A, and formulas never worked out. Both would pass for blanks."""
    if not content.startswith(b"PK"):
        yield from _in_xls(content)
        return
    with ZipFile(io.BytesIO(content)) as archive:
        yield from (_in_ods if "content.xml" in archive.namelist() else _in_xlsx)(archive)


def _in_xls(content: bytes) -> _Faulty:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    for sheet in book:
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
                    yield sheet.name, row, column, text


def _in_ods(archive: ZipFile) -> _Faulty:
    xml = archive.read("content.xml")
    if b'value-type="error"' not in xml:
        return
    name, top = "", 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            name, top = element.get(f"{_TABLE}name", ""), 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            bottom, left = top + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
            for cell in element:
                right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if any(k.endswith("}value-type") and v == "error" for k, v in cell.items()):
                    for row, column in product(range(top, bottom), range(left, right)):
                        yield name, row, column, cell.findtext("{*}p") or "#ERROR"
                left = right
            top = bottom
            element.clear()


def _in_xlsx(archive: ZipFile) -> _Faulty:
    parts = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(parts) <= set(archive.namelist()):
        return
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    files = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in book.iterfind(".//{*}sheet"):
        file = files[next(x for key, x in sheet.items() if key.endswith("}id"))]
        xml = archive.read(file[1:] if file.startswith("/") else f"xl/{file}")
        found = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"<f>" in xml or b"<f " in xml:
            unsolved = (cell for cell in _NO_RESULT.findall(xml) if b't="str"' not in cell)
            found += ((cell, b"#FORMULA! (not worked out)") for cell in unsolved)
        for cell, text in found:
            if place := _PLACE.search(cell):
                column = sum((c - 64) * 26**n for n, c in enumerate(reversed(place[1])))
                yield sheet.get("name", ""), int(place[2]) - 1, column - 1, text.decode()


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
