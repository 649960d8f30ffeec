"""The scenario that describes the running plant."""

from rollplan.config.files import Settings
from rollplan.daemon.storage.journal import Journal


class FittedScenario:
    """A scenario's content, for `Scenario.load` with the present state."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def content(self) -> Settings:
        return {"like": "typical"}
