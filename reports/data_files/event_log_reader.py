"""Reads what `simulate --events` wrote, in this release or an earlier one."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from rollplan.config import values as v
from rollplan.config.files import decode, read_bytes
from rollplan.config.records import Faults, Record, name_some
from rollplan.models import events as ev
from rollplan.models.errors import InputError
from rollplan.models.kinds import KINDS
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.simulator.fitting.history import Fact, History

_DETAIL = re.compile(
    r"(?:^|; )(work|subject|amount|tank|to|cause|until|start|end|working|changing_over|down)="
)
_NAME = v.Value(v.TEXT.wanted, lambda raw: re.sub(r"^'(?=\s*[=+@-])", "", v.TEXT.parse(raw)), "")
"""Without the mark that keeps a spreadsheet from taking it for a formula."""
_PERIOD = v.integer(1, 100_000)
_WORK: v.Value[Any] = v.choice(
    {x: x for x in ("lot", "changeover", "charge", "moulds", "batch", "residue")}
)
_CAUSE: v.Value[Any] = v.choice({x: x for x in ("off_spec", "breakdown")})


def read_event_log(path: Path, plant: Plant) -> History:
    text, faults = decode(read_bytes(path, None), str(path))[0], Faults()
    rows, reader = csv.DictReader(io.StringIO(text, newline="")), _Reader(plant)
    try:
        if lacking := [x for x in ("period", "at", "type") if x not in (rows.fieldnames or ())]:
            raise InputError(
                f"{path}: found no column {lacking[0]}, expected a file as simulate --events "
                "writes it"
            )
        for number, cells in enumerate(rows, 2):
            parts = _DETAIL.split(cells.get("detail") or "")
            detail = {k: x for k, x in zip(parts[1::2], parts[2::2], strict=True) if x != "None"}
            if any(cells.values()) and not faults.flooded:
                reader.read(Record(detail | cells, f"{path}, row {number}", faults, "column"))
    except csv.Error as error:
        raise InputError(f"{path}, row {rows.line_num}: not valid CSV: {error}") from None
    faults.raise_any()
    if reader.items and reader.items.isdisjoint(plant.items):
        raise InputError(
            f"{path}: is of another plant, with the items {name_some(sorted(reader.items))}"
        )
    return History.of_simulation(plant, _on_the_calendar(_with_unfinished(reader.facts), plant))


def _with_unfinished(rows: list[Fact]) -> list[Fact]:
    """Each piece of unfinished work has a row. Earlier releases wrote none once nothing was left,
    so in their logs a period without such rows is taken to leave nothing."""
    marks_none = any(row.event == ev.CarriedOver(()) for row in rows)
    facts: list[Fact] = []
    work: tuple[ev.Unfinished, ...] | None = None
    for row in rows:
        if isinstance(row.event, ev.CarriedOver):
            work = (work or ()) + row.event.work
            continue
        if isinstance(row.event, ev.PeriodClosed):
            if work is not None or not marks_none:
                facts.append(row._replace(event=ev.CarriedOver(work or ())))
            work = None
        facts.append(row)
    return facts


def _on_the_calendar(facts: list[Fact], plant: Plant) -> Iterator[Fact]:
    """The plant's `start` may have been moved since the log was written."""
    closings = (x for x in facts if isinstance(x.event, ev.PeriodClosed))
    shift = next((plant.calendar.ends(x.period) - x.at for x in closings), timedelta())
    for at, period, event, _standing in facts:
        if isinstance(event, ev.ResourceDown) and event.until:
            event = replace(event, until=event.until + shift)
        elif isinstance(event, ev.DowntimePlanned):
            event = replace(event, start=event.start + shift, end=event.end + shift)
        yield Fact(at + shift, period, event)


class _Reader:
    """Gives the rows back what the log leaves out, as far as the rows before them show it."""

    def __init__(self, plant: Plant) -> None:
        self.facts: list[Fact] = []
        self.items: set[str] = set()
        self._calendar = plant.calendar
        self._lines = {line.key: line for line in plant.orders}
        self._shipped: dict[LineKey, float] = defaultdict(float)
        self._period = 1
        together = sum(line.whole for line in plant.orders) > len(plant.orders) / 2
        self._whole = together if plant.orders else KINDS[plant.kind].whole_delivery

    def read(self, row: Record) -> None:
        period, at = row.need("period", _PERIOD), self._moment(row, "at")
        if period < self._period and row.sound("period"):
            row.reject("period", f"{self._period} or more, since the rows are in order of time")
        event = self._event(row, row.need("type", v.TEXT), period)
        if event and row.sound():
            self.facts.append(Fact(at, period, event))
            self._period = period

    def _moment(self, row: Record, name: str) -> datetime:
        return self._calendar.instant(row.need(name, v.DATE))

    def _event(self, row: Record, kind: str, period: int) -> ev.Event | None:
        """None for those that no fit needs."""

        def name(column: str = "resource") -> str:
            return row.need(column, _NAME)

        def amount(column: str = "quantity") -> float:
            return row.need(column, v.AMOUNT)

        match kind:
            case "order_placed" | "order_changed":
                line = self._line(row, (name("order"), row.get("line", _NAME, "1"), name("item")))
                return ev.OrderPlaced(line) if kind == "order_placed" else ev.OrderChanged(line)
            case "order_cancelled":
                return ev.OrderCancelled(
                    name("order"), row.get("line", _NAME, None), row.get("item", _NAME, None)
                )
            case "produced" | "scrapped":
                self.items.add(item := name("item"))
                return (ev.Produced if kind == "produced" else ev.Scrapped)(name(), item, amount())
            case "shipped":
                key = name("order"), row.get("line", _NAME, "1"), name("item")
                self._shipped[key] += amount()
                return ev.Shipped(*key, amount())
            case "expired":  # What is oldest goes, as when units are rejected.
                return ev.Rejected(name("item"), amount())
            case "changed_over":
                return ev.ChangedOver(name(), row.need("to", v.TEXT))
            case "melted":
                return ev.Melted(name(), row.get("material", _NAME, ""), amount())
            case "heat_lost":
                cause = row.need("cause", _CAUSE)
                return ev.HeatLost(name(), row.get("material", _NAME, ""), cause)
            case "resource_down":
                return ev.ResourceDown(
                    name(), self._moment(row, "until") if row.has("until") else None
                )
            case "resource_up":
                return ev.ResourceUp(name())
            case "downtime_planned":
                return ev.DowntimePlanned(
                    name(), self._moment(row, "start"), self._moment(row, "end")
                )
            case "time_spent":
                return ev.TimeSpent(
                    name(), amount("working"), amount("changing_over"), amount("down")
                )
            case "carried_over" if not row.has("work"):
                return ev.CarriedOver(())
            case "carried_over":
                work, place = row.need("work", _WORK), row.get("resource", _NAME, "")
                subject, tank = row.need("subject", v.TEXT), row.get("tank", v.TEXT, None)
                left = ev.Unfinished(work, place, subject, row.need("amount", v.NUMBER), tank)
                return ev.CarriedOver((left,))
            case "period_closed":
                return ev.PeriodClosed(period)
        return None

    def _line(self, row: Record, key: LineKey) -> OrderLine:
        self.items.add(key[2])
        units, due = row.need("quantity", v.AMOUNT), row.need("due_period", v.PERIOD)
        known = self._lines.get(key) or OrderLine(*key, units, due, self._whole)
        return replace(known, quantity=units, due=due, shipped=known.shipped + self._shipped[key])
