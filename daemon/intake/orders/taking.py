"""Takes order lines. A batch is taken whole or not at all, and one sent again changes nothing."""

from collections.abc import Iterable

from rollplan.config import values as v
from rollplan.config.memory import without_collecting
from rollplan.config.names import Names
from rollplan.config.order_book import OrderRow, nothing_known, read_order_rows, set_aside
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.confirmation import is_most
from rollplan.daemon.intake.corrections.lines import LineHistory, histories
from rollplan.daemon.intake.corrections.reversals import reverse
from rollplan.daemon.intake.corrections.settling import corrections
from rollplan.daemon.intake.daily_round import DailyRound
from rollplan.daemon.intake.options import FileOptions
from rollplan.daemon.intake.orders.balances import Balances, balance_of, with_moves
from rollplan.daemon.intake.orders.changes import renumbered, restate
from rollplan.daemon.intake.orders.matching import match_lines
from rollplan.daemon.intake.orders.outcome import LISTED_AGAIN, OVERRULED, UNREPORTED, OrderImport
from rollplan.daemon.intake.reports.times import happened
from rollplan.daemon.intake.units_seen import units_of
from rollplan.daemon.storage.entries import Entry, microseconds
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records
from rollplan.models import events as ev
from rollplan.models.amounts import counted
from rollplan.models.errors import InputError
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.state import State

_LOOKED_BACK = 20_000
"""Events, where no export has come before."""


@without_collecting()
def take_orders(
    journal: Journal,
    rows: Iterable[Record],
    faults: Faults,
    file: FileOptions | None = None,
    *,
    new: bool = False,
) -> OrderImport:
    """A file's codes are matched loosely, and its lines for unknown items are set aside.

    `new` lines may not be known.
    """
    names = {row.need("order", v.TEXT) for row in rows if not faults.flooded} if file else set()
    with journal.writing() as records:
        taking = _Taking(journal, records, file)
        taking.read(rows, faults, names)
        if new:
            taking.refuse_known()
        taking.apply()
    return taking.outcome


