"""The calendars that a plant has had. An event's period numbers are those of its own."""

from pydantic import TypeAdapter

from rollplan.daemon.storage.store import Records
from rollplan.models.working_time.calendar import Calendar

_SETTING, _KEPT = "earlier_calendars", 100
_STORED = TypeAdapter(list[tuple[int, Calendar]])


class EarlierCalendars:
    """Each with the number of the last event that was recorded under it, the oldest first."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._found = _STORED.validate_json(records.settings(_SETTING).get(_SETTING, "[]"))

    def add(self, calendar: Calendar, last_event: int) -> None:
        self._found = [*self._found, (last_event, calendar)][-_KEPT:]
        self._records.set({_SETTING: _STORED.dump_json(self._found).decode()})

    def of(self, event: int) -> Calendar | None:
        """None for an event of the present calendar."""
        return next((calendar for last, calendar in self._found if event <= last), None)
