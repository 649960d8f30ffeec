"""Brings the state into line with the history, after events that came late or were reversed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from rollplan.config.values import DATE
from rollplan.daemon.intake.corrections.lines import LineHistory, histories
from rollplan.daemon.intake.corrections.resources import resource_correction
from rollplan.daemon.intake.corrections.stock import stock_correction
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.ledger import Posting
from rollplan.daemon.storage.store import Records
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import holder_of


def corrections(
    journal: Journal, records: Records, changed: Mapping[int, ev.Event], items: Iterable[str] = ()
) -> list[ev.Event]:
    """For the events, by number, that have just entered or left the ledger, and for `items`."""
    plant, state, ledger = journal.plant, journal.state, records.ledger
    found = _line_corrections(journal, records, changed)
    stocked = {*items, *(event.line.item for event in found)}
    resources: set[str] = set()
    for event in changed.values():
        if isinstance(event, ev.AllCounted):
            stocked.update(plant.items)
        elif isinstance(event, ev.OrderStated):
            stocked.add(event.line.item)
        stocked.add(getattr(event, "item", ""))
        resources.update((name := getattr(event, "resource", ""), holder_of(plant, name)))
    return [
        *found,
        *(
            x
            for item in sorted(stocked & plant.items.keys())
            for x in stock_correction(ledger, state, item)
        ),
        *(
            x
            for name in sorted(resources.intersection(plant.resources))
            for x in resource_correction(ledger, plant, state, name)
        ),
    ]


def _line_corrections(
    journal: Journal, records: Records, changed: Mapping[int, ev.Event]
) -> list[ev.LineCorrected]:
    keys: set[LineKey] = set()
    cancellations = []
    for event in changed.values():
        if isinstance(event, ev.Shipped):
            keys.add((event.order, event.line, event.item))
        elif isinstance(event, ev.OrderStated):
            keys.add(event.line.key)
        elif isinstance(event, ev.OrderCancelled):
            cancellations.append(event)
    if not (orders := {key[0] for key in keys} | {event.order for event in cancellations}):
        return []
    now, before = histories(records.ledger, orders), histories(records.ledger, orders, changed)
    keys.update(key for event in cancellations for key in now if event.covers(key))
    found, delivered = [], records.shipped(keys)
    for key in sorted(key for key in keys & now.keys() if key[2] in journal.plant.items):
        history, known = now[key], journal.state.orders.get(key)
        implied = _reimplied(records, history)
        implied -= sum(x.units for x in _dropped(before.get(key), history))
        line = _as_described(journal.plant, history.line, known)
        changes = max(0.0, line.open) - (known.open if known else 0.0), implied
        if max(map(abs, (*changes, line.shipped - delivered.get(key, 0.0)))) > TOLERANCE:
            ordered = line.quantity - before.get(key, history).line.quantity
            found.append(ev.LineCorrected(line, ordered, implied))
    return found


def _reimplied(records: Records, history: LineHistory) -> float:
    """By how much the units that exports show as shipped have changed."""
    change = 0.0
    for posting, _, gone in history.balances:
        if posting.detail is not None and abs(gone - posting.units) > 1e-9:
            records.ledger.set_implied(history.line.key, posting, gone)
            change += gone - posting.units
    return change


def _dropped(before: LineHistory | None, now: LineHistory) -> list[Posting]:
    standing = {posting.event for posting, _, _ in now.balances}
    return [x for x, _, _ in (before.balances if before else ()) if x.event not in standing]


def _as_described(plant: Plant, line: OrderLine, known: OrderLine | None) -> OrderLine:
    """The calendar may have changed while a line was closed."""
    if known:
        return replace(known, quantity=line.quantity, shipped=line.shipped)
    if line.due_on:
        return replace(line, due=plant.calendar.due_period(DATE.parse(line.due_on)))
    return line
