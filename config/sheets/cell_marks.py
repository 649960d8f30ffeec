"""What a workbook says of its cells besides their values: errors, formulas and hidden rows."""

import html
import io
import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from rollplan.config.sheets.formulas import Place, place_of

_ERROR = re.compile(rb'<c ([^<>]*\bt="e"[^<>]*)>(?:<f[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]*)')
_FORMULA = re.compile(rb"<c ([^<>]*)><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v>(0?)</v>)?</c>")
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_HIDDEN = re.compile(rb'<row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d+)"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Marks:
    """Of one sheet."""

    errors: dict[Place, str] = field(default_factory=dict)
    """Such as #N/A, which would pass for a blank."""
    formulas: dict[Place, str] = field(default_factory=dict)
    """Those without a value, or with a 0 that may stand for none."""
    trusted: set[Place] = field(default_factory=set)
    """Those of them whose value may well have been worked out."""
    hidden_rows: set[int] = field(default_factory=set)


def marks_of(content: bytes) -> dict[str, Marks]:
    """By sheet."""
    marks: dict[str, Marks] = defaultdict(Marks)
    if not content.startswith(b"PK"):
        _in_xls(content, marks)
        return marks
    with ZipFile(io.BytesIO(content)) as archive:
        (_in_ods if "content.xml" in archive.namelist() else _in_xlsx)(archive, marks)
    return marks


def _in_xls(content: bytes, marks: dict[str, Marks]) -> None:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    for sheet in book:
        own = marks[sheet.name]
        own.hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    own.errors[row, column] = xlrd.error_text_from_code.get(code, "#ERROR")


def _in_ods(archive: ZipFile, marks: dict[str, Marks]) -> None:
    xml = archive.read("content.xml")
    if b'value-type="error"' not in xml and b"table:visibility=" not in xml:
        return
    own, top = Marks(), 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            own, top = marks[element.get(f"{_TABLE}name", "")], 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            bottom, left = top + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                own.hidden_rows.update(range(top + 1, bottom + 1))
            for cell in element:
                right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if any(k.endswith("}value-type") and v == "error" for k, v in cell.items()):
                    for place in product(range(top, bottom), range(left, right)):
                        own.errors[place] = cell.findtext("{*}p") or "#ERROR"
                left = right
            top = bottom
            element.clear()


def _in_xlsx(archive: ZipFile, marks: dict[str, Marks]) -> None:
    """A program that works out no formulas asks for that to be done when the file is opened."""
    parts = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(parts) <= set(archive.namelist()):
        return
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    files = {link.get("Id"): link.get("Target", "") for link in links}
    stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in book.iterfind("{*}calcPr"))
    for sheet in book.iterfind(".//{*}sheet"):
        file, own = files[next(x for k, x in sheet.items() if k.endswith("}id"))], Marks()
        xml = archive.read(file[1:] if file.startswith("/") else f"xl/{file}")
        marks[sheet.get("name", "")] = own
        if b' hidden="' in xml:
            own.hidden_rows = set(map(int, _HIDDEN.findall(xml)))
        for cell, text in _ERROR.findall(xml) if b't="e"' in xml else ():
            if place := _place(cell):
                own.errors[place] = text.decode()
        for cell, text, zero in _FORMULA.findall(xml) if b"<f>" in xml or b"<f " in xml else ():
            if b't="str"' not in cell and b't="b"' not in cell and (place := _place(cell)):
                own.formulas[place] = html.unescape(text.decode())
                if zero and not stale:
                    own.trusted.add(place)


def _place(cell: bytes) -> Place | None:
    found = _PLACE.search(cell)
    return place_of(found[1].decode(), found[2].decode()) if found else None
