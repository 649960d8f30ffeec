"""Reads the plant's files again once they have changed. Bad ones leave the old in force."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import structlog

from rollplan.config.files import read_bytes
from rollplan.config.plant_folder import load_plant
from rollplan.config.sheets.workbooks import is_workbook
from rollplan.daemon.intake.edits.plant_edits import adopt
from rollplan.daemon.intake.saved_files import (
    STILL,
    UNFINISHED,
    Marks,
    being_written,
    looks_whole,
    marks_of,
)
from rollplan.daemon.storage.journal import Journal
from rollplan.heuristics.methods.catalogue import method_for
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.errors import InputError
from rollplan.models.problem import Problem

log = structlog.get_logger()

_AGAIN = 5.0


class PlantWatch:
    """Watches the plant's files for changes. What is saved counts, even if the file is still open.

    `marks` are those of the files from before they were read.
    """

    def __init__(
        self, path: Path, marks: Marks, journal: Journal, policy: Policy, timer: Callable[[], float]
    ) -> None:
        self._path, self._journal, self._policy, self._timer = path, journal, policy, timer
        self._seen: tuple[Marks, float] = marks, timer()
        self._read: Marks | None = marks
        self._in_force = marks
        self._line_counts: dict[Path, int] = {}
        """Of the files in force."""
        self._refused_at: int | None = None
        """The last event, where it was the history that refused them."""
        self._next_try = 0.0
        self._unfinished: list[Path] = []
        self.faults: tuple[str, ...] = ()
        """Why the files on disk are not in force."""
        with suppress(InputError):
            self._line_counts = {file: _line_count(read_bytes(file)) for file in marks}

    def troubles(self) -> list[str]:
        waiting = [
            f"{file.name} is open in another program and may not be whole yet; it is read once it "
            f"is closed, or has stayed the same for {UNFINISHED:g} s"
            for file in self._unfinished
        ]
        return [f"The plant's files are not in force: {x}" for x in waiting or self.faults[:5]]

    def tick(self) -> None:
        marks, now = marks_of(self._path), self._timer()
        if marks != self._seen[0]:
            self._seen, self._next_try, self._unfinished = (marks, now), now + STILL, []
        if now < self._next_try:
            return
        if self._refused_at is not None and self._refused_at != self._journal.current().last_event:
            self._read = None
        if marks == self._read:
            return
        self._refused_at, self._unfinished = None, []
        try:
            self._take(marks, overdue=now - self._seen[1] >= UNFINISHED)
        except InputError as error:
            if error.faults != self.faults:
                log.error("plant_files_refused", reasons=error.faults[:5])
            self.faults, self._next_try = error.faults, now + _AGAIN

    def _take(self, marks: Marks, *, overdue: bool) -> None:
        """A file that cannot be opened, as when a program has locked it, is tried again."""
        contents = {file: read_bytes(file) for file in marks}
        if not overdue:
            self._unfinished = [
                file
                for file, content in contents.items()
                if marks[file] != self._in_force.get(file) and self._cut_short(file, content)
            ]
        if self._unfinished:
            return
        last_event = self._journal.current().last_event
        try:
            plant = load_plant(self._path)
            if marks_of(self._path) != marks:
                return
            method_for(Problem.of(plant), self._policy.method, self._policy.settings)
            self._refused_at = last_event
            adopt(self._journal, plant, "plant")
        except InputError:
            self._read = marks
            raise
        self._read = self._in_force = marks
        self._line_counts = {file: _line_count(content) for file, content in contents.items()}
        self._refused_at, self.faults = None, ()
        log.info("plant_files_read", notes=[*plant.notes, *map(str, plant.set_aside[:5])])

    def _cut_short(self, file: Path, content: bytes) -> bool:
        """An export that has stalled halfway would cancel the orders that it has yet to write."""
        shorter = _line_count(content) < self._line_counts.get(file, 0)
        return (shorter or not looks_whole(file.name, content)) and being_written(file)


def _line_count(content: bytes) -> int:
    return 0 if is_workbook(content) else content.count(b"\n")
