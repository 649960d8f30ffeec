"""Finds a plant on disk: a folder with plant.toml and its tables, or one workbook."""

from os import PathLike
from pathlib import Path

from rollplan.config.files import read_bytes, read_toml
from rollplan.config.names import fold
from rollplan.config.plant_reader import read_plant
from rollplan.config.sheets.headers import table_named
from rollplan.config.sheets.schema import NOT_OF_A_PLANT
from rollplan.config.sheets.settings_sheet import read_settings
from rollplan.config.sheets.sheet import Sheet
from rollplan.config.sheets.sources import ENDINGS, WORKBOOKS, Source, table_files
from rollplan.config.sheets.workbooks import is_workbook, read_workbook
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant

_PLANT = ("plant", "planta", "fabrica", "settings", "configuracoes")


def load_plant(path: str | PathLike[str], *, strict: bool = False) -> Plant:
    """Reads a plant's folder or workbook. Raises InputError with every fault found.

    With `strict`, a row about an unknown item is a fault too.
    """
    settings, book, files = _locate(Path(path))
    sheets = _sheets(book) if book else []
    own = None if settings else next((x for x in sheets if fold(x.name) in _PLANT), None)
    sources = [*(Source.of_sheet(x) for x in sheets if x is not own), *map(Source.of_file, files)]
    if settings:
        folder = settings.parent
        about = read_toml(settings), str(settings), folder.resolve().name
        return read_plant(*about, sources, str(folder / "{}.csv"), strict=strict)
    if own is None or book is None:
        raise InputError(f"{book}: found no sheet named plant, expected one with the settings")
    about = read_settings(own), own.place, book.stem
    return read_plant(*about, sources, f"{book}, sheet {{}}", strict=strict)


def plant_files(path: Path) -> list[Path]:
    """All that `load_plant` would read."""
    settings, book, files = _locate(path)
    return [
        *filter(None, (settings, book)),
        *(f for f in files if table_named(_stem(f)) not in (None, *NOT_OF_A_PLANT)),
    ]


def is_part_of_plant(file: Path, plant: Path) -> bool:
    """Whether it is, or once written would be."""
    if any(file.exists() and own.exists() and file.samefile(own) for own in plant_files(plant)):
        return True
    inside = plant.is_dir() and file.parent.resolve() == plant.resolve()
    return (
        inside
        and file.suffix.lower() in ENDINGS
        and table_named(_stem(file)) not in (None, *NOT_OF_A_PLANT)
    )


def _stem(file: Path) -> str:
    return file.name.partition(".")[0]


def _locate(path: Path) -> tuple[Path | None, Path | None, list[Path]]:
    """The settings' file, the workbook of many tables, and the files that may be tables."""
    if path.is_file() and path.suffix.lower() in WORKBOOKS:
        return None, path, []
    folder = path.parent if fold(path.name) == "plant.toml" else path
    if not folder.is_dir():
        raise InputError(
            f"{path}: found {'a file' if path.exists() else 'nothing'}, expected a folder with "
            "plant.toml and its tables, or a workbook"
        )
    files = table_files(folder)
    books = [f for f in files if f.suffix.lower() in WORKBOOKS and not table_named(_stem(f))]
    books = [book for book in books if fold(book.stem) != "plan"]
    named = [book for book in books if fold(book.stem) in _PLANT]
    tomls = [f for f in sorted(folder.iterdir()) if f.suffix.lower() == ".toml"]
    settings = next((f for f in tomls if f.name == "plant.toml"), None) or next(
        (f for f in tomls if fold(_stem(f)) in _PLANT), None
    )
    if settings and any(table_named(_stem(file)) == "items" for file in files):
        return settings, None, files
    if len(named or books) == 1:
        return settings, (named or books)[0], [file for file in files if file not in books]
    return settings or folder / "plant.toml", None, files


def _sheets(book: Path) -> list[Sheet]:
    if not is_workbook(content := read_bytes(book)):
        raise InputError(f"{book}: is no workbook, whatever its name says")
    return read_workbook(content, str(book))
