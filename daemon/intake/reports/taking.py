"""Books shop-floor reports. A batch is taken whole or not at all."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

import structlog

from rollplan.config import values as v
from rollplan.config.records import Faults, Record, name_some
from rollplan.config.units import Units
from rollplan.daemon.intake.corrections.reversals import REPORTS, near, report_at, reverse
from rollplan.daemon.intake.corrections.settling import corrections
from rollplan.daemon.intake.corrections.stock import latest_count
from rollplan.daemon.intake.daily_round import DailyRound
from rollplan.daemon.intake.reports.assumed_work import AssumedProgress
from rollplan.daemon.intake.reports.reader import READERS, ReportReader
from rollplan.daemon.intake.reports.repeated_ids import differences
from rollplan.daemon.intake.reports.times import happened
from rollplan.daemon.intake.units_seen import units_of
from rollplan.daemon.storage.entries import Entry, microseconds
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records, StoredEntry
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.state import State

log = structlog.get_logger()

_LONGEST_ID, _MOST_WARNINGS = 500, 100
_TYPES = v.choice({name: name for name in (*READERS, "reversed")})


def take_reports(
    journal: Journal,
    rows: Iterable[Record],
    faults: Faults,
    kind: str | None = None,
    marks: Sequence[str] = (),
    first: Entry | None = None,
) -> dict[str, Any]:
    """One whose `id` has been seen changes nothing.

    A file's rows are all of one `kind` and need no ids. Those without count only if none of the
    file's `marks` has been seen. The entry `first` goes before them.
    """
    reports = [(row, _identity(row, kind)) for row in rows]
    if faults.flooded:
        faults.raise_any()
    with journal.writing() as records, units_of(journal, records) as units:
        seen, before = records.seen(x for _, x in reports if x), journal.last_event
        again = bool(marks) and not records.first_receipt(*marks)
        batch, taken = _Batch(journal, records, faults, units), 0
        batch.stored = near(records, list(seen.values()))
        if first and not again:
            batch.book(first)
        for row, client_id in reports:
            if faults.flooded:
                break
            if client_id and client_id in seen:
                batch.compare(row, kind, client_id, seen[client_id])
            elif client_id or not again:
                seen[client_id or ""] = batch.take(row, kind or row.need("type", _TYPES), client_id)
                taken += 1
        faults.raise_any()
        batch.flush()
        outcome: dict[str, Any] = {"recorded": taken, "seen_before": len(reports) - taken}
        if kind and journal.last_event > before:
            records.ledger.add_file(before + 1, journal.last_event)
            outcome["id"] = f"file-{before + 1}"
    for warning in (warnings := batch.warnings())[:5]:
        log.warning("report_doubted", reason=warning)
    return outcome | ({"warnings": warnings[:_MOST_WARNINGS]} if warnings else {})


def _identity(row: Record, kind: str | None, name: str = "id") -> str | None:
    given = row.get(name, v.TEXT, None) if kind else row.need(name, v.TEXT)
    if given and len(given) > _LONGEST_ID:
        given = hashlib.sha256(given.encode()).hexdigest()
    return f"shipment {given}" if given and kind == "shipped" else given  # An ERP counts apart.


class _Batch:
    """Each report is read against the books as those before it have left them."""

    def __init__(self, journal: Journal, records: Records, faults: Faults, units: Units) -> None:
        self._journal, self._records, self._faults = journal, records, faults
        self._plant, self._now = journal.plant, journal.clock()
        self._reader = ReportReader(self._plant, journal.state.after([]), records, units)
        plan = journal.current().plan if journal.assume_done else None
        self._assumed = plan and AssumedProgress(self._plant, journal.state, plan, self._now)
        self._entries: list[Entry] = []
        self._late: dict[int, ev.Event] = {}
        """Those that may belong before others, by their numbers."""
        self._latest = records.ledger.latest()
        self._held: dict[str, None] = {}
        self.stored: dict[int, StoredEntry] = {}
        """By number: the events of the reports whose ids have come again."""

    def take(self, row: Record, kind: str, client_id: str | None) -> int:
        """Returns the number of its last event."""
        reader, calendar, period = self._reader, self._plant.calendar, self._journal.state.period
        reader.happened = happened(row, calendar, self._now, count=kind == "stock_counted")
        if kind == "reversed" and row.sound("type"):
            return self._reverse(row, client_id)
        events = list(READERS[kind](reader, row)) if row.sound("type") else []
        if row.sound("type"):
            row.refuse_others()
        when = reader.happened
        if events and row.sound():
            self._doubt(row, events[-1], when)
        past = min(max(1, calendar.period_at(when)), period) if when else period
        for event in events if row.sound() else ():
            own_id = client_id if event is events[-1] else None
            self.book(
                Entry(event, when or self._now, own_id, when, past if past != period else None)
            )
        number = self._journal.last_event + len(self._entries)
        if kind == "shipped" and number in self._late and not self._faults:
            self.flush()  # The next row may be for the same line.
        return number

    def _doubt(self, row: Record, event: ev.Event, when: datetime | None) -> None:
        """Where a report may be in the books already, and nothing can tell."""
        if not isinstance(event, ev.Produced | ev.Shipped) or not row.has("at"):
            return
        calendar, ledger = self._plant.calendar, self._records.ledger
        today = microseconds(calendar.instant(calendar.day_of(self._now)))
        if when is None and (count := latest_count(ledger, event.item)) and count.since > today:
            doubt = (
                f"it has no time of day, and is taken to come after today's count of {event.item}"
            )
        elif when and self._assumed and when < calendar.begins(self._journal.state.period):
            doubt = "its period was closed as planned, so it is taken to be on top of that plan"
        else:
            return
        self._reader.warnings.append(f"{row.place}: {doubt}.")

    def book(self, entry: Entry) -> None:
        state, event = self._reader.state, entry.event
        for assumed in (
            list(self._assumed.before(event, state)) if self._assumed and not entry.period else ()
        ):
            self._enter(Entry(assumed, entry.at, None, entry.happened))
        if not entry.happened:
            _warn_if_overdrawn(event, state)
        self._enter(entry)

    def _enter(self, entry: Entry) -> None:
        self._reader.state.apply(entry.event)
        self._entries.append(entry)
        number, moment = self._journal.last_event + len(self._entries), microseconds(entry.at)
        self.stored[number] = StoredEntry(number, entry, 0)
        if entry.happened and (entry.period or moment < self._latest):
            self._late[number] = entry.event
        self._latest = max(self._latest, moment)

    def flush(self) -> None:
        journal, records, entries = self._journal, self._records, self._entries
        journal.record(records, entries)
        if counts := [x for x in entries if isinstance(x.event, ev.StockCounted)]:
            known = [microseconds(x.happened) for x in counts if x.happened]
            when = max(known) if len(known) == len(counts) else records.ledger.latest()
            DailyRound.load(records).note_count(records, when)
        if self._late:
            self._note_held()
            journal.happen(records, corrections(journal, records, self._late))
            self._reader.follow(journal.state.after([]))
        self._entries, self._late = [], {}

    def _note_held(self) -> None:
        earliest: dict[str, datetime] = {}
        for number, event in self._late.items():
            if isinstance(event, ev.Produced | ev.Shipped | ev.Rejected | ev.StockCounted):
                at = self.stored[number].entry.at
                earliest[event.item] = min(at, earliest.get(event.item, at))
        for item, at in earliest.items():
            if (count := latest_count(self._records.ledger, item)) and count.since > microseconds(
                at
            ):
                self._held[item] = None

    def _reverse(self, row: Record, client_id: str | None) -> int:
        if not self._faults:
            self.flush()
        name = "number" if row.has("number") and not row.has("of") else "of"
        report = self._report(row, name)
        row.refuse_others()
        number = self._journal.last_event + 1
        if self._faults:
            return 0
        if not report:
            row.reject(name, f"the {'id' if name == 'of' else name} of a report that was recorded")
        elif isinstance(undo := report[0].entry.event, ev.Reversed) and undo.undone()[0] > 0:
            row.reject(name, "the id of the report itself, to reverse it once more")
        elif not reverse(self._journal, self._records, report, self._now, client_id):
            row.reject(name, "a report that has not been reversed already")
        self._reader.follow(self._journal.state.after([]))
        self.stored |= self._records.entries([number])
        return number

    def _report(self, row: Record, name: str) -> list[StoredEntry]:
        records = self._records
        if name == "number":
            number: int | None = row.need(name, v.integer(1, 2**31 - 3))
        else:
            given = _identity(row, None, name) or ""
            ids = records.seen([given, f"shipment {given}"])
            number = ids.get(given) or ids.get(f"shipment {given}")
            file = re.fullmatch(r"file-(\d+)", given)
            if not number and file and (whole := records.ledger.last("file", file[1])):
                found = records.entries(range(whole.event, (whole.detail or 0) + 1))
                return [found[each] for each in sorted(found)]
        stored = near(records, [number] if number else [])
        event = stored[number].entry.event if number in stored and number else None
        is_report = isinstance(event, REPORTS) and not getattr(event, "implied", False)
        return report_at(stored, number) if number and is_report else []

    def compare(self, row: Record, kind: str | None, client_id: str, number: int) -> None:
        if number not in self.stored or self._faults:
            return
        names = self._records.ledger.names
        events = [names.now(x.entry.event, x.number) for x in report_at(self.stored, number)]
        given = kind or row.get("type", v.Value("", lambda raw: str(raw).lower(), ""), "")
        found = list(differences(row, given.replace(" ", "_"), events, self._reader))
        if isinstance(undo := events[-1], ev.Reversed) and not found and row.has("of"):
            report = self._report(row, "of")
            found = [] if any(x.number in undo.numbers for x in report) else ["another `of`"]
        if not found and number in self._reversed:
            self._reader.warnings.append(
                f'{row.place}: the report "{client_id}" was reversed, and stays so. Send it with a '
                "new id to have it count."
            )
        elif found:
            self._reader.warnings.append(
                f'{row.place}: the id "{client_id}" came before with other contents '
                f"({', '.join(found)}), so this changes nothing. To correct that report, send "
                f'{{"type": "reversed", "of": "{client_id}"}} and then this, each with a new id.'
            )

    @cached_property
    def _reversed(self) -> set[int]:
        """The numbers of the events that stand reversed."""
        ledger = self._records.ledger
        reversals = ledger.events(posting.event for posting in ledger.all("undo", "")).values()
        return {n for event in reversals if isinstance(event, ev.Reversed) for n in event.numbers}

    def warnings(self) -> list[str]:
        items = name_some(self._held)
        held = f"A report from before the latest count does not change that count: {items}."
        return [*self._reader.warnings, *[held] * bool(self._held)]


def _warn_if_overdrawn(event: ev.Event, state: State) -> None:
    if isinstance(event, ev.Shipped):
        lacking = event.quantity - state.stock_of(event.item).units()
        if lacking > TOLERANCE:
            log.warning("shipped_more_than_stock", order=event.order, item=event.item, by=lacking)
