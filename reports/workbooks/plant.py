"""An example plant as one workbook to fill in."""

import tomllib
from collections.abc import Iterator
from typing import Any

from rollplan.config.examples.files import Example
from rollplan.language import N_, _
from rollplan.reports.workbooks.writer import WorkbookWriter

_REMARKS = {
    "kind": N_("heats, shifts or bottling"),
    "late_growth": N_("each further period late costs this share more"),
    "start": N_("when period 1 begins"),
    "period": N_("day, week, or hours such as 6h"),
    "periods": N_("how many a plan covers"),
    "hours": N_("working hours in a period; a list by period is 8; 8; 4"),
    "timezone": N_("such as America/Sao_Paulo"),
    "closed": N_("weekdays and dates without work"),
    "capacity": N_("the most kg in a heat"),
    "min_load": N_("the least kg in a heat"),
    "ingot_cost": N_("per kg that tops a light heat up to min_load"),
    "heats": N_("the most in a period"),
    "heat_minutes": N_("the time of one heat"),
    "moulds": N_("what the moulding crew makes in a period"),
    "cleaning": N_("a tank's minutes to change syrup"),
    "cost_per_hour": N_("of a changeover that has no cost of its own"),
    "heat_cost": N_("paid for each heat"),
    "rate": N_("kg melted in an hour"),
    "lots": N_("the most tank batches in a period"),
    "set_up_for": N_("what it is ready for at the start"),
}


def plant_workbook(example: Example) -> bytes:
    book = WorkbookWriter()
    sheet = book.table(
        "plant", ("setting", "value", "remark"), _rows(tomllib.loads(example.settings))
    )
    sheet.set_column(1, 1, 30, book.styles["left"])
    for name, rows in example.tables.items():
        sheet = book.table(name, list(rows[0]), (list(row.values()) for row in rows))
        for at, cell in enumerate(rows[0].values()):
            if isinstance(cell, str):  # So that a code typed as 007 stays so.
                sheet.set_column(at, at, 22, book.styles["text"])
    return book.content()


def _rows(settings: dict[str, Any]) -> Iterator[tuple[object, object, object]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from [(None, None, None), (f"[{name}]", None, None), *_rows(value)]
        elif isinstance(value, list) and isinstance(value[0], dict):
            for each in value:
                remark = _("copy these rows for another {section}").format(section=f"[[{name}]]")
                yield from [(None, None, None), (f"[[{name}]]", None, remark), *_rows(each)]
        else:
            listed = "; ".join(map(str, value)) if isinstance(value, list) else value
            yield name, listed, _(_REMARKS[name]) if name in _REMARKS else None
