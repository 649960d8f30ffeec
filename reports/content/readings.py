"""What was read of a user's files, and the totals to hold against their source."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import PurePath
from typing import Any

from rollplan.config.names import fold
from rollplan.config.records import name_some
from rollplan.config.sheets.headers import table_named
from rollplan.models.amounts import counted
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.reading import Reading
from rollplan.reports.content.formatting import units


def short_place(reading: Reading) -> str:
    """Without the folder, and without a workbook that is named for no one table."""
    file, _, sheet = reading.place.partition(", sheet ")
    path = PurePath(file)
    if not sheet:
        return path.name
    return f"{path.name}, {sheet}" if table_named(path.stem) else f"sheet {sheet}"


def describe_reading(reading: Reading) -> str:
    if reading.table is None:
        return "Not read."
    if not reading.columns:
        parts = [f"A matrix of {counted(reading.rows, 'figure')}, as {reading.table}."]
    else:
        columns = (
            name if fold(title) == fold(name) else f'"{title}" as {name}'
            for title, name in reading.columns.items()
        )
        parts = [f"{counted(reading.rows, 'row')} as {reading.table}: {', '.join(columns)}."]
    if reading.unread:
        titles = [f'"{title}"' for title in reading.unread]
        parts.append(f"Not read: {name_some(titles, 30)}.")
    for reason, rows in reading.left_out.items():
        parts.append(f"Left out as {reason}: row {name_some([*map(str, rows)], 10)}.")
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
    noun = "line" if "lines" in totals else "item"
    parts = [counted(totals[f"{noun}s"], noun), counted(totals["units"], KINDS[plant.kind].unit)]
    if "kg" in totals:
        net = totals["net_kg"] != totals["kg"]
        parts.append(f"{units(totals['kg'])} kg" + f" ({units(totals['net_kg'])} net)" * net)
    if totals.get("first_due"):
        parts.append("due " + " to ".join(sorted({totals["first_due"], totals["last_due"]})))
    return ", ".join(parts)
