"""Puts a plant's files in force, at the start or after a change, if its history allows them."""

from collections.abc import Iterable
from dataclasses import replace

from pydantic import TypeAdapter

from rollplan.config.records import Faults
from rollplan.daemon.intake import calendar_edits
from rollplan.daemon.intake.order_changes import edited, redated, renumbered, restate
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records
from rollplan.heuristics.replanning.batches import batches
from rollplan.models import events as ev
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import opening_events

_LINES = TypeAdapter(tuple[OrderLine, ...])
_OR_ANEW = "or start a new database with --db"


def adopt(journal: Journal, plant: Plant, source: str, opening: Iterable[ev.Event] = ()) -> None:
    """`source` says where events come from. A database keeps to one, and to its periods' length."""
    calendar = plant.calendar
    fixed = {
        "kind": plant.kind,
        "start": calendar.start.isoformat(),
        "period": f"{calendar.length.total_seconds() / 3600:g}h",
        "source": source,
    }
    old = journal.plant
    try:
        with journal.writing() as records:
            book, events = plant.orders, [*opening_events(plant), *opening]
            if stored := records.settings(*fixed, *calendar_edits.SETTINGS, "order book"):
                faults = [
                    f'its history is for {name} "{stored[name]}", not "{value}"; change that back'
                    for name, value in fixed.items()
                    if stored[name] != value
                ]
                if not faults:
                    edits = _Edits(journal, records, plant, stored)
                    plant, book, events, faults = (
                        edits.plant,
                        edits.book,
                        edits.events,
                        edits.faults,
                    )
                Faults(f"{journal.store.name}: {fault}, {_OR_ANEW}" for fault in faults).raise_any()
            files = calendar_edits.as_settings(plant.calendar)
            files["order book"] = _LINES.dump_json(book).decode()
            records.set({name: x for name, x in (fixed | files).items() if stored.get(name) != x})
            journal.books.plant = plant
            journal.happen(records, events)
    except BaseException:
        journal.books.plant = old
        raise


class _Edits:
    """What was done to the files since they were last read, as events, and what forbids it."""

    def __init__(
        self, journal: Journal, records: Records, plant: Plant, stored: dict[str, str]
    ) -> None:
        self._state, self._old = (
            journal.state.after([]),
            calendar_edits.stored_calendar(stored, plant.calendar),
        )
        period, now = self._state.period, journal.clock() if stored["source"] == "plant" else None
        self.plant = calendar_edits.with_its_past(plant, self._old, period, now)
        self._new = self.plant.calendar
        self.events: list[ev.Event] = []
        self.faults: list[str] = []
        if calendar_edits.rewrites_holidays(self._old, self._new, period, now):
            self.faults.append("the closed dates have changed among past days; change them back")
        elif self._new.past_steps and not now:
            self.faults.append("the simulated days that have passed would change; change them back")
        elif self._old != self._new:
            self._keep_dates(journal)
        before = _LINES.validate_json(stored["order book"])
        self.book = tuple(renumbered(self.plant.orders, before))
        self._orders(records, {line.key: line for line in before})
        self._add(ev.ResourceUp(name) for name in self._state.down if name not in plant.resources)
        self._removed_items()

    def _add(self, events: Iterable[ev.Event]) -> None:
        for event in list(events):
            self.events.append(event)
            self._state.apply(event)

    def _keep_dates(self, journal: Journal) -> None:
        old, new, period = self._old, self._new, self._state.period
        lines = ((line, redated(line, old, new)) for line in self._state.orders.values())
        self._add(ev.OrderChanged(moved) for line, moved in lines if moved != line)
        plan = journal.current().plan
        pinned = (run for run in (plan.runs if plan else ()) if run.hold == "pinned")
        for batch in batches(self.plant, pinned):
            moved_to = max(period, new.last_period_by(old.step_of(batch[0].period)))
            if moved_to != batch[0].period:
                again = tuple(replace(run, period=moved_to) for run in batch)
                self._add([ev.Unpinned(tuple(batch)), ev.Pinned(again)])

    def _orders(self, records: Records, before: dict[LineKey, OrderLine]) -> None:
        """A row whose item has gone is still there, and must not cancel its line."""
        there = {x.key for x in self.book} | {
            (x.order, x.line, x.item) for x in self.plant.set_aside
        }
        gone = sorted(before.keys() - there)
        self._add(ev.OrderCancelled(*key) for key in gone if key in self._state.orders)
        lines = []
        for line in (line for line in self.book if line != before.get(line.key)):
            was = before.get(line.key)
            rows = [was, redated(was, self._old, self._new)] if was else []
            if found := edited(line, rows, self._state.orders.get(line.key)) if was else line:
                lines.append(found)
        self._add(restate(self._state, records.shipped(line.key for line in lines), lines))

    def _removed_items(self) -> None:
        plant, state = self.plant, self._state
        uses = {
            x.holds: f"as the setup of {n}" for n, x in state.setups.items() if n in plant.lines
        }
        uses |= dict.fromkeys(state.stock, "in stock")
        uses |= {line.item: f"on order {line.order}" for line in state.orders.values()}
        self.faults += (
            f"it has the item {item} {use}, and the plant's files lack it; put it back"
            for item, use in uses.items()
            if item and item not in plant.items
        )
