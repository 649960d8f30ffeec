"""What the latest plan changed on each resource and in each period, and why."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rollplan.language import N_, _
from rollplan.models import events as ev
from rollplan.models.changes import Change, Changes
from rollplan.models.plan import Run
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.floor_reports import describe_event
from rollplan.reports.content.formatting import units

_TRIGGERS = {
    "start": N_("The daemon started."),
    "period": N_("A new period began."),
    "request": N_("A replan was asked for."),
    "pin": N_("Work was pinned or unpinned."),
    "move": N_("A planner moved work."),
    "undo": N_("A move was undone."),
    "plant_changed": N_("The plant's files changed."),
    "forecast": N_("The forecast changed."),
    "correction": N_("The books were corrected."),
}
"""The others are told by their events."""
_ROUTINE = ev.Produced, ev.Shipped, ev.ChangedOver


class Note(NamedTuple):
    """One item's change in one lane of the chart."""

    more: bool
    what: str
    why: str


class PlanChanges:
    """`events` came between the last plan and this one, and `undone` was left of closed periods."""

    def __init__(
        self,
        board: Board,
        changes: Changes,
        triggers: Iterable[str],
        events: Sequence[ev.Event],
        undone: Iterable[Run],
    ) -> None:
        self._board, self.share = board, changes.share
        self.triggers = [_(_TRIGGERS[name]) for name in triggers if name in _TRIGGERS]
        self._of_item = {
            run.item: _("not reported as made on {day}").format(day=board.name(run.period))
            for run in undone
        }
        self._of_resource: dict[str, str] = {}
        self.news = list(dict.fromkeys(filter(None, map(self._note_event, events))))
        self._entries: dict[str, list[Change]] = defaultdict(list)
        self._lanes: dict[tuple[str, int], list[Change]] = defaultdict(list)
        for change in changes.entries:
            self._entries[change.item].append(change)
            self._lanes[change.resource, change.period].append(change)

    def _note_event(self, event: ev.Event) -> str | None:
        if isinstance(event, _ROUTINE) or not (text := describe_event(event)):
            return None
        if item := getattr(event, "item", None) or getattr(getattr(event, "line", 0), "item", None):
            self._of_item[item] = text
        elif resource := getattr(event, "resource", None):
            self._of_resource[resource] = text
        return text

    def has_more(self, slot: Slot) -> bool:
        """Whether it makes an item of which its lane has more than in the last plan."""
        items = {run.item for run in slot.runs}
        own = self._lanes.get((slot.first.resource, slot.first.period), ())
        return any(x.after > x.before and x.item in items for x in own)

    def notes(self, resource: str, period: int) -> list[Note]:
        """Those with a reason come first."""
        found = map(self._note, self._lanes.get((resource, period), ()))
        return sorted(found, key=lambda note: (not note.why, not note.more))

    def _note(self, change: Change) -> Note:
        more = change.after > change.before
        opposite = (x for x in self._entries[change.item] if (x.after > x.before) != more)
        other = min(opposite, key=lambda x: abs(x.period - change.period), default=None)
        if other:
            what = (
                _("{units} {item} from {resource}, {day}")
                if more
                else _("{units} {item} to {resource}, {day}")
            )
        else:
            what = _("{units} more {item}") if more else _("{units} fewer {item}")
        what = what.format(
            units=units(abs(change.after - change.before)),
            item=self._board.described(change.item),
            resource=other and other.resource,
            day=other and self._board.name(other.period),
        )
        left = other.resource if more and other else change.resource
        return Note(more, what, self._of_item.get(change.item) or self._of_resource.get(left, ""))
