"""Finds a plant on disk: a folder with plant.toml and its tables, or one workbook."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from rollplan.config.files import read_bytes, read_toml
from rollplan.config.names import fold, words
from rollplan.config.plant_reader import read_plant
from rollplan.config.records import Faults, Record
from rollplan.config.sheets.headers import table_named
from rollplan.config.sheets.schema import NOT_OF_A_PLANT
from rollplan.config.sheets.settings_sheet import read_settings
from rollplan.config.sheets.sheet import Sheet
from rollplan.config.sheets.sources import ENDINGS, WORKBOOKS, Source, table_files
from rollplan.config.sheets.workbooks import is_workbook, read_workbook
from rollplan.config.table_places import Places, read_places
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant

_PLANT = ("plant", "planta", "fabrica", "settings", "configuracoes")
_SETTINGS = {"kind", "horizon", "periods"}


class NoPlantYet(InputError):
    """The folder is not there, or nothing in it has a plant's settings."""


@dataclass
class _Files:
    """A plant's files."""

    settings: Path | None
    """None: they are a sheet of the only workbook."""
    books: list[Path] = field(default_factory=list)
    """The workbooks of many tables."""
    singles: list[Path] = field(default_factory=list)
    """The files that may be one table each."""
    stated: list[Path] = field(default_factory=list)
    """Those that [tables] names."""


def load_plant(path: str | PathLike[str], *, strict: bool = False) -> Plant:
    """Reads a plant's folder or workbook. Raises InputError with every fault found.

    With `strict`, a row about an unknown item is a fault too.
    """
    files = _locate(path := Path(path))
    has_settings = files.settings and files.settings.exists()
    unset = NoPlantYet if path.is_dir() and not has_settings else InputError
    sheets = [(book.name, sheet) for book in files.books for sheet in _sheets(book, unset)]
    own = None if files.settings else settings_sheet(sheet for _book, sheet in sheets)
    sources = [Source.of_sheet(sheet, book) for book, sheet in sheets if sheet is not own]
    sources += map(Source.of_file, files.singles)
    if settings := files.settings:
        if not has_settings:
            raise unset(f"{settings}: there is no such file")
        folder = settings.parent
        about = read_toml(settings), str(settings), folder.resolve().name
        return read_plant(*about, sources, str(folder / "{}.csv"), strict=strict)
    (book,) = files.books
    if own is None:
        raise unset(f"{book}: found no sheet named plant, expected one with the settings")
    about = read_settings(own), own.place, book.stem
    return read_plant(*about, sources, f"{book}, sheet {{}}", strict=strict)


def settings_sheet(sheets: Iterable[Sheet]) -> Sheet | None:
    """A planner's own workbook may have a sheet of that name which is about something else."""
    for sheet in (sheet for sheet in sheets if fold(sheet.name) in _PLANT):
        cells = (cell for row in sheet.rows for cell in row if isinstance(cell, str))
        if any(_SETTINGS.intersection(words(cell)[:1]) for cell in cells):
            return sheet
    return None


def settings_file(folder: Path) -> Path | None:
    tomls = [f for f in sorted(folder.iterdir()) if f.suffix.lower() == ".toml"]
    return next((f for f in tomls if f.name == "plant.toml"), None) or next(
        (f for f in tomls if fold(_stem(f)) in _PLANT), None
    )


def plant_files(path: Path) -> list[Path]:
    """All that `load_plant` would read."""
    files = _locate(path)
    return [
        *filter(None, [files.settings]),
        *files.books,
        *(f for f in files.singles if f in files.stated or _is_named_for_a_table(f)),
    ]


def is_part_of_plant(file: Path, plant: Path) -> bool:
    """Whether it is, or once written would be."""
    if any(file.exists() and own.exists() and file.samefile(own) for own in plant_files(plant)):
        return True
    inside = plant.is_dir() and file.parent.resolve() == plant.resolve()
    return inside and file.suffix.lower() in ENDINGS and _is_named_for_a_table(file)


def _is_named_for_a_table(file: Path) -> bool:
    return table_named(_stem(file)) not in (None, *NOT_OF_A_PLANT)


def _stem(file: Path) -> str:
    return file.name.partition(".")[0]


def _locate(path: Path) -> _Files:
    if path.is_file() and path.suffix.lower() in WORKBOOKS:
        return _Files(None, [path])
    folder = path.parent if fold(path.name) == "plant.toml" else path
    if not folder.is_dir():
        is_file = path.exists() or path.suffix.lower() in (*ENDINGS, ".toml")
        raise (InputError if is_file else NoPlantYet)(
            f"{path}: found {'a file' if path.exists() else 'nothing'}, expected a folder with "
            "plant.toml and its tables, or a workbook"
        )
    files, settings = table_files(folder), settings_file(folder)
    places = _places(settings) if settings else {}
    named = {fold(file.name): file for file in files}
    found = {x: named[fold(at.file)] for x, at in places.items() if at and fold(at.file) in named}
    stated = list(dict.fromkeys(found.values()))
    books = list(dict.fromkeys(file for x, file in found.items() if (at := places[x]) and at.sheet))
    has_items = "items" in found or any(table_named(_stem(file)) == "items" for file in files)
    others = [f for f in files if f.suffix.lower() in WORKBOOKS and not table_named(_stem(f))]
    others = [book for book in others if fold(book.stem) != "plan" and book not in stated]
    likely = [book for book in others if fold(book.stem) in _PLANT] or others
    if len(likely) == 1 and not (settings and has_items):
        singles = [file for file in files if file not in (*books, *others)]
        return _Files(settings, [*books, *likely], singles, stated)
    singles = [file for file in files if file not in books]
    return _Files(settings or folder / "plant.toml", books, singles, stated)


def _places(settings: Path) -> Places:
    """A first look, which reports no fault."""
    with suppress(InputError):
        return read_places(Record(read_toml(settings), "", Faults()))
    return {}


def _sheets(book: Path, error: type[InputError]) -> list[Sheet]:
    """Some programs export text under the ending .xls."""
    if not is_workbook(content := read_bytes(book)):
        raise error(f"{book}: is no workbook, whatever its name says")
    return read_workbook(content, str(book))
