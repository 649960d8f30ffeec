"""What has been reported for a period, beside what its plan still has."""

import json
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime

from rollplan.daemon.storage.journal import CurrentState
from rollplan.daemon.storage.store import Records, StoredEntry
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.replanning.under_way import done_by
from rollplan.models import events as ev
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run, makeable
from rollplan.models.working_time.steps import DAY

_SENT, _KEPT = "days_reported", 30
_TYPES = "produced", "scrapped", "not_made", "shipped", "reversed"


@dataclass
class Row:
    """One item on one resource, or one order line's shipment."""

    reported: float = 0.0
    """Made, or shipped."""
    scrapped: float = 0.0
    planned: float = 0.0
    """On top of what has been reported."""
    expected: float = 0.0
    """What of that should be done by tonight, and has not been answered for by a table."""
    runs: list[Run] = field(default_factory=list)
    """Those that are still planned."""
    reports: list[StoredEntry] = field(default_factory=list)

    @property
    def suggested(self) -> float:
        return self.reported + self.expected


class DaySheet:
    """A period's rows. Each resource's are in the order in which their work ends."""

    def __init__(
        self, records: Records, current: CurrentState, period: int, now: datetime | None
    ) -> None:
        """`now` is None in a simulated plant, where a report's time says nothing of its period."""
        calendar = current.plant.calendar
        self.period, self._current = period, current
        self._until = self._end = calendar.ends(period)
        if now and calendar.length > DAY:
            today = calendar.day_of(max(now, calendar.begins(period)))
            if today < calendar.due_date(period):
                self._until = calendar.instant(today, ending=True)
        self.is_whole = self._until == self._end
        """False for a week of which some working days are still to come."""
        sent = _sent(records).get(str(period))
        self._sent = datetime.fromisoformat(sent) if sent else None
        self.sent = bool(self._sent and self._sent >= self._until)
        """A table has answered for all of it, so what it lacks of the plan was not done."""
        self.made: dict[tuple[str, str], Row] = defaultdict(Row)
        self.shipped: dict[LineKey, Row] = defaultdict(Row)
        reports = self._standing(records, simulated=now is None)
        for report in reports:
            self._add(report)
        if period == current.state.period:
            plan = current.plan
        elif version := records.versions.last_for(period):
            since = (x.entry.event for x in reports if x.number > version.last_event)
            plan = remaining_plan(current.plant, version.plan, since)
        else:
            plan = None
        if plan:
            self._add_the_rest(plan)

    def note_as_sent(self, records: Records) -> None:
        sent = _sent(records) | {str(self.period): self._until.isoformat()}
        records.set({_SENT: json.dumps({key: sent[key] for key in sorted(sent, key=int)[-_KEPT:]})})

    @property
    def is_missing(self) -> bool:
        """It had work, and none of that has been reported."""
        return bool(self.made) and not (self.sent or any(x.reports for x in self.made.values()))

    def _standing(self, records: Records, *, simulated: bool) -> list[StoredEntry]:
        """The period's reports that have not been reversed, whenever they came."""
        found = records.events(records.last_event_before(self.period), types=_TYPES)
        undone: set[int] = set()
        for number, event in reversed(found):
            if isinstance(event, ev.Reversed):
                undone.update(() if number in undone else event.numbers)
                undone.add(number)
        stored = records.entries(number for number, _ in found if number not in undone)
        period_at, names = self._current.plant.calendar.period_at, records.ledger.names
        return [
            each._replace(entry=replace(each.entry, event=names.now(each.entry.event, number)))
            for number, each in sorted(stored.items())
            if self.period
            == (each.period if simulated else min(each.period, max(1, period_at(each.entry.at))))
        ]

    def _add(self, report: StoredEntry) -> None:
        match report.entry.event:
            case ev.Produced(resource, item, units):
                (row := self.made[resource, item]).reported += units
            case ev.Scrapped(resource, item, units):
                (row := self.made[resource, item]).scrapped += units
            case ev.Shipped(order, line, item, units, implied=False):
                (row := self.shipped[order, line, item]).reported += units
            case ev.NotMade(resource, item):
                self.made.setdefault((resource, item), Row())  # So that it can be corrected.
                return
            case _:
                return
        row.reports.append(report)

    def _add_the_rest(self, plan: Plan) -> None:
        plant, lines = self._current.plant, self._current.state.orders
        for run in sorted(plan.runs, key=lambda run: (run.slot, run.item)):  # As on paper.
            if run.period == self.period and run.quantity and makeable(plant, run):
                row = self.made.pop((run.resource, run.item), Row())
                row.planned += run.quantity
                row.expected += max(0.0, self._done(run, self._until) - self._done(run, self._sent))
                row.runs.append(run)
                self.made[run.resource, run.item] = row
        for each in sorted(plan.shipments, key=lambda each: each.key):
            if each.period == self.period and each.key in lines:
                row = self.shipped[each.key]
                row.planned = min(row.planned + each.quantity, lines[each.key].open)
                row.expected = row.planned * (self.is_whole and not self.sent)

    def _done(self, run: Run, moment: datetime | None) -> float:
        if moment is None:
            return 0.0
        return run.quantity if moment >= self._end else done_by(self._current.plant, run, moment)


def is_last_period_missing(records: Records, current: CurrentState, now: datetime | None) -> bool:
    """Only in a plant that sends tables. Another may keep its books by exports alone."""
    last = current.state.period - 1
    return (
        bool(now and last and _sent(records)) and DaySheet(records, current, last, now).is_missing
    )


def _sent(records: Records) -> dict[str, str]:
    """By period: the moment up to which a table has answered for it."""
    return dict(json.loads(records.settings(_SENT).get(_SENT, "{}")))
