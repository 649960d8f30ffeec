"""A folder into which an ERP drops files. Each ends up under done, refused or waiting.

A file's receipt is stored with what the file changes, and kept until the file has been moved. So a
file that stays, after a crash or because it cannot be moved, is not applied again.
"""

import hashlib
import json
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event

import structlog

from rollplan.config.files import read_bytes, remove_drafts
from rollplan.daemon.intake.confirmation import Unconfirmed
from rollplan.daemon.intake.saved_files import (
    STILL,
    UNFINISHED,
    Signature,
    being_written,
    free_name,
    looks_whole,
    signature,
)
from rollplan.daemon.intake.uploads import read_dropped
from rollplan.daemon.intake.waiting_files import FOLDER, WaitingFiles
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.storage.inbox_receipts import InboxReceipt
from rollplan.daemon.storage.journal import Journal
from rollplan.language.choice import as_configured
from rollplan.models.errors import InputError
from rollplan.reports.data_files.writing import write_file

log = structlog.get_logger()

_HOLDS_UP, _AGAIN = 300.0, 5.0
_FOLDERS = "done", "refused", FOLDER
_DRAFTS = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".ini", ".db")


@dataclass
class _Drop:
    """A file in the inbox, for as long as it stays the same."""

    path: Path
    signature: Signature
    since: float
    receipt: InboxReceipt | None = None
    next_move: float = 0.0
    trouble: str | None = None


