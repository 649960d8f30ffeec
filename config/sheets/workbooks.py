"""Reads xlsx, xls and ods, under a cap on memory and time."""

import io
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic
from zipfile import BadZipFile, ZipFile

from rollplan.config import limits
from rollplan.config.sheets.sheet import Sheet
from rollplan.models.amounts import counted
from rollplan.models.errors import InputError


def is_workbook(content: bytes) -> bool:
    """By its first bytes, because an export's ending may say anything."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, place: str) -> list[Sheet]:
    if content.startswith(b"PK"):
        try:
            with ZipFile(io.BytesIO(content)) as archive:
                size = sum(part.file_size for part in archive.infolist())
        except (BadZipFile, NotImplementedError, ValueError):
            raise InputError(f"{place}: the workbook is damaged, or was cut short") from None
        if size > limits.UNPACKED_BYTES:
            raise InputError(
                f"{place}: unpacks to {size / 1e6:,.0f} MB, and the most that is read is "
                f"{limits.UNPACKED_BYTES / 1e6:,.0f} MB"
            )
    found = pickle.loads(_unpacked(content, place))
    if isinstance(found, str):
        raise InputError(f"{place}: {found}")
    return [
        Sheet(own := f"{place}, sheet {name}", name, rows, "", _worked_out(own, count), *layout)
        for name, rows, count, *layout in found
    ]


def _worked_out(place: str, count: int) -> tuple[str, ...]:
    note = f"{place}: saved without a value, and worked out here: {counted(count, 'formula')}."
    return (note,) if count else ()


def _unpacked(content: bytes, place: str) -> bytes:
    import psutil

    most = limits.ROWS, limits.CELLS, limits.WORKBOOK_MEMORY
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), *map(str, most)]
    end, cells = monotonic() + limits.WORKBOOK_SECONDS, None
    with TemporaryFile() as given:
        given.write(content)
        given.seek(0)
        with subprocess.Popen(
            command, stdin=given, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as reader:
            try:
                while cells is None and monotonic() < end:
                    with suppress(psutil.Error):  # On Windows the reader is a launcher's child.
                        family = (own := psutil.Process(reader.pid)), *own.children()
                        if max(each.memory_info().rss for each in family) > most[-1]:
                            break
                    with suppress(subprocess.TimeoutExpired):
                        cells = reader.communicate(timeout=0.1)[0]
            finally:
                reader.kill()
    if cells is None or reader.returncode:
        raise InputError(
            f"{place}: cannot be read in {limits.WORKBOOK_SECONDS} s and "
            f"{limits.WORKBOOK_MEMORY / 1e9:g} GB of memory; look for a stray cell far from the "
            "table, or save the table as CSV"
        )
    return cells
