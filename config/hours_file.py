"""Writes added working hours into a plant's own files. Every other byte of them stays."""

import codecs
import csv
import io
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from rollplan.config.added_hours import joined, stretches_on, with_added_hours
from rollplan.config.files import decode, read_bytes, replacing
from rollplan.config.plant_folder import load_plant, plant_files, settings_file
from rollplan.config.records import Faults
from rollplan.config.sheets.headers import Vocabulary
from rollplan.config.sheets.sources import WORKBOOKS, Source
from rollplan.config.sheets.tables import Tables
from rollplan.config.sheets.text import read_csv
from rollplan.config.working_hours import (
    TABLE,
    as_row,
    keeps_usual_week,
    read_stretches,
    usual_week,
)
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.reading import Reading
from rollplan.models.working_time.steps import DAY
from rollplan.models.working_time.working_hours import Stretch

_PERIODS = re.compile(rb"(?m)^(\s*periods\s*=\s*)\d+")


class EditByHand(InputError):
    """The hours cannot be written safely."""


def reading_of_hours(plant: Plant) -> Reading | None:
    return next((reading for reading in plant.readings if reading.table == TABLE), None)


def hours_file(path: Path, plant: Plant) -> Path | None:
    """The text file that has the hours, or would have. Saving a workbook could lose parts of it."""
    if path.suffix.lower() in WORKBOOKS:
        return None
    folder, reading = path if path.is_dir() else path.parent, reading_of_hours(plant)
    file = folder / (Path(reading.place).name if reading else f"{TABLE}.csv")
    return file if file.suffix.lower() in (".csv", ".tsv", ".txt") else None


def rows_to_add(plant: Plant, added: Sequence[Stretch]) -> list[Stretch]:
    """With the usual week, where the plant has no table and `hours` does not say it."""
    calendar = plant.calendar
    weekly = any(isinstance(row.day, int) for row in added)
    if calendar.working_hours or (keeps_usual_week(calendar) and not weekly):
        return list(joined((), added))
    week = (row for row in usual_week(calendar) if row.day not in calendar.closed_weekdays)
    return list(joined(week, added))


def write_hours(path: Path, added: Sequence[Stretch], periods: int | None = None) -> Path:
    """It also sets the horizon's `periods`. Nothing is written unless it reads back as meant."""
    plant = load_plant(path)
    if (file := hours_file(path, plant)) is None:
        raise EditByHand("the working hours are in a workbook, which rollplan does not write to")
    if len(set(plant.calendar.stated_hours)) > 1:
        raise EditByHand("hours under [horizon] is a list, which a table of hours would displace")
    before = {each: read_bytes(each) for each in plant_files(path)}
    contents = {file: _with_rows(file, before.get(file), plant, rows_to_add(plant, added))}
    if periods and (settings := settings_file(file.parent)):
        contents[settings] = _PERIODS.sub(rb"\g<1>%d" % periods, read_bytes(settings), 1)
    _try_out(before | contents, plant, added)
    if any(read_bytes(each) != content for each, content in before.items()):
        raise InputError("the plant's files were saved just now; try again")
    for each, content in contents.items():
        with replacing(each.resolve()) as draft:
            draft.write_bytes(content)
            if each.exists():
                shutil.copymode(each, draft)
    return file


def _try_out(contents: dict[Path, bytes], plant: Plant, added: Sequence[Stretch]) -> None:
    with TemporaryDirectory() as folder:
        for file, content in contents.items():
            Path(folder, file.name).write_bytes(content)
        try:
            read = load_plant(folder)
        except InputError:
            raise EditByHand("the table has rows for those days that do not agree") from None
    meant = replace(plant, calendar=with_added_hours(plant, added, range(1, 2)))
    days = {row.day for row in added if isinstance(row.day, date)}
    days |= {plant.calendar.start.date() + DAY * n for n in range(14)}
    if any(
        stretches_on(read, day, name) != stretches_on(meant, day, name)
        for day in days
        for name in plant.resources
    ):
        raise EditByHand("the files would not be read as meant")


def _with_rows(file: Path, content: bytes | None, plant: Plant, rows: list[Stretch]) -> bytes:
    """In the file's own encoding, delimiter and columns. A date's row may get longer hours."""
    reading = reading_of_hours(plant)
    if not content or not reading:
        return as_text(rows).encode()
    spellings = [plant.spellings[name] for name in (TABLE, "") if name in plant.spellings]
    stated = next((x.encoding for x in spellings if x.encoding), None)
    text, encoding = decode(content, str(file), stated)
    vocabulary = Vocabulary(TABLE, [column for x in spellings for column in x.columns])
    sheet = read_csv(content, str(file), stated, vocabulary.score)
    at = next((n for n, row in enumerate(sheet.rows) if {*reading.columns} <= {*row}), None)
    lines, ending = text.splitlines(keepends=True), "\r\n" if "\r\n" in text else "\n"
    if at is None or len(text.rstrip(",;\t\r\n ").splitlines()) != len(sheet.rows):
        raise EditByHand("the files would not be read as meant")
    columns = [reading.columns.get(str(title), "") for title in sheet.rows[at]]
    lines[-1] += "" if lines[-1].endswith(("\n", "\r")) else ending
    if "resource" not in columns and any(row.resource for row in rows):
        lines[at] = lines[at].rstrip("\r\n") + f"{sheet.delimiter}resource{ending}"
        columns.append("resource")
    there = _dated_rows(file, plant)
    for row in joined(there, rows):
        if row in there:
            continue
        cells, replaced = as_row(row), (n for x, n in there.items() if _gives_way(x, row))
        if number := next(replaced, None):
            there = {x: n for x, n in there.items() if n != number}
            old = [*sheet.rows[number - 1], *[""] * len(columns)]
            new = [cells[x] if x in ("from", "to") else old[n] for n, x in enumerate(columns)]
            lines[number - 1] = _line(new, sheet.delimiter, ending)
        else:
            lines.append(_line([cells.get(x, "") for x in columns], sheet.delimiter, ending))
    for name in encoding or stated or "utf-8", "utf-8-sig", "utf-16":
        if codecs.encode(text, name, "replace") == content:
            return "".join(lines).encode(name, "replace")
    raise EditByHand("the files would not be read as meant")


def _dated_rows(file: Path, plant: Plant) -> dict[Stretch, int]:
    """Each with its number."""
    rows = Tables(plant.spellings, Faults()).rows_of(Source.of_file(file), TABLE)
    return {
        stretch: int(row.place.rpartition(" ")[2])
        for row in rows
        for stretch in read_stretches([row], plant)
        if isinstance(stretch.day, date)
    }


def _gives_way(old: Stretch, new: Stretch) -> bool:
    within = not (old.end and new.end) or new.start <= old.start < old.end <= new.end
    return (old.day, old.resource) == (new.day, new.resource) and within


def as_text(rows: Sequence[Stretch]) -> str:
    """As CSV, with a header."""
    cells = [["day", "from", "to", "resource"], *([*as_row(row).values()] for row in rows)]
    return "".join(_line(each, ",", "\n") for each in cells)


def _line(cells: Sequence[object], delimiter: str, ending: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerow(cells)
    return text.getvalue()
