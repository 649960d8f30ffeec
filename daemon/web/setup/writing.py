"""Writes a plant's files, all or none, and over no other."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from rollplan.daemon.intake.saved_files import free_name
from rollplan.models.errors import InputError

KEPT_IN = "replaced"


def write_plant(folder: Path, files: Mapping[str, bytes], replaced: list[Path]) -> None:
    """The `replaced` are first moved to a folder of their own, so that nothing is lost."""
    try:
        with ExitStack() as undo:
            for each in *reversed(folder.parents), folder, folder / "inbox":
                _make_folder(each, undo)
            for old in replaced:
                _make_folder(folder / KEPT_IN, undo)
                undo.callback(old.rename(free_name(folder / KEPT_IN, old)).rename, old)
            for name, content in files.items():
                with (folder / name).open("xb") as file:
                    undo.callback((folder / name).unlink)
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            undo.pop_all()
    except OSError as error:
        place = error.filename or folder
        raise InputError(f"{place}: cannot be written ({error.strerror})") from None


def _make_folder(path: Path, undo: ExitStack) -> None:
    def remove() -> None:
        with suppress(OSError):
            path.rmdir()

    if not path.is_dir():
        path.mkdir()
        undo.callback(remove)
