"""Tells whether a file that another program writes is ready to be read."""

import sys
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeAlias

import psutil

from rollplan.config.plant_folder import plant_files
from rollplan.models.errors import InputError

STILL = 3.0
"""The seconds for which a file must have stayed the same."""
UNFINISHED = 30.0
"""The same, for one that looks cut short."""

Signature: TypeAlias = tuple[int, int]
Marks: TypeAlias = dict[Path, Signature]


def marks_of(path: Path) -> Marks:
    try:
        return {file: signature(file) for file in plant_files(path)}
    except (InputError, OSError):
        return {}


def signature(path: Path) -> Signature:
    found = path.stat()
    return found.st_mtime_ns, found.st_size


def looks_whole(name: str, content: bytes) -> bool:
    if content.startswith(b"PK"):
        return b"PK\x05\x06" in content[-70_000:]
    if name.lower().endswith(".json"):
        return content.rstrip(b"\0 \t\r\n").endswith(b"]")
    return content.startswith(b"\xd0\xcf") or content.rstrip(b"\0").endswith((b"\n", b"\r"))


def being_written(path: Path) -> bool:
    """As far as this machine shows: other users' and other machines' programs stay unseen."""
    if sys.platform == "win32":
        try:
            path.rename(path)
        except OSError:
            return True
        return False
    wanted = str(path.resolve())
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if any(
                f.path == wanted and getattr(f, "mode", "w") != "r" for f in process.open_files()
            ):
                return True
    return False


def free_name(folder: Path, file: Path, mark: str = "") -> Path:
    """For the file in that folder, with a number if need be."""
    stem = file.stem.encode(errors="replace")[:180].decode(errors="ignore") + mark
    names = (folder / f"{stem}{f' ({n})' * (n > 1)}{file.suffix}" for n in count(1))
    return next(name for name in names if not name.exists())