class _Taking:
    """One batch, within its transaction."""

    def __init__(self, journal: Journal, records: Records, file: FileOptions | None) -> None:
        self._journal, self._records, self._file = journal, records, file
        self._options, self._now = file or FileOptions(), journal.clock()
        self._before = dict(journal.state.orders)
        self._rows: list[OrderRow] = []
        self._past: dict[LineKey, LineHistory] = {}
        """Of the batch's orders that have had a delivery."""
        self.outcome = OrderImport()

    def read(self, rows: Iterable[Record], faults: Faults, names: set[str]) -> None:
        journal, records, plant = self._journal, self._records, self._journal.plant
        known = {line.order: (line.whole, line.by_date) for line in self._before.values()}
        delivered = records.delivered_orders(names)
        name = v.adopted_by(Names({*known, *delivered})) if self._file else v.TEXT
        with units_of(journal, records) as units:
            found = read_order_rows(
                rows, plant, units, faults, known, order_name=name, any_item=bool(self._file)
            )
        stamp = Record({"at": self._options.at}, self._options.name, faults)
        self._happened = happened(stamp, plant.calendar, self._now, count=True)
        faults.raise_any()
        listed, unknown = set_aside((row.line for row in found if row.is_open), plant)
        self._rows = [row for row in found if row.line.item in plant.items]
        if unknown and not self._rows:
            raise InputError(nothing_known(self._options.name, unknown))
        self.outcome = OrderImport(list(listed), set_aside=unknown, notes=list(units.notes()))
        if self._file:
            self._past = histories(records.ledger, delivered)
            closed = (x.line for key, x in self._past.items() if key not in self._before)
            match_lines(self._rows, (*self._before.values(), *closed))
        else:
            self._follow_dropped_rows()
            stating = {row.line.order for row in self._rows if row.amounts.open is not None}
            self._past = histories(records.ledger, records.delivered_orders(stating))

    def _follow_dropped_rows(self) -> None:
        """A list may be part of the book, so its rows keep their places while the first is open."""
        first = {
            (x.line.order, x.line.item) for x in self._rows if x.line.line == "1" and not x.name
        }
        moved_up = {group for group in first if (group[0], "1", group[1]) not in self._before}
        known = [line for line in self._before.values() if (line.order, line.item) in moved_up]
        lines = renumbered([row.line for row in self._rows], known)
        for row, line in zip(self._rows, lines, strict=True):
            row.line = line

    def refuse_known(self) -> None:
        lines = [row.line for row in self._rows]
        shipped = self._records.shipped(line.key for line in lines)
        Faults(
            f"{line} exists, or has been delivered; use another name"
            for line in lines
            if line.key in self._before or shipped.get(line.key)
        ).raise_any()

    def apply(self) -> None:
        journal, records, options = self._journal, self._records, self._options
        last, timed = DailyRound.load(records), self._happened and microseconds(self._happened)
        if timed and timed < last.export:
            raise InputError(f"{options.name}: a newer export has been applied, so this one is not")
        self._take_back_the_vanished()
        sent, (missing, replaced) = {row.line.key for row in self._rows}, self._lacking()
        self._vet([*missing, *replaced] if options.complete else [], last)
        stating = bool(options.shipped or timed)
        cancelled = [ev.OrderCancelled(*key) for key in (*replaced, *(() if stating else missing))]
        absent = [journal.state.orders[key] for key in missing if stating]
        absent += self._closed_since(last, sent) if options.complete else ()
        when = timed or records.ledger.next_moment(self._now)
        state = journal.state.after(cancelled)
        balances = Balances(
            state.orders, self._past, self._now, self._happened, last.held_from(when)
        )
        entries = [Entry(event, self._now) for event in cancelled]
        entries += self._entries(balances, state, absent)
        first = journal.last_event + 1
        journal.record(records, entries)
        late = {n: x.event for n, x in enumerate(entries, first) if x.happened}
        journal.happen(records, corrections(journal, records, late, balances.moved))
        if self._file and (entries or options.digest != last.digest):
            when = timed or max(when, records.ledger.latest())
            last.note_export(
                records, when, options.digest, journal.state.period, journal.last_event
            )
        dropped = sorted({*missing, *replaced}) if self._file else []
        listed = [row.line.key for row in self._rows]
        self.outcome.compare(self._before, journal.state.orders, entries, listed, dropped)
        self.outcome.remark(OVERRULED, balances.overruled)
        self.outcome.remark(UNREPORTED, balances.unreported)

    def _lacking(self) -> tuple[list[LineKey], list[LineKey]]:
        """The open lines that a complete book lacks, and those whose item has been changed.

        A row with an unknown code may be an open line's, so that line stays.
        """
        lines, sent = self._journal.state.orders, {row.line.key for row in self._rows}
        had = {(order, item) for order, _, item in lines}
        named = {row.line.key[:2]: row.line.item for row in self._rows if row.name}
        unknown = {(line.order, line.quantity) for line in self.outcome.set_aside}
        missing, replaced = [], []
        for key in (key for key in lines if key not in sent):
            moved_up = self._options.complete and (key[0], named.get(key[:2])) in had
            if key[:2] in named and not moved_up:
                replaced.append(key)
            elif self._options.complete and (key[0], lines[key].open) not in unknown:
                missing.append(key)
        return missing, replaced

    def _closed_since(self, last: DailyRound, sent: set[LineKey]) -> list[OrderLine]:
        """By reports, which the export bears out. So they stay closed if those are reversed."""
        after = max(last.event, self._journal.last_event - _LOOKED_BACK)
        reports = self._records.events(after, types=("shipped", "order_cancelled"))
        orders = {getattr(event, "order", "") for _, event in reports}
        self._past |= (found := histories(self._records.ledger, orders))
        return [
            x.line
            for key, x in found.items()
            if key not in sent and key not in self._before and key[2] in self._journal.plant.items
            if x.last and x.last.event > after and x.last.kind != "order_stated"
        ]

    def _take_back_the_vanished(self) -> None:
        """A line that an export lacked, and that is there again, had not been shipped."""
        past = (self._past.get(row.line.key) for row in self._rows if row.is_open)
        back = [x for x in past if x and x.vanished and x.line.key not in self._before]
        if back and not self._happened:
            found = self._records.entries(x.vanished.event for x in back if x.vanished)
            reverse(self._journal, self._records, list(found.values()), self._now, None)
            self._past |= histories(self._records.ledger, {x.line.order for x in back})
            self.outcome.remark(LISTED_AGAIN, [each.line for each in back])

    def _vet(self, missing: list[LineKey], last: DailyRound) -> None:
        """Where a whole day's orders ship every day, that most of them are gone is no surprise."""
        lines, due = self._journal.state.orders, range(last.period, self._journal.state.period)
        odd = sum(not (self._options.shipped and lines[key].due in due) for key in missing)
        if is_most(odd if self._rows else len(missing), len(lines), file_is_empty=not self._rows):
            most = f"{len(missing):,} of the {counted(len(lines), 'open line')}"
            self.outcome.unconfirmed = f"it lacks {most}"

    def _entries(self, balances: Balances, state: State, absent: list[OrderLine]) -> list[Entry]:
        shipped, plain = self._options.shipped, []
        stated = [(line, ev.Balance(0.0, None, shipped, missing=True)) for line in absent]
        for row in self._rows:
            known, past = state.orders.get(row.line.key), self._past.get(row.line.key)
            if balance := balance_of(row, known, past, shipped=shipped):
                stated.append((row.line, balance))
            else:
                plain.append(row.line)
        entries = [x for pair in with_moves(stated, plain, state) for x in balances.entries(*pair)]
        delivered = self._records.shipped(x.key for x in plain if x.key not in state.orders)
        events = restate(state, delivered, plain, [line for line, _ in stated])
        return [*entries, *(Entry(event, self._now) for event in events)]


def cancel_order(journal: Journal, event: ev.OrderCancelled) -> int:
    """Returns how many open lines it took."""
    with journal.writing() as records:
        count = len(journal.state.covered(event))
        journal.happen(records, [event] if count else [])
    return count
