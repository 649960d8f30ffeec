"""Reads a workbook's `plant` sheet into what plant.toml would give."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time

from rollplan.config.files import Settings
from rollplan.config.names import fold
from rollplan.config.sheets import dates, numbers
from rollplan.config.sheets.grid import filled_rows
from rollplan.config.sheets.headers import title_of
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.models.errors import InputError

_TOP = ("kind", "allow_late", "late_growth", "early_delivery", "storage")
_HORIZON = ("start", "period", "periods", "hours", "timezone", "closed")
_RESOURCES = ("furnace", "line")
_SECTIONS: tuple[str, ...] = (
    "horizon",
    "files",
    "columns",
    "changeovers",
    "limits",
    "tanks",
    *_RESOURCES,
)
_SECTIONS += ("status", "inbox", "renamed")
_OWN_NAMES = (["columns"], ["status"], ["renamed"])
"""Sections in which the user's own words stand for settings' names."""
_LISTS = ("hours", "heats", "rate", "lots", "closed")
_NAMES = ("name", "set_up_for", "decimal")
_FLAGS = {"true": True, "yes": True, "sim": True, "verdadeiro": True}
_FLAGS |= {"false": False, "no": False, "nao": False, "falso": False}
_LAYOUT = "a row has a setting and its value, below a row such as [horizon] or [[furnace]]"


def read_settings(sheet: Sheet) -> Settings:
    """A setting's section is that of a heading above it, or stands before its name."""
    rows = filled_rows(sheet)
    side = min((next(at for at, c in enumerate(row) if c != "") for _, row in rows), default=0)
    if all(row.count("") == len(row) - 1 for _, row in rows):  # The lines of a plant.toml.
        try:
            return tomllib.loads("\n".join(title_of(row[side]) for row in sheet.rows))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{sheet.place}: {_LAYOUT} ({error})") from None
    settings: Settings = {}
    for number, path, name, cells in _entries(rows, side):
        place = f"{sheet.place}, row {number}"
        home = _section(settings, path, place, name)
        if name in home and not (name == "name" and path[1:]):
            raise InputError(
                f"{place}: found the setting {name} again, expected it once; {_LAYOUT}"
            )
        if name:
            text, several = (
                name in _NAMES or path[:1] in _OWN_NAMES,
                name in _LISTS or "limits" in path,
            )
            home[name] = _value(name, cells, place, text=text, several=several)
    return settings


def _entries(
    rows: list[tuple[int, list[Cell]]], side: int
) -> Iterator[tuple[int, list[str], str, list[Cell]]]:
    """Each setting's row, section, name and cells. A section's heading has no name."""
    section: list[str] = []
    remarks = None
    for number, row in rows:
        titles = [fold(title_of(cell)) for cell in row]
        if value := next((at for at, x in enumerate(titles) if x in ("value", "valor")), None):
            remarks = value + 1 if any(titles[value + 1 :]) else None
            continue
        kept = (
            c for at, c in enumerate(row) if not (remarks and at >= remarks and isinstance(c, str))
        )
        first, *cells = [cell for cell in list(kept)[side:] if cell != ""] or ["#"]
        label = title_of(first)
        if not cells and "=" in label:
            label, *cells = (part.strip() for part in label.split("=", 1))
        path = re.split(r"\]\]?\s*|\.", label.lstrip("[").rstrip("]"))
        known = fold(path[0]) in _SECTIONS and not (section in _OWN_NAMES and label[0] != "[")
        if known and len(path) == 1 and cells[1:]:  # The section has a column of its own.
            path, cells = [path[0], title_of(cells[0])], cells[1:]
        if label.startswith("#"):
            continue
        if not cells:
            if label.endswith("]") or (known and len(path) == 1):
                section = [fold(path[0]), *path[1:]]
                yield number, section, "", []
            continue
        if section[:1] in _OWN_NAMES and not known:
            yield number, section, label, cells
            continue
        name, own = (
            fold(path[-1]).replace(" ", "_"),
            [fold(path[0]), *path[1:-1]] if path[1:] else section,
        )
        yield number, [] if name in _TOP else ["horizon"] if name in _HORIZON else own, name, cells


class _Entry(dict[str, object]):
    """A furnace or a line."""

    def __init__(self, label: str) -> None:
        super().__init__({"name": label} if label else {})
        self.label = label


def _section(settings: Settings, path: list[str], place: str, name: str) -> Settings:
    """A furnace or a line is named in the path, or is the latest, until a second name comes."""
    if not path:
        return settings
    section = settings.setdefault(path[0], [] if path[0] in _RESOURCES else {})
    if isinstance(section, list):
        label = ".".join(path[1:])
        found = [each for each in section if each.label == label][-1:]
        if not found or (
            not label and found[0] and (not name or (name == "name" and name in found[0]))
        ):
            section += (found := [_Entry(label)])
        section = found[0]
    elif path[1:] and isinstance(section, dict):
        section = section.setdefault(fold(path[1]).replace(" ", "_"), {})
    if not isinstance(section, dict):
        raise InputError(f"{place}: found {'.'.join(path)} as a section, and also as a setting")
    return section


def _value(name: str, cells: list[Cell], place: str, *, text: bool, several: bool) -> object:
    if len(cells) == 2 and isinstance(cells[0], date) and isinstance(cells[1], time):
        cells = [datetime.combine(cells[0], cells[1])]
    if cells[1:] and not several:
        raise InputError(
            f"{place}: found several values for {name}, expected one; {_LAYOUT}. Remarks go in a "
            "third column, under a header such as: setting, value, remark"
        )
    written = cells[0] if len(cells) == 1 and isinstance(cells[0], str) else ""
    if written.startswith(("[", '"')):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {written}")["value"]
    if text:
        return title_of(cells[0])
    if several and written:
        cells = re.split(
            r"\s*[;,]\s*" if name == "closed" else r"\s*;\s*|,\s+", written.strip("[]")
        )
    found = [_single(cell, place) for cell in cells]
    return found if len(found) > 1 else found[0]


def _single(cell: Cell, place: str) -> object:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str):
        return cell
    ways: set[float | date] = {*numbers.readings(cell, ["kg"]).values()}
    if len(ways := ways or {*dates.readings(cell).values()}) > 1:
        raise InputError(
            f'{place}: found "{cell}", which could be {" or ".join(sorted(map(str, ways)))}; '
            "enter it as a number or a date, not as text"
        )
    return _single(ways.pop(), place) if ways else _FLAGS.get(fold(cell), cell)
