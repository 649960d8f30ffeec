"""Reads a workbook's `plant` sheet into what plant.toml would give."""

import re
import tomllib
from contextlib import suppress
from datetime import date
from typing import Any

from rollplan.config.files import Settings
from rollplan.config.names import fold
from rollplan.config.sheets import dates, numbers
from rollplan.config.sheets.grid import filled_rows
from rollplan.config.sheets.headers import title_of
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.models.errors import InputError

_RESOURCES = ("furnace", "line")
_HORIZON = ("start", "period", "periods", "hours", "timezone", "closed")
_LISTS = ("hours", "heats", "rate", "lots", "closed")
_NAMES = ("name", "set_up_for", "decimal")
_FLAGS = {"true": True, "yes": True, "sim": True, "verdadeiro": True}
_FLAGS |= {"false": False, "no": False, "nao": False, "falso": False}


def read_settings(sheet: Sheet) -> Settings:
    """A row has a setting and its value, or begins a section. A name may also be dotted."""
    rows = filled_rows(sheet)
    side = min((next(at for at, c in enumerate(row) if c != "") for _, row in rows), default=0)
    if all(row.count("") == len(row) - 1 for _, row in rows):  # The lines of a plant.toml.
        try:
            return tomllib.loads("\n".join(title_of(row[side]) for row in sheet.rows))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{sheet.place}: expected settings beside their values ({error})"
            ) from None
    settings: Settings = {}
    section, end = settings, None
    for number, row in rows:
        name, place = title_of(row[side]), f"{sheet.place}, row {number}"
        cells = [cell for cell in row[side + 1 : end] if cell != ""]
        if cells and fold(title_of(cells[0])) in ("value", "valor"):
            end = side + 2 if cells[1:] else None  # A further column is for remarks.
        elif heading := re.fullmatch(r"\[\[?([^\[\]]+)\]\]?", name):
            section = _section(settings, heading[1].split("."), place, new=True)
        elif cells and not name.startswith("#"):
            own = section is not settings and section is settings.get("columns")
            *path, name = [name] if own else name.split(".")
            name = name if own else fold(name).replace(" ", "_")
            if not path and name in _HORIZON and section is settings:
                path = ["horizon"]
            home = _section(settings, path, place, new=name == "name") if path else section
            if name in home and not (name == "name" and path[1:]):
                raise InputError(f"{place}: found the setting {name} again, expected it once")
            texts = own or name in _NAMES or "columns" in path
            home[name] = title_of(cells[0]) if texts else _value(name, cells, place)
    return settings


def _section(settings: Settings, path: list[str], place: str, *, new: bool) -> Settings:
    """A furnace or a line is named in the path, or is the latest, or is `new`."""
    first = fold(path[0])
    section: Any = settings.setdefault(first, [] if first in _RESOURCES else {})
    if isinstance(section, list) and path[1:]:
        label = ".".join(path[1:])
        if not (found := [each for each in section if each.label == label]):
            section += (found := [_Entry(label)])
        section = found[0]
    elif isinstance(section, list):
        section += [_Entry("")] if new or not section else []
        section = section[-1]
    elif path[1:] and isinstance(section, dict):
        section = section.setdefault(fold(path[1]).replace(" ", "_"), {})
    if not isinstance(section, dict):
        raise InputError(f"{place}: found {'.'.join(path)} as a section, and also as a setting")
    return section


class _Entry(dict[str, Any]):
    def __init__(self, label: str) -> None:
        super().__init__({"name": label} if label else {})
        self.label = label


def _value(name: str, cells: list[Cell], place: str) -> object:
    text = cells[0] if len(cells) == 1 and isinstance(cells[0], str) else ""
    if text.startswith(("[", '"')):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {text}")["value"]
    if name in _LISTS and text:
        cells = re.split(r"\s*[;,]\s*" if name == "closed" else r"\s*;\s*|,\s+", text.strip("[]"))
    found = [_single(cell, place) for cell in (cells if name in _LISTS else cells[:1])]
    return found if len(found) > 1 else found[0]


def _single(cell: Cell, place: str) -> object:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str):
        return cell
    ways: set[float | date] = {*numbers.readings(cell).values()} or {*dates.readings(cell).values()}
    if len(ways) > 1:
        raise InputError(
            f'{place}: found "{cell}", which could be {" or ".join(sorted(map(str, ways)))}; '
            "enter it as a number or a date, not as text"
        )
    return _single(ways.pop(), place) if ways else _FLAGS.get(fold(cell), cell)
