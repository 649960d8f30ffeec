"""What rollplan understood of a plant's files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.padding import Padding

from rollplan.config.records import name_some
from rollplan.models.amounts import counted
from rollplan.models.kinds import KINDS
from rollplan.models.orders import Unplanned
from rollplan.models.plant import Plant
from rollplan.reports.content.descriptions import describe_horizon, describe_hours
from rollplan.reports.content.formatting import units
from rollplan.reports.content.readings import (
    describe_reading,
    describe_totals,
    order_totals,
    short_place,
    stock_totals,
)
from rollplan.reports.terminal.widgets import facts, table

_MOST_UNPLANNED = 50


def unplanned_view(lines: Sequence[Unplanned]) -> Iterator[RenderableType]:
    rows = [(x.order, x.line, x.item, units(x.quantity), x.reason) for x in lines[:_MOST_UNPLANNED]]
    more = (
        f"and {len(lines) - len(rows):,} more, which plan.json lists" if lines[len(rows) :] else ""
    )
    if rows:
        yield table("Cannot be made", ("Order", "Line", "Item", "Units>", "Why"), rows, more)


def _rules(plant: Plant) -> Iterator[tuple[str, str]]:
    """The working hours of the first period, by resource, and the limits on what is made."""
    if plant.calendar.working_hours:
        alike = defaultdict(list)
        for name in plant.resources:
            alike[describe_hours(plant, 1, name) or "no work"].append(name)
        yield (
            "Period 1",
            "; ".join(f"{name_some(names)}: {hours}" for hours, names in alike.items()),
        )
    items = plant.items.values()
    own = {
        "a lead time": sum(item.lead_time > 0 for item in items),
        "a multiple": sum(bool(item.multiple) for item in items),
        "a most per period": sum(item.most_per_period is not None for item in items),
    }
    rules = [f"{units(limit.most[0])} {limit.name}" for limit in plant.limits]
    rules += (f"{counted(count, 'item')} with {what}" for what, count in own.items() if count)
    if rules:
        yield "Limits", ", ".join(rules)


def readings_view(plant: Plant) -> RenderableType:
    """What each file was read as, and what its orders and its stock add up to."""
    rows = [(short_place(each), describe_reading(each)) for each in plant.readings]
    rows.append(("Open orders", describe_totals(plant, order_totals(plant, plant.orders))))
    rows.append(("Stock", describe_totals(plant, stock_totals(plant, plant.stock))))
    return Padding(facts(rows), (0, 0, 1, 0), expand=False)


def plant_view(plant: Plant) -> RenderableType:
    kind, lines = KINDS[plant.kind], plant.orders
    overdue, later = (
        sum(line.due < 1 for line in lines),
        sum(line.due > plant.periods for line in lines),
    )
    orders = (
        f"{counted(len({line.order for line in lines}), 'order')} in {counted(len(lines), 'line')}"
    )
    return facts(
        [
            ("Plant", f"{plant.name} ({plant.kind})"),
            ("Horizon", describe_horizon(plant, range(1, plant.periods + 1))),
            ("Resources", ", ".join(plant.resources)),
            *_rules(plant),
            ("Items", f"{len(plant.items):,}, of {counted(len(plant.materials), kind.material)}"),
            ("Orders", f"{orders}; {overdue:,} lines overdue, {later:,} due beyond the horizon"),
        ]
    )
