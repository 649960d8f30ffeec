"""The files of the inbox that wait for somebody to say that they are right."""

from contextlib import suppress
from pathlib import Path

from rollplan.daemon.intake.saved_files import free_name
from rollplan.language.choice import as_configured
from rollplan.models.errors import InputError

FOLDER = "waiting"
_HOW = (
    "If it is right, confirm it on the page, or put it back in the inbox with the word confirmed "
    "in its name. A newer complete file takes its place."
)


class WaitingFiles:
    """Each lies beside a report, whose first line is its table and whose second is the reason."""

    def __init__(self, inbox: Path) -> None:
        self._inbox, self._folder = inbox, inbox / FOLDER

    @staticmethod
    def report(table: str, reason: InputError) -> bytes:
        return f"{table}\n{' '.join(str(reason).split())}\n{_HOW}".encode(errors="replace")

    def listed(self) -> dict[str, tuple[str, str]]:
        """By name: its table, and why it waits."""
        found = {}
        with suppress(OSError):
            for path in sorted(self._folder.iterdir()):
                with suppress(OSError, ValueError):
                    table, reason, *_ = _report_of(path).read_text("utf-8").splitlines()
                    found[path.name] = table, reason
        return found

    def confirm(self, name: str) -> bool:
        """Puts it back in the inbox. False if no such file waits."""
        if name not in self.listed():
            return False
        path = self._folder / name
        try:
            path.rename(free_name(self._inbox, path, " confirmed"))
            _report_of(path).unlink()
        except OSError as error:
            raise InputError(f"{path}: cannot be moved ({error.strerror})") from None
        return True

    def supersede(self, table: str, newer: str) -> None:
        """Confirming an old export after a newer one would put the books back."""
        for path in (self._folder / name for name, x in self.listed().items() if x[0] == table):
            with suppress(OSError):
                (refused := self._inbox / "refused").mkdir(exist_ok=True)
                path.rename(target := free_name(refused, path))
                _report_of(path).unlink()
                text = as_configured(f"It was not confirmed, and {newer} has taken its place.\n")
                _report_of(target).write_bytes(text.encode(errors="replace"))


def _report_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.txt")
