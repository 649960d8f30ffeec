"""Tells a report that is sent again from another one under the same id."""

from collections.abc import Iterator, Sequence
from typing import Any

from rollplan.config import values as v
from rollplan.config.names import loosely
from rollplan.config.records import Record
from rollplan.daemon.intake.reports.reader import ReportReader
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE, spell

_ANY: v.Value[Any] = v.Value("", lambda raw: raw, None)


def differences(
    row: Record, kind: str, events: Sequence[ev.Event], reader: ReportReader
) -> Iterator[str]:
    """What the `events` of the first report have in place of what the row says."""
    own = [x for x in events if x.type == kind.replace("downtime_cancelled", "downtime_planned")]
    if not own:
        yield f"type {events[-1].type}"
        return
    for name, value in ("item", reader.item), ("resource", reader.resource), ("to", reader.item):
        if (had := getattr(own[0], name, None)) and row.has(name):
            text = str(row.need(name, _ANY))
            if loosely(value.parse(text) if value.fits(text) else text) != loosely(had):
                yield f"{name} {had}"
    for name in "order", "line":
        had = getattr(own[0], name, None)
        if had and row.has(name) and loosely(str(row.need(name, _ANY))) != loosely(had):
            yield f"{name} {had}"
    bad = sum(x.quantity for x in events if isinstance(x, ev.Scrapped) and kind == "produced")
    for name, units in ("quantity", getattr(own[0], "quantity", None)), ("scrap", bad):
        given: Any = row.get(name, _ANY, 0)
        if units is None or not v.NUMBER.fits(given):
            continue
        if row.has("unit") and row.has(name):
            given = reader.amount(row, getattr(own[0], "item", ""), name)
        if abs(float(given) - units) > TOLERANCE:
            yield f"{name} {spell(units)}"
    for name in "start", "until":
        if (had := getattr(own[0], name, None)) and v.DATE.fits(given := row.get(name, _ANY, "")):
            same = reader.plant.calendar.instant(v.DATE.parse(given)) == had
            yield from () if same else [f"{name} {had.isoformat()}"]
