"""What was read of a user's files, and the totals to hold against their source."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import PurePath
from typing import Any

from rollplan.config.names import fold
from rollplan.config.sheets.headers import table_named
from rollplan.language import _
from rollplan.language.notation import local_dates
from rollplan.language.sentences import translated
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.reading import Reading
from rollplan.reports.content.formatting import (
    counted,
    some_names,
    units,
)


def short_place(reading: Reading) -> str:
    """Without the folder, and without a workbook that is named for no one table."""
    file, _joint, sheet = reading.place.partition(", sheet ")
    path = PurePath(file)
    if not sheet:
        return path.name
    return (
        f"{path.name}, {sheet}" if table_named(path.stem) else _("sheet {name}").format(name=sheet)
    )


def describe_reading(reading: Reading) -> str:
    if reading.table is None:
        return _("Not read.")
    if not reading.columns:
        text, count = _("A matrix of {count}, as {table}."), counted(reading.rows, "figure")
    else:
        text, count = _("{count} as {table}: {columns}."), counted(reading.rows, "row")
    renamed = _('"{title}" as {name}')
    names = {title: translated(name, "header") for title, name in reading.columns.items()}
    columns = (
        name if fold(title) == fold(name) else renamed.format(title=title, name=name)
        for title, name in names.items()
    )
    table = translated(reading.table, "table_name")
    parts = [text.format(count=count, table=table, columns=", ".join(columns))]
    if reading.unread:
        titles = some_names([f'"{title}"' for title in reading.unread], 30)
        parts.append(_("Not read: {titles}.").format(titles=titles))
    for reason, rows in reading.left_out.items():
        why, numbers = translated(reason, "left_out"), some_names([*map(str, rows)], 10)
        parts.append(_("Left out as {reason}: row {rows}.").format(reason=why, rows=numbers))
    return " ".join(parts)


def order_totals(plant: Plant, lines: Collection[OrderLine]) -> dict[str, Any]:
    """Of what is open. Only a foundry has `kg`, as poured, and `net_kg`, as sold."""
    dates = {(line.due_on, line.due) for line in lines}
    days = [(given or plant.calendar.due_date(due).isoformat())[:10] for given, due in dates]
    totals = {"orders": len({line.order for line in lines}), "lines": len(lines)}
    amounts: dict[str, float] = defaultdict(float)
    for line in lines:
        amounts[line.item] += line.open
    return (
        totals
        | _amounts(plant, list(amounts.items()))
        | {"first_due": min(days, default=None), "last_due": max(days, default=None)}
    )


def stock_totals(plant: Plant, stock: Mapping[str, float]) -> dict[str, Any]:
    return {"items": len(stock)} | _amounts(plant, list(stock.items()))


def _amounts(plant: Plant, amounts: list[tuple[str, float]]) -> dict[str, float]:
    found = {"units": sum((count for _, count in amounts), 0.0)}
    if plant.furnaces:
        net, items = plant.exports.net_weights, plant.items
        found["kg"] = sum(count * items[item].weight for item, count in amounts)
        found["net_kg"] = sum(count * net.get(item, items[item].weight) for item, count in amounts)
    return {name: round(amount, 6) for name, amount in found.items()}


def describe_totals(plant: Plant, totals: Mapping[str, Any]) -> str:
    parts = [
        counted(totals["lines"], "line") if "lines" in totals else counted(totals["items"], "item"),
        counted(totals["units"], KINDS[plant.kind].unit),
    ]
    if "kg" in totals:
        text = _("{kg} kg ({net} net)") if totals["net_kg"] != totals["kg"] else "{kg} kg"
        parts.append(text.format(kg=units(totals["kg"]), net=units(totals["net_kg"])))
    if totals.get("first_due"):
        first, last = (local_dates(totals[name]) for name in ("first_due", "last_due"))
        text = _("due {first}") if first == last else _("due {first} to {last}")
        parts.append(text.format(first=first, last=last))
    return ", ".join(parts)
