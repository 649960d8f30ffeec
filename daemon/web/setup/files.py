"""The files that a plant is made of: those in its folder, and those dropped on the page."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from rollplan.config import limits
from rollplan.config import values as v
from rollplan.config.files import read_bytes
from rollplan.config.names import fold
from rollplan.config.sheets.headers import Vocabulary
from rollplan.config.sheets.sheet import Cell, Sheet
from rollplan.config.sheets.sources import ENDINGS, Source, table_files
from rollplan.daemon.intake.saved_files import Signature, signature
from rollplan.language import _
from rollplan.models.errors import InputError

MOST_FILES, MOST_BYTES, MOST_SHEETS = 20, 60_000_000, 100
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_VOCABULARIES = [Vocabulary(table) for table in ("orders", "items", "rates", "stock")]


@dataclass(frozen=True)
class Part:
    """What can be one table: a file, or a sheet of a workbook that has several."""

    source: Source
    sheet: Sheet

    @property
    def key(self) -> str:
        return f"{self.source.file}/{self.source.sheet}"


@dataclass(frozen=True)
class GivenFile:
    """A file, with its parts or the reason why it cannot be read."""

    name: str
    parts: tuple[Part, ...] = ()
    content: bytes | None = None
    """Of one that was dropped, and is yet to be written."""
    fault: str = ""

    @property
    def cells(self) -> int:
        return sum(len(row) for part in self.parts for row in part.sheet.rows)


def safe_name(name: str) -> str:
    """A name for a plain, visible file directly in the folder, on any system."""
    own = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    own = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in own)
    path = PurePosixPath(own.lstrip(". ~").rstrip())
    if path.suffix.lower() not in ENDINGS:
        wanted = _("{name} is no spreadsheet. Save it as xlsx, xls, ods or CSV.")
        raise InputError(wanted.format(name=own[:100]))
    stem = path.stem.encode()[:150].decode(errors="ignore")
    return "_" * bool(_DEVICE.match(stem)) + stem + path.suffix


def _score(row: list[Cell]) -> int:
    return max(vocabulary.score(row) for vocabulary in _VOCABULARIES)


def _parts(name: str, content: bytes) -> tuple[Part, ...]:
    whole = Source.of_bytes(content, name)
    sheets = [x for x in whole.sheets(None, _score) if any(map(any, x.rows))]
    if not sheets:
        raise InputError(f"{name}: is empty")
    if len(sheets) > MOST_SHEETS:
        raise InputError(f"{name}: has more than {MOST_SHEETS} sheets; keep those of the plant")
    if len(sheets) == 1:
        return (Part(whole, sheets[0]),)
    return tuple(Part(Source.of_sheet(sheet, name), sheet) for sheet in sheets)


class GivenFiles:
    """A dropped file stays in memory, and stands in for one of its name in the folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._dropped: dict[str, GivenFile] = {}
        self._read: dict[tuple[Path, Signature], GivenFile] = {}

    def in_folder(self) -> dict[str, Path]:
        """By their folded names, since some systems do not tell Stock.csv from stock.csv."""
        paths = table_files(self._folder) if self._folder.is_dir() else []
        return {fold(path.name): path for path in paths if v.TEXT.fits(path.name)}

    def listed(self) -> list[GivenFile]:
        """A file in the folder is read again once it has been saved again."""
        paths = [path for key, path in self.in_folder().items() if key not in self._dropped]
        before, self._read, room = self._read, {}, limits.CELLS
        for position, path in enumerate(paths):
            with suppress(OSError):
                mark = path, signature(path)
                if position >= MOST_FILES or room < 0:
                    fault = f"{path.name} is not read, because the folder holds too much"
                    self._read[mark] = GivenFile(path.name, fault=fault)
                else:
                    known = before.get(mark)
                    self._read[mark] = known if known and known.parts else _from_folder(path)
                    room -= self._read[mark].cells
        return [*self._read.values(), *self._dropped.values()]

    def drop(self, given_name: str, content: bytes) -> None:
        """It takes the place of an earlier one of its name."""
        name = safe_name(given_name)
        others = [file for key, file in self._dropped.items() if key != fold(name)]
        size = len(content) + sum(len(file.content or b"") for file in others)
        too_much = _("{name} is more than the page takes at once. Remove a file first.")
        if len(others) >= MOST_FILES or size > MOST_BYTES:
            raise InputError(too_much.format(name=name))
        there = self.in_folder().get(fold(name))
        if there and _holds(there, content):
            self._dropped.pop(fold(name), None)
            return
        file = GivenFile(name, _parts(name, content), content)
        if sum(each.cells for each in (*others, file)) > limits.CELLS:
            raise InputError(too_much.format(name=name))
        self._dropped[fold(name)] = file

    def remove(self, name: str) -> None:
        """Only one that was dropped. The folder's own are never deleted."""
        self._dropped.pop(fold(name), None)


def _from_folder(path: Path) -> GivenFile:
    try:
        return GivenFile(path.name, _parts(path.name, read_bytes(path)))
    except InputError as error:
        return GivenFile(path.name, fault=error.faults[0])


def _holds(path: Path, content: bytes) -> bool:
    with suppress(InputError):
        return read_bytes(path) == content
    return False
