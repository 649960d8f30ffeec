"""A plant that is being set up. Nothing is written until the planner says so."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Lock

from rollplan.config.names import fold
from rollplan.config.plant_folder import load_plant, settings_file
from rollplan.daemon.intake.saved_files import Marks, marks_of, signature
from rollplan.daemon.storage.journal import real_time
from rollplan.daemon.web.setup.answers import Answers
from rollplan.daemon.web.setup.files import GivenFiles
from rollplan.daemon.web.setup.review import Review, review_of
from rollplan.daemon.web.setup.writing import write_plant
from rollplan.language import _
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant


class Draft:
    """The files and the answers so far. Hold `lock` while using them.

    `vet` raises InputError for a plant that this daemon could not run.
    """

    def __init__(
        self,
        folder: Path,
        vet: Callable[[Plant], object] = lambda plant: None,
        clock: Callable[[], datetime] = real_time,
    ) -> None:
        self.folder, self._vet, self._clock = folder, vet, clock
        self.files, self.answers, self.lock = GivenFiles(folder), Answers(), Lock()
        self.written = False
        self._tried: Marks = marks_of(folder)

    def review(self) -> Review:
        return review_of(self.folder, self.files.listed(), self.answers, self._clock(), self._vet)

    def in_the_way(self, review: Review) -> dict[Path, str]:
        """The folder's files that dropped ones would replace, each with a mark of its version.

        The planner agrees by answering with the mark, so a later save has to be agreed to again.
        """
        there = self.files.in_folder()
        names = [file.name for file in review.files] if review.is_whole else review.to_write
        paths = (there.get(fold(name)) for name in names if review.to_write)
        return {path: "{}-{}".format(*signature(path)) for path in paths if path}

    def write(self) -> None:
        if self.written:
            return
        review = self.review()
        if self.folder.is_dir() and (other := settings_file(self.folder)):
            fault = _("{name} has been put in the folder meanwhile. Mend it, or take it away.")
            raise InputError(fault.format(name=other.name))
        if not review.plant:
            raise InputError(_("Nothing was written. First put right what is listed above."))
        in_the_way = self.in_the_way(review)
        for path, mark in in_the_way.items():
            if self.answers[f"replace.{path.name}"] != mark:
                fault = _("Nothing was written. The folder has another {name}.")
                raise InputError(fault.format(name=path.name))
        write_plant(self.folder, review.to_write, list(in_the_way))
        self.written = True

    def is_done(self) -> bool:
        """Also where a plant has come into the folder by other means."""
        if not self.lock.acquire(blocking=False):
            return False
        try:
            if not self.written and (marks := marks_of(self.folder)) != self._tried:
                self._tried = marks
                with suppress(InputError):
                    self._vet(load_plant(self.folder))
                    self.written = True
            return self.written
        finally:
            self.lock.release()
