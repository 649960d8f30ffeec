"""Opens users' text, TOML and JSON files. What cannot be read is an InputError."""

import json
import tomllib
from importlib.resources import files
from pathlib import Path

from rollplan.config.records import Faults, Record, suggestion
from rollplan.models.errors import InputError


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text; save it as such") from None


def read_toml(path: Path, faults: Faults) -> Record:
    try:
        return Record(tomllib.loads(read_text(path)), str(path), faults)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def read_json(path: Path) -> object:
    text = read_text(path)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None


def bundled_names(folder: str) -> list[str]:
    entries = files("rollplan.config").joinpath(folder).iterdir()
    return sorted(entry.name[: -len(".toml")] for entry in entries if entry.name.endswith(".toml"))


def read_bundled_or_own(folder: str, name: str | Path, faults: Faults) -> Record:
    """A bundled scenario or policy by its name, or a user's own by its path."""
    names = bundled_names(folder)
    if name in names:
        text = files("rollplan.config").joinpath(folder, f"{name}.toml").read_text("utf-8")
        return Record(tomllib.loads(text), str(name), faults)
    if not Path(name).is_file():
        raise InputError(
            f'"{name}" is not a file, nor one of the bundled {folder} ({", ".join(names)})'
            + suggestion(str(name), names)
        )
    return read_toml(Path(name), faults)
