"""Decides whether a stock count already holds the shipments that an export of orders shows.

The two files of one morning describe the same moment, in whichever order they come. So a count of
the hours before an export holds what that export shows as shipped, unless it came just after the
export before, as its other half.
"""

import json
from dataclasses import asdict, dataclass

from rollplan.daemon.storage.store import Records

_SETTING, _MINUTE = "daily round", 60_000_000
_SAME_ROUND, _JUST_AFTER = 12 * 60 * _MINUTE, 10 * _MINUTE


@dataclass
class DailyRound:
    """The last export and the counts since. Times are the ledger's."""

    export: int = 0
    digest: str = ""
    period: int = 1
    has_count: bool = True
    """Whether its count came before it."""
    first_count: int = 0
    last_count: int = 0
    event: int = 0
    """The export's last."""
    count_file: str = ""
    """What tells the last count, if that was a file and still stands."""

    @classmethod
    def load(cls, records: Records) -> "DailyRound":
        return cls(**json.loads(records.settings(_SETTING).get(_SETTING, "{}")))

    def held_from(self, now: int) -> int:
        """A count after this moment holds what an export of `now` shows."""
        boundary, count = self.export, self.first_count
        if count and not self.has_count and count - boundary <= max(_JUST_AFTER, now - count):
            boundary = max(boundary, count)
        return max(now - _SAME_ROUND, boundary + 1)

    def note_export(self, records: Records, now: int, digest: str, period: int, event: int) -> None:
        after = DailyRound(now, digest, period, self.last_count > self.held_from(now), event=event)
        records.set({_SETTING: json.dumps(asdict(after))})

    def note_count(self, records: Records, now: int) -> None:
        self.first_count, self.last_count = self.first_count or now, now
        self.note_count_file(records, "")

    def note_count_file(self, records: Records, mark: str) -> None:
        self.count_file = mark
        records.set({_SETTING: json.dumps(asdict(self))})