class Inbox:
    """Takes each file that is dropped in a folder, once it is whole."""

    def __init__(
        self, folder: Path, journal: Journal, stop: Event, timer: Callable[[], float]
    ) -> None:
        self._folder, self._journal, self._stop, self._timer = folder, journal, stop, timer
        self._drops: dict[Path, _Drop] = {}
        self._tidied = False
        self.refused = 0
        self.waiting = WaitingFiles(folder)

    def troubles(self) -> list[str]:
        """One for each file that is stuck."""
        found = (f"The inbox: {x.path.name} {x.trouble}" for x in self._drops.values() if x.trouble)
        return [text.encode(errors="replace").decode() for text in found]

    def tick(self) -> None:
        if not self._tidied:
            self._tidied = True
            for name in _FOLDERS:
                remove_drafts(self._folder / name)
        now = self._timer()
        self._look(now)
        for drop in sorted(self._drops.values(), key=lambda x: (x.signature, x.path)):
            if self._stop.is_set():
                return
            drop.receipt = drop.receipt or self._consider(drop, now - drop.since)
            if drop.receipt is None:
                if now - drop.since < _HOLDS_UP:  # A later file must not overtake it.
                    return
            elif now >= drop.next_move:
                drop.next_move = now + _AGAIN
                self._move(drop, drop.receipt)

    def _look(self, now: float) -> None:
        paths, drops = list(self._folder.iterdir()), {}
        for path in paths:
            with suppress(OSError):
                if (
                    path.is_file()
                    and path.name[0] not in ".~"
                    and path.name not in _FOLDERS
                    and path.suffix.lower() not in _DRAFTS
                ):
                    found, known = signature(path), self._drops.get(path)
                    same = known and known.signature == found
                    drops[path] = known if known and same else _Drop(path, found, now)
        self._drops = drops
        if paths:  # A folder with nothing at all in it may be a share that is not mounted.
            with self._journal.store.reading() as records:
                gone = records.inbox.names() - {path.name for path in paths}
            self._forget(gone)

    def _forget(self, names: Collection[str]) -> None:
        if names:
            with self._journal.store.writing() as records:
                for name in names:
                    records.inbox.forget(name)

    def _consider(self, drop: _Drop, waited: float) -> InboxReceipt | None:
        """None where it has to wait."""
        if waited < STILL:
            return None
        if being_written(drop.path):
            if waited >= UNFINISHED:
                _stuck(
                    drop,
                    "file_open",
                    "is open in another program, and is not taken until it is closed",
                )
            return None
        try:
            content = read_bytes(drop.path)
        except InputError as error:
            return self._refusal(drop.path.name, "", error) if _unchanged(drop) else None
        if _unchanged(drop) and (waited >= UNFINISHED or looks_whole(drop.path.name, content)):
            mark = f"{hashlib.sha256(content).hexdigest()} at {drop.signature[0]}"
            return self._take(drop.path.name, mark, content)
        return None

    def _take(self, name: str, mark: str, content: bytes) -> InboxReceipt:
        with self._journal.store.reading() as records:
            if receipt := records.inbox.get(name, mark):
                return receipt
        table = ""
        try:
            table, take = read_dropped(self._journal, name, content)
            with self._journal.writing() as records:
                if receipt := records.inbox.get(name, mark):  # Another daemon led until just now.
                    return receipt
                outcome = {key: x for key, x in take().items() if key != "changes"}
                report = json.dumps(outcome, indent=1, ensure_ascii=False)
                receipt = InboxReceipt(mark, True, report.encode(errors="replace"))
                records.inbox.put(name, receipt)
        except DatabaseUnavailable:
            raise
        except Exception as error:
            if isinstance(error, Unconfirmed):
                log.warning("file_waits", file=name, reason=str(error))
                receipt = InboxReceipt(mark, False, self.waiting.report(table, error), waits=True)
            else:
                receipt = self._refusal(name, mark, error)
            with self._journal.store.writing() as records:  # Later, it might no longer be refused.
                records.inbox.put(name, receipt)
            return receipt
        if table in self._journal.plant.exports.inbox.complete:
            self.waiting.supersede(table, name)
        counts = {key: len(x) if isinstance(x, list) else x for key, x in outcome.items()}
        odd = counts.get("set_aside") or counts.get("seen_before") or counts.get("warnings")
        (log.warning if odd else log.info)("file_taken", file=name, **counts)
        return receipt

    def _refusal(self, name: str, mark: str, error: Exception) -> InboxReceipt:
        reasons = error.faults if isinstance(error, InputError) else (repr(error),)
        self.refused += 1
        log.error("file_refused", file=name, reasons=reasons[:5])
        return InboxReceipt(mark, False, "\n".join(reasons).encode(errors="replace"))

    def _move(self, drop: _Drop, receipt: InboxReceipt) -> None:
        fate = FOLDER if receipt.waits else "done" if receipt.taken else "refused"
        path, folder = drop.path, self._folder / fate
        try:
            folder.mkdir(exist_ok=True)
            target = free_name(folder, path)
            write_file(report := target.with_name(f"{target.name}.txt"), _as_read(receipt) + b"\n")
            try:
                if not _unchanged(drop):  # What has taken its place has yet to be read.
                    return
                path.rename(target)
            finally:
                if not target.exists():
                    report.unlink()
        except (OSError, InputError) as error:
            _stuck(
                drop,
                "file_not_moved",
                f"was {'taken' if receipt.taken else 'refused'}, but cannot be moved ({error}); "
                f"see that the daemon can write to the folders {self._folder} and {folder}",
            )
            return
        self._drops = {other: x for other, x in self._drops.items() if other != path}
        self._forget([path.name])


def _as_read(receipt: InboxReceipt) -> bytes:
    """In the setting's language. JSON stays English, as do the two lines that are read back."""
    if receipt.taken:
        return receipt.report
    lines = receipt.report.decode().split("\n")
    kept = lines[:2] if receipt.waits else []
    said = [as_configured(line) for line in lines[receipt.waits :]]
    return "\n".join([*kept, *(line for line in said if line not in kept)]).encode()


def _unchanged(drop: _Drop) -> bool:
    try:
        return signature(drop.path) == drop.signature
    except OSError:
        return False


def _stuck(drop: _Drop, event: str, trouble: str) -> None:
    if trouble != drop.trouble:
        log.error(event, file=drop.path.name, reason=trouble)
    drop.trouble = trouble
