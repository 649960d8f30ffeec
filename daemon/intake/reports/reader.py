"""Reads one report from the shop floor as events."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import cache, partial

from rollplan.config import values as v
from rollplan.config.names import Names
from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Record
from rollplan.config.stock_table import EXPIRY
from rollplan.config.units import Units
from rollplan.daemon.intake.corrections.lines import LineHistory, histories
from rollplan.daemon.storage.entries import microseconds, moment_of
from rollplan.daemon.storage.store import Records
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import State, setting_up
from rollplan.models.timing.heat_times import most_heats

_A_LITTLE = 0.1
"""The share of its quantity by which a line may be over-delivered."""
_FAR_MORE = 3
"""A report may well cover overtime, or more than one period."""


class ReportReader:
    """Each method in READERS reads the type of report that it is named for.

    `happened` is the time of the report in hand, if it has one. A reader may put it earlier.
    """

    def __init__(self, plant: Plant, state: State, records: Records, units: Units) -> None:
        self.plant, self.state, self._records, self._units = plant, state, records, units
        self.happened: datetime | None = None
        self.warnings: list[str] = []
        self.item, self._quantity = item_of(plant), quantity_of(plant)
        self._alloy = v.one_of(plant.materials, "an alloy of the items table")
        self._workplace, self.resource, self._holder = (
            v.one_of(names, f"one of {', '.join(names)}", plant.exports.renamed)
            for names in (plant.workplaces, plant.resources, (*plant.furnaces, *plant.lines))
        )
        self._open: dict[tuple[str, str], list[str]] | None = None
        self._order, self._most_made = v.TEXT, cache(partial(_most_made, plant))

    def follow(self, state: State) -> None:
        """After the books were corrected."""
        self.state, self._open = state, None

    def amount(self, row: Record, item: str, name: str = "quantity") -> float:
        if not row.has("unit") or (factor := self._units.factor(row, item)) == 1:
            return row.need(name, self._quantity)
        return self._units.whole(factor * row.need(name, v.AMOUNT), item, up=False)

    def _output(
        self, row: Record, *made: tuple[type[ev.Produced | ev.Scrapped], str]
    ) -> Iterator[ev.Event]:
        """Making something shows what the line, or the furnace, is set up for."""
        resource, item = row.need("resource", self._workplace), row.need("item", self.item)
        alloy = row.get("alloy", self._alloy, None) if self.plant.furnaces else None
        amounts = [(event, self.amount(row, item, name)) for event, name in made]
        if row.sound("resource", "item"):
            units, most = sum(x for _, x in amounts), self._most_made(resource, item)
            if 0 < _FAR_MORE * most < units:
                self.warnings.append(
                    f"{row.place}: {spell(units)} {item} is far more than the {spell(most)} that "
                    f"{resource} can make in a period. It is booked, so undo it if it is a slip."
                )
            yield from setting_up(self.plant, self.state, resource, item, alloy)
            yield amounts[0][0](resource, item, amounts[0][1])
            yield from (event(resource, item, units) for event, units in amounts[1:] if units)

    def produced(self, row: Record) -> Iterator[ev.Event]:
        bad = [(ev.Scrapped, "scrap")] if row.has("scrap") else []
        return self._output(row, (ev.Produced, "quantity"), *bad)

    def scrapped(self, row: Record) -> Iterator[ev.Event]:
        return self._output(row, (ev.Scrapped, "quantity"))

    def rejected(self, row: Record) -> Iterator[ev.Event]:
        units = self.amount(row, item := row.need("item", self.item))
        if (held := self.state.stock_of(item).units()) < units - TOLERANCE and not self.happened:
            self.warnings.append(f"{row.place}: the books had only {spell(held)} {item} to reject.")
        yield ev.Rejected(item, units)

    def shipped(self, row: Record) -> Iterator[ev.Event]:
        lines = self._open_lines()
        order, item = row.need("order", self._order), row.need("item", self.item)
        units, name = self.amount(row, item), row.get("line", v.TEXT, None)
        keys = [(order, x, item) for x in ([name] if name else lines.get((order, item), ()))]
        found = [self.state.orders[key] for key in keys if key in self.state.orders]
        fits = len(found) == 1 and units <= found[0].open + TOLERANCE
        if (self.happened or not fits) and (earlier := self._exported(row, order, item, units)):
            yield ev.Shipped(*earlier.key, units)
            return
        if found[1:]:
            row.need("line", v.TEXT)
        elif not found and row.sound("item", "line"):
            row.reject("order", f"an order with an open line for {item}")
        elif found and (over := units - found[0].open) > TOLERANCE:
            if over > self._allowed(found[0]) + TOLERANCE:
                row.reject("quantity", f"no more than the {spell(found[0].open)} still open")
            self.warnings.append(
                f"{row.place}: {found[0]} got {spell(over)} more than was ordered, and is closed."
            )
        yield ev.Shipped(order, found[0].line if found else "", item, units)

    def _allowed(self, line: OrderLine) -> float:
        """Or as many as fill the last mould or pallet."""
        filling = self.plant.items[line.item].rounded_up(line.open) - line.open
        return max(_A_LITTLE * line.quantity, filling)

    def _open_lines(self) -> dict[tuple[str, str], list[str]]:
        if self._open is None:
            self._open = defaultdict(list)
            for order, line, item in self.state.orders:
                self._open[order, item].append(line)
            self._order = v.adopted_by(Names({order for order, _ in self._open}))
        return self._open

    def _exported(self, row: Record, order: str, item: str, units: float) -> OrderLine | None:
        """The line, if an export or a cancellation has come between the shipment and its report."""
        spelled = Names(self._records.delivered_orders([order])).like(order)
        found = histories(self._records.ledger, spelled[:1] or [order]).values()
        name, when = row.get("line", v.TEXT, None), self.happened
        own = [x for x in found if x.line.item == item and name in (None, x.line.line)]
        if when:
            later = [x for x in own if _settled_after(x, microseconds(when))]
            later.sort(key=lambda x: (_unreported(x) < units - TOLERANCE, x.line.due))
            most = later and later[0].line.quantity + self._allowed(later[0].line)
            return later[0].line if most and (units <= most or later[0].cancelled) else None
        if any(x.line.open >= units - TOLERANCE for x in own):
            return None
        for each in own:
            if TOLERANCE < _unreported(each) >= units - self._allowed(each.line) - TOLERANCE:
                posting = next(x for x, _, gone in reversed(each.balances) if gone > TOLERANCE)
                self.happened = moment_of((posting.detail or posting.since) - 1)
                self.warnings.append(
                    f"{row.place}: an export has shown this shipment already, so it counts once."
                )
                return each.line
        return None

    def changed_over(self, row: Record) -> Iterator[ev.Event]:
        subject = self.item if self.plant.lines else self._alloy
        yield ev.ChangedOver(row.need("resource", self._holder), row.need("to", subject))

    def stock_counted(self, row: Record) -> Iterator[ev.Event]:
        units = self.amount(row, item := row.need("item", self.item))
        listed = row.entries("batches", "a list of batches", "batch") if row.has("batches") else ()
        batches = [(x.get("expires", EXPIRY, None), x.need("quantity", v.AMOUNT)) for x in listed]
        if day := row.get("expires", EXPIRY, None):
            batches.append((day, units))
        if batches and (undated := units - sum(n for _, n in batches)) > TOLERANCE:
            batches.append((None, undated))
        batches.sort(key=lambda batch: batch[0] or date.max)
        yield ev.StockCounted(item, units, batches=tuple(batches))

    def order_cancelled(self, row: Record) -> Iterator[ev.Event]:
        order, item = row.need("order", v.TEXT), row.get("item", v.TEXT, None)
        item = (
            item if item in self.plant.items else self.plant.exports.renamed.get(item or "", item)
        )
        event = ev.OrderCancelled(order, row.get("line", v.TEXT, None), item)
        if not self.state.covered(event):
            row.reject("order", "an order with such an open line")
        yield event

    def resource_down(self, row: Record) -> Iterator[ev.Event]:
        until = self._moment(row, "until") if row.has("until") else None
        yield ev.ResourceDown(row.need("resource", self.resource), until)

    def resource_up(self, row: Record) -> Iterator[ev.Event]:
        yield ev.ResourceUp(row.need("resource", self.resource))

    def downtime_planned(self, row: Record) -> Iterator[ev.Event]:
        start, end = self._moment(row, "start"), self._moment(row, "end", ending=True)
        if end <= start and row.sound("start"):
            row.reject("end", "a time after the start")
        yield ev.DowntimePlanned(row.need("resource", self.resource), start, end)

    def downtime_cancelled(self, row: Record) -> Iterator[ev.Event]:
        resource, start = row.need("resource", self.resource), self._moment(row, "start")
        if all((stop.resource, stop.start) != (resource, start) for stop in self.state.downtime):
            row.reject("start", f"that of some downtime planned for {resource}")
        yield ev.DowntimePlanned(resource, start, start)

    def _moment(self, row: Record, name: str, *, ending: bool = False) -> datetime:
        return self.plant.calendar.instant(row.need(name, v.DATE), ending=ending)


def _most_made(plant: Plant, resource: str, item: str) -> int:
    """In the longest period of a horizon. 0 where the plant's files do not say."""
    periods = range(1, plant.periods + 1)
    if rate := plant.rates.get((item, resource)):
        return int(rate.per_hour * max(plant.calendar.hours(t, resource) for t in periods))
    if plant.rates:
        return 0
    heats = max(most_heats(plant, resource, t) for t in periods)
    return heats * int(plant.furnaces[resource].capacity / plant.items[item].weight)


def _settled_after(history: LineHistory, moment: int) -> bool:
    cancelled = history.cancelled and history.last and history.last.since > moment
    return bool(cancelled) or any(x.since > moment for x, _, _ in history.balances)


def _unreported(history: LineHistory) -> float:
    return sum(gone for _, _, gone in history.balances)


READERS: dict[str, Callable[[ReportReader, Record], Iterator[ev.Event]]] = {
    name: getattr(ReportReader, name)
    for name in (
        *("produced", "scrapped", "rejected", "shipped", "changed_over", "stock_counted"),
        *("order_cancelled", "resource_down", "resource_up"),
        *("downtime_planned", "downtime_cancelled"),
    )
}
