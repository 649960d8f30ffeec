"""Undoes a report, a file of reports, or a reversal."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from rollplan.daemon.intake.corrections.settling import corrections
from rollplan.daemon.intake.daily_round import DailyRound
from rollplan.daemon.storage.entries import Entry
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records, StoredEntry
from rollplan.models import events as ev
from rollplan.models.state import setup_of
from rollplan.simulator.books import figures_of

_COUNTS = ("produced", "scrapped", "shipped", "breakdowns")
"""A closed period's figures that follow a reversal. Its costs stay as they were charged."""
REPORTS = (
    *(ev.Produced, ev.Scrapped, ev.Shipped, ev.Rejected, ev.StockCounted, ev.AllCounted),
    *(ev.ChangedOver, ev.OrderCancelled, ev.ResourceDown, ev.ResourceUp, ev.DowntimePlanned),
    ev.Reversed,
)


def near(records: Records, numbers: list[int]) -> dict[int, StoredEntry]:
    """These events, and all that may be of the same reports."""
    return records.entries({each + step for each in numbers for step in range(-2, 3)})


def report_at(stored: Mapping[int, StoredEntry], number: int) -> list[StoredEntry]:
    """Production is up to three events: a changeover, the good units and the bad."""
    first = last = number
    while _goes_on(stored.get(first - 1), stored[first]):
        first -= 1
    while last + 1 in stored and _goes_on(stored[last], stored[last + 1]):
        last += 1
    return [stored[each] for each in range(first, last + 1)]


def _goes_on(before: StoredEntry | None, after: StoredEntry) -> bool:
    """A report's id is on its last event."""
    if before is None or before.entry.client_id or before.entry.at != after.entry.at:
        return False
    one, other = before.entry.event, after.entry.event
    if isinstance(one, ev.Produced) and isinstance(other, ev.Scrapped):
        return (one.resource, one.item) == (other.resource, other.item)
    return isinstance(one, ev.ChangedOver) and isinstance(other, ev.Produced | ev.Scrapped)


def reverse(
    journal: Journal,
    records: Records,
    report: list[StoredEntry],
    at: datetime,
    client_id: str | None,
) -> bool:
    """False if it has been reversed already."""
    ledger, changed = records.ledger, {}
    for number, entry, _ in report:
        if ledger.set_live(number, event := ledger.names.now(entry.event, number), live=False):
            changed[number] = event
    if not changed:
        return False
    reversal = ev.Reversed(tuple(changed), tuple(changed.values()), report[0].period)
    sign, first = reversal.undone()
    if sign > 0:
        changed = dict(zip(first.numbers, first.events, strict=True))
        for number, event in changed.items():
            ledger.set_live(number, event, live=True)
    if any(isinstance(event, ev.StockCounted) for event in changed.values()):
        DailyRound.load(records).note_count_file(records, "")
    fixes = corrections(journal, records, changed)
    if sign < 0:
        reversal = replace(reversal, setup_cost=_setup_cost(journal, reversal, fixes))
    if first.period < journal.state.period:
        figures = figures_of(journal.plant, first)
        records.amend_period(first.period, [(k, sign * x) for k, x in figures if k in _COUNTS])
    journal.record(records, [Entry(reversal, at, client_id), *(Entry(x, at) for x in fixes)])
    return True


def _setup_cost(journal: Journal, reversal: ev.Reversed, fixes: list[ev.Event]) -> float:
    plant, state, cost = journal.plant, journal.state.after(fixes), 0.0
    changes = {x.resource: x.to for x in reversal.events if isinstance(x, ev.ChangedOver)}
    for name, to in changes.items():
        if setup_of(plant, journal.state, name).holds == to:
            cost += plant.changeover(name, setup_of(plant, state, name).holds, to).cost
    return cost


def standing_reports(records: Records, most: int) -> list[list[StoredEntry]]:
    """The latest with ids that have not been reversed, the newest first."""
    stored, found = near(records, numbers := records.latest_reports(2 * most)), []
    undone: set[int] = set()
    for number in numbers:
        if isinstance(event := stored[number].entry.event, ev.Reversed):
            undone.update(() if number in undone else event.numbers)
        elif number not in undone:
            found.append(report_at(stored, number))
    return found[:most]
