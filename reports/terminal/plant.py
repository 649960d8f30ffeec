"""What rollplan understood of a plant's files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.padding import Padding

from rollplan.language import _, pgettext
from rollplan.language.sentences import translated
from rollplan.models.kinds import KINDS
from rollplan.models.orders import Unplanned
from rollplan.models.plant import Plant
from rollplan.reports.content.descriptions import describe_horizon, describe_hours
from rollplan.reports.content.formatting import (
    counted,
    number,
    some_names,
    units,
)
from rollplan.reports.content.readings import (
    describe_reading,
    describe_totals,
    order_totals,
    short_place,
    stock_totals,
)
from rollplan.reports.terminal.widgets import facts, right, table

_MOST_UNPLANNED = 50


def unplanned_view(lines: Sequence[Unplanned]) -> Iterator[RenderableType]:
    rows = [
        (x.order, x.line, x.item, units(x.quantity), translated(x.reason))
        for x in lines[:_MOST_UNPLANNED]
    ]
    more = _("and {count} more, which plan.json lists").format(count=number(len(lines) - len(rows)))
    columns = _("Order"), pgettext("of an order", "Line"), _("Item"), *right(_("Units")), _("Why")
    if rows:
        yield table(_("Cannot be made"), columns, rows, more * (len(lines) > len(rows)))


def _rules(plant: Plant) -> Iterator[tuple[str, str]]:
    """The working hours of the first period, by resource, and the limits on what is made."""
    if plant.calendar.working_hours:
        alike = defaultdict(list)
        for name in plant.resources:
            alike[describe_hours(plant, 1, name) or _("no work")].append(name)
        yield (
            _("Period 1"),
            "; ".join(f"{some_names(names)}: {hours}" for hours, names in alike.items()),
        )
    items = plant.items.values()
    own = {
        _("{items} with a lead time"): sum(item.lead_time > 0 for item in items),
        _("{items} with a multiple"): sum(bool(item.multiple) for item in items),
        _("{items} with a most per period"): sum(x.most_per_period is not None for x in items),
    }
    rules = [f"{units(limit.most[0])} {translated(limit.name, 'limit')}" for limit in plant.limits]
    rules += (text.format(items=counted(count, "item")) for text, count in own.items() if count)
    if rules:
        yield _("Limits"), ", ".join(rules)


def readings_view(plant: Plant) -> RenderableType:
    """What each file was read as, and what its orders and its stock add up to."""
    rows = [(short_place(each), describe_reading(each)) for each in plant.readings]
    rows.append((_("Open orders"), describe_totals(plant, order_totals(plant, plant.orders))))
    rows.append((_("Stock"), describe_totals(plant, stock_totals(plant, plant.stock))))
    return Padding(facts(rows), (0, 0, 1, 0), expand=False)


def plant_view(plant: Plant) -> RenderableType:
    kind, lines = KINDS[plant.kind], plant.orders
    items = _("{count}, of {materials}").format(
        count=number(len(plant.items)), materials=counted(len(plant.materials), kind.material)
    )
    orders = _(
        "{orders} in {lines}; {overdue} lines overdue, {later} due beyond the horizon"
    ).format(
        orders=counted(len({line.order for line in lines}), "order"),
        lines=counted(len(lines), "line"),
        overdue=number(sum(line.due < 1 for line in lines)),
        later=number(sum(line.due > plant.periods for line in lines)),
    )
    return facts(
        [
            (_("Plant"), f"{plant.name} ({plant.kind})"),
            (_("Horizon"), describe_horizon(plant, range(1, plant.periods + 1))),
            (_("Resources"), ", ".join(plant.resources)),
            *_rules(plant),
            (_("Items"), items),
            (_("Orders"), orders),
        ]
    )
