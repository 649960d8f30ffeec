"""Puts a plant's files in force, at the start or after a change, if its history allows them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

import structlog
from pydantic import TypeAdapter

from rollplan.config.records import Faults
from rollplan.config.redating import redated, step_in
from rollplan.daemon.intake.edits import calendar_edits
from rollplan.daemon.intake.edits.earlier_calendars import EarlierCalendars
from rollplan.daemon.intake.edits.renamings import Catalogue, renamings
from rollplan.daemon.intake.orders.changes import edited, renumbered, restate
from rollplan.daemon.storage.entries import BEGINNING, Entry
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records
from rollplan.heuristics.replanning.batches import batches
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.balances import with_balance
from rollplan.models.forecast import Forecast
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.renaming import renamed
from rollplan.models.shelf_life import write_offs
from rollplan.models.state import opening_events

log = structlog.get_logger()

_LINES, _CATALOGUE = TypeAdapter(tuple[OrderLine, ...]), TypeAdapter(Catalogue)
_FORECAST = TypeAdapter(tuple[Forecast, ...])
_OR_ANEW = "change that back, or start a new database with --db"


def adopt(journal: Journal, plant: Plant, source: str, opening: Iterable[ev.Event] = ()) -> None:
    """`source` says where events come from. A database keeps to one, and to its periods' length."""
    period = f"{plant.calendar.length.total_seconds() / 3600:g}h"
    fixed, old = {"kind": plant.kind, "period": period, "source": source}, journal.plant
    try:
        with journal.writing() as records:
            names = *fixed, "start", *calendar_edits.SETTINGS, "order book", "catalogue", "forecast"
            book, now = plant.orders, journal.clock()
            if stored := records.settings(*names):
                Faults(
                    f'{journal.store.name}: its history is for {name} "{stored[name]}", not '
                    f'"{value}"; {_OR_ANEW}'
                    for name, value in fixed.items()
                    if stored[name] != value
                ).raise_any()
                edits = _Edits(journal, records, plant, stored)
                Faults(f"{journal.store.name}: {fault}" for fault in edits.faults).raise_any()
                plant, book, entries = (
                    edits.plant,
                    edits.book,
                    [Entry(x, now) for x in edits.events],
                )
            else:  # The files' stock is no count of today, and holds no report that comes later.
                entries = [
                    Entry(x, now, None, BEGINNING) for x in (*opening_events(plant), *opening)
                ]
            files = calendar_edits.as_settings(plant.calendar) | {
                "start": plant.calendar.start.isoformat(),
                "order book": _LINES.dump_json(book).decode(),
                "forecast": _FORECAST.dump_json(plant.forecast).decode(),
                "catalogue": _CATALOGUE.dump_json(Catalogue.of(plant)).decode(),
            }
            records.set({name: x for name, x in (fixed | files).items() if stored.get(name) != x})
            journal.books.plant = plant
            journal.record(records, entries)
            if source == "plant":
                journal.happen(records, write_offs(plant, journal.state, journal.state.period - 1))
    except BaseException:
        journal.books.plant = old
        raise


