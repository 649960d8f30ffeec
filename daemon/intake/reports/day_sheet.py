"""What has been reported for a period, beside what its plan still has."""

import json
from collections import defaultdict
from dataclasses import dataclass, field, replace

from rollplan.daemon.storage.journal import CurrentState
from rollplan.daemon.storage.store import Records, StoredEntry
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run, makeable

_SENT, _KEPT = "days_reported", 30
_TYPES = "produced", "scrapped", "shipped", "reversed"


@dataclass
class Row:
    """One item on one resource, or one order line's shipment."""

    reported: float = 0.0
    """Made, or shipped."""
    scrapped: float = 0.0
    planned: float = 0.0
    """On top of what has been reported."""
    runs: list[Run] = field(default_factory=list)
    """Those that are still planned."""
    reports: list[StoredEntry] = field(default_factory=list)


class DaySheet:
    """A period's rows. Each resource's are in the order in which their work ends."""

    def __init__(
        self, records: Records, current: CurrentState, period: int, *, simulated: bool = False
    ) -> None:
        """In a `simulated` plant, a report's time says nothing of its period."""
        self.period, self._current = period, current
        self.sent = period in _sent(records)
        """The whole period has been reported, so what it lacks of the plan was not done."""
        self.made: dict[tuple[str, str], Row] = defaultdict(Row)
        self.shipped: dict[LineKey, Row] = defaultdict(Row)
        reports = self._standing(records, simulated)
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

    def suggested(self, row: Row) -> float:
        return round(row.reported + (0 if self.sent else row.planned), 4)

    @property
    def is_missing(self) -> bool:
        """It had work, and none of that has been reported."""
        return bool(self.made) and not (self.sent or any(x.reports for x in self.made.values()))

    def _standing(self, records: Records, simulated: bool) -> list[StoredEntry]:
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
            case _:
                return
        row.reports.append(report)

    def _add_the_rest(self, plan: Plan) -> None:
        plant, lines = self._current.plant, self._current.state.orders
        for run in sorted(plan.runs, key=lambda run: run.slot):
            if run.period == self.period and run.quantity and makeable(plant, run):
                row = self.made.pop((run.resource, run.item), Row())
                row.planned += run.quantity
                row.runs.append(run)
                self.made[run.resource, run.item] = row
        for each in sorted(plan.shipments, key=lambda each: each.key):
            if each.period == self.period and each.key in lines:
                row = self.shipped[each.key]
                row.planned = min(row.planned + each.quantity, lines[each.key].open)


def note_as_sent(records: Records, period: int) -> None:
    records.set({_SENT: json.dumps(sorted({*_sent(records), period})[-_KEPT:])})


def _sent(records: Records) -> list[int]:
    return list(json.loads(records.settings(_SENT).get(_SENT, "[]")))
