"""A simulation's events as CSV, written as they come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rollplan.config.files import replacing
from rollplan.models import events as ev
from rollplan.reports.data_files.writing import csv_writer
from rollplan.simulator.loop import Step

_COLUMNS = (
    *("period", "at", "type", "resource", "order", "line", "item", "material", "quantity"),
    *("due_period", "detail"),
)
_RENAMED = {"alloy": "material", "weight": "quantity", "due": "due_period"}
_UNSAID = (
    "whole",
    "late_cost",
    "release",
    "customer",
    "shipped",
    "due_on",
    "by_date",
    "implied",
    "layers",
)


@contextmanager
def event_log(path: Path) -> Iterator[Callable[[Step], None]]:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        write = csv_writer(file, _COLUMNS)
        yield lambda step: write(
            row | {"period": step.row.period, "at": each.at.isoformat()}
            for each in step.timed_events
            for row in _rows(each.event)
        )


def _rows(event: ev.Event) -> Iterator[dict[str, Any]]:
    """What has no column of its own goes under `detail`."""
    if isinstance(event, ev.CarriedOver) and not event.work:
        yield {"type": event.type}
    about = event.line if isinstance(event, ev.OrderPlaced | ev.OrderChanged) else event
    for part in event.work if isinstance(event, ev.CarriedOver) else (about,):
        named = {_RENAMED.get(k, k): x for k, x in asdict(part).items() if k not in _UNSAID}
        rest = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in named.items()
            if name not in _COLUMNS
        )
        yield named | {"type": event.type, "detail": "; ".join(rest)}
