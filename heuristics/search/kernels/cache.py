"""The folders in which compiled kernels are kept, and their repair after a power cut."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile

import numba
from filelock import FileLock
from llvmlite.binding import get_host_cpu_name
from platformdirs import user_cache_path

_LONGEST_COMPILE = 600


@cache
def cache_folder(module: str) -> Path:
    """The folder for a module's kernels, which is named for the sources of all of its kind.

    numba itself notices only a change to a kernel's own file. The name also tells apart the
    compilers and processors whose code numba would not load, so that a full folder means no wait.
    """
    shared, family = Path(__file__).parent, Path(str(sys.modules[module].__file__)).parent
    paths = [*sorted(shared.glob("*.py")), *sorted(family.glob("*.py"))]
    compiler = f"{sys.version_info[:2]} {numba.__version__} {get_host_cpu_name()}".encode()
    sources = compiler + b"".join(path.read_bytes() for path in paths)
    root = Path(numba.config.CACHE_DIR or user_cache_path("rollplan", appauthor=False))
    return root / f"{family.parent.name}-{hashlib.sha256(sources).hexdigest()[:12]}"


def is_intact(folder: Path) -> bool:
    """Whether it is as its last user left it. This does not wait for one who is at work there."""
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder)
    except OSError:
        return False


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@contextmanager
def vetted(folder: Path) -> Iterator[bool]:
    """Empties the folder unless it is as its last user left it. Gives whether it may be used.

    numba would run damaged machine code, so it is not enough to catch what fails to load.
    Processes take turns, and so the second finds what the first has compiled.
    """
    seal = folder / "checksum"
    with ExitStack() as turn:
        with suppress(OSError):  # The folder may be read-only.
            turn.enter_context(FileLock(folder / "lock", _LONGEST_COMPILE))
        before = None
        with suppress(OSError):
            before = _checksum(folder)
            if not seal.is_file() or seal.read_bytes() != before:
                before = None
                for file in _files(folder):
                    file.unlink()
                before = b""
        try:
            yield before is not None
        finally:
            with suppress(OSError):
                if before is not None and (after := _checksum(folder)) != before:
                    seal.write_bytes(after)


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ic]"))


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, _files(folder)))).hexdigest().encode()
