"""The scenario that describes the running plant."""

from copy import deepcopy
from threading import Lock
from typing import NamedTuple

import structlog

from rollplan.config.files import Settings
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.twin.stored_history import latest_history
from rollplan.models.plant import Plant
from rollplan.reports.content.fit import basis
from rollplan.simulator.fitting.figures import Fit
from rollplan.simulator.scenarios import Scenario

log = structlog.get_logger()

MOST_EVENTS = 30_000
"""Only the latest are read, so that a fit takes no longer as the history grows."""
_NOTHING = Fit((), (), 0, False)


class _Fitted(NamedTuple):
    """A fit, with the plant and the open period for which it was made."""

    plant: Plant
    period: int
    fit: Fit


class FittedScenario:
    """A scenario's content, for `Scenario.load` with the present state.

    It is fitted when first asked for in a period, or after the plant's files have changed. It reads
    the database by itself, and so holds up no write.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal, self._lock = journal, Lock()
        self._latest: _Fitted | None = None

    def content(self) -> Settings:
        return deepcopy(self._fit().content())

    def basis(self) -> str:
        """What it rests on, for a planner."""
        return basis(self._fit())

    def _fit(self) -> Fit:
        from rollplan.simulator.fitting.fit import fit  # SciPy takes a moment to load.

        current = self._journal.current()
        plant, state, period = current.plant, current.state, current.state.period
        with self._lock:
            if (old := self._latest) and old.plant is plant and old.period >= period:
                return old.fit
            try:
                found = fit(latest_history(self._journal.store.database, plant, MOST_EVENTS), state)
                Scenario.load(found.content(), plant, state)
            except DatabaseUnavailable:
                raise
            except Exception:  # What-ifs and chances can go on with the default.
                log.exception("fit_failed")
                found = _NOTHING
            self._latest = _Fitted(plant, period, found)
            return found