class _Edits:
    """What was done to the files since they were last read, as events, and what forbids it."""

    def __init__(
        self, journal: Journal, records: Records, plant: Plant, stored: dict[str, str]
    ) -> None:
        self.plant, self._state, self._records = plant, journal.state.after([]), records
        self.events: list[ev.Event] = []
        self.faults: list[str] = []
        self._names = ev.Renamed({}, {})
        start = datetime.fromisoformat(stored["start"])
        self._old = calendar_edits.stored_calendar(stored, replace(plant.calendar, start=start))
        self._calendar(journal.clock() if stored["source"] == "plant" else None)
        before = _LINES.validate_json(stored["order book"])
        self._rename(_CATALOGUE.validate_json(stored.get("catalogue", "{}")), before)
        before = tuple(renamed(x, self._names) for x in before) if self._names.items else before
        if self._old != self._new and not self.faults:
            self._keep_dates(journal)
            EarlierCalendars(records).add(self._old, journal.last_event)
        self.book = tuple(renumbered(self.plant.orders, before))
        self._orders({line.key: line for line in before})
        self._add(ev.ResourceUp(name) for name in self._state.down if name not in plant.resources)
        self._forecast(_FORECAST.validate_json(stored.get("forecast", "[]")))
        self._removed_items()

    def _add(self, events: Iterable[ev.Event]) -> None:
        for event in list(events):
            self.events.append(event)
            self._state.apply(event)

    def _calendar(self, now: datetime | None) -> None:
        """Until a plant has begun, its start can be put off."""
        old, files, period = self._old, self.plant.calendar, self._state.period
        if now and period == 1 and now < min(old.begins(1), files.begins(1)):
            pass
        elif (now or old.start == files.start) and (
            plant := calendar_edits.from_its_start(self.plant, old.start)
        ):
            self.plant = calendar_edits.with_its_past(plant, old, period, now)
        else:
            start = f'start "{old.start.isoformat()}", not "{files.start.isoformat()}"'
            self.faults.append(
                f"its history is for {start}, and periods count from it; change it back"
            )
        self._new = self.plant.calendar
        if self._new.past_steps and not now:
            self.faults.append(f"the simulated days that have passed would change; {_OR_ANEW}")

    def _rename(self, old: Catalogue, before: tuple[OrderLine, ...]) -> None:
        state, exports = self._state, self.plant.exports
        used = {*state.stock, *state.setups, *state.down, *(key[2] for key in state.orders)}
        dated = (
            [redated(x, self._old, self._new) for x in before] if self._old != self._new else before
        )
        self._names = names = renamings(self.plant, old, dated, used)
        if changes := names.items | names.resources:
            self._add([names])
            self._records.rename_deliveries(names.items)
            log.warning("renamed", names=changes)
        aliases = self._records.ledger.names.aliases([names]) | exports.renamed
        self.plant = replace(self.plant, exports=replace(exports, renamed=aliases))

    def _keep_dates(self, journal: Journal) -> None:
        old, new, period = self._old, self._new, self._state.period
        lines = ((line, redated(line, old, new)) for line in self._state.orders.values())
        self._add(ev.OrderChanged(moved) for line, moved in lines if moved != line)
        plan = journal.current().plan
        runs = (renamed(run, self._names) for run in (plan.runs if plan else ()))
        for batch in batches(self.plant, (run for run in runs if run.hold == "pinned")):
            moved_to = max(period, new.last_period_by(step_in(new, old, batch[0].period)))
            if moved_to != batch[0].period:
                again = tuple(replace(run, period=moved_to) for run in batch)
                self._add([ev.Unpinned(tuple(batch)), ev.Pinned(again)])

    def _orders(self, before: dict[LineKey, OrderLine]) -> None:
        """A row whose item has gone is still there, and must not cancel its line."""
        there = {x.key for x in self.book} | {
            (x.order, x.line, x.item) for x in self.plant.set_aside
        }
        gone = sorted(before.keys() - there)
        self._add(ev.OrderCancelled(*key) for key in gone if key in self._state.orders)
        dates = defaultdict(set)
        for line in self.book:
            dates[line.order].add(line.due)
        lines, balances = [], []
        for line in self.book:
            was, known = before.get(line.key), self._state.orders.get(line.key)
            if was == line and (was.by_date == line.by_date or len(dates[line.order]) == 1):
                continue
            rows = [was, redated(was, self._old, self._new)] if was else []
            found = edited(line, rows, known) if was else line
            if self.plant.exports.balances:
                balances += _balance(line, was, found, known)
            elif found:
                lines.append(found)
        self._add(balances)
        self._add(restate(self._state, self._records.shipped(line.key for line in lines), lines))

    def _forecast(self, stored: tuple[Forecast, ...]) -> None:
        """Only the rows that were edited, so that what came through the API stays."""
        before, now = {renamed(row, self._names) for row in stored}, set(self.plant.forecast)
        removed = (before - now).intersection(self._state.forecast)
        rows = [replace(row, quantity=None) for row in self._state.forecast if row in removed]
        if rows := [*rows, *(row for row in self.plant.forecast if row not in before)]:
            self._add([ev.ForecastGiven(tuple(rows), self._new.begins(self._state.period).date())])

    def _removed_items(self) -> None:
        plant, state = self.plant, self._state
        uses = dict.fromkeys(state.stock, "in stock")
        uses |= {line.item: f"on order {line.order}" for line in state.orders.values()}
        self.faults += (
            f"it has the item {item} {use}, and the plant's files lack it. If it has a name that "
            f'no item had before, add "{item}" = "that name" under [renamed]. If not, put it back '
            "until its orders are closed and its stock is counted as 0"
            for item, use in uses.items()
            if item not in plant.items
        )
        for name, setup in list(state.setups.items()):
            if name in plant.lines and setup.holds not in plant.items:
                down = ev.ResourceDown(name, state.down[name]) if name in state.down else None
                stops = tuple(stop for stop in state.downtime if stop.resource == name)
                self._add([ev.ResourceCorrected(name, None, False, down, stops)])


def _balance(
    row: OrderLine, was: OrderLine | None, found: OrderLine | None, known: OrderLine | None
) -> list[ev.Event]:
    """For a row that gives what is open. One that has fallen may lag behind the reports."""
    left, held = row.open, known.open if known else 0.0
    if was and left <= was.open + TOLERANCE:
        left = held if left >= was.open - TOLERANCE else min(left, held)
    if not known and left <= TOLERANCE:
        return []
    balance = ev.Balance(left, max(row.shipped, known.shipped if known else 0.0))
    return [ev.OrderStated(with_balance(known, found or known or row, balance)[0], balance)]
