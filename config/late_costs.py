"""The late cost of an item whose files give neither that nor a price."""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import median

from rollplan.config.records import name_some
from rollplan.models.amounts import spell
from rollplan.models.plant import Plant


def with_default_late_costs(plant: Plant, notes: list[str]) -> Plant:
    """Being a period late must cost more than anything that it could save.

    The default is ten periods' holding, plus twice the dearest way to make a unit, plus twice the
    dearest setup shared over a typical order line. It is at least 1.
    """
    blank = {name for name, item in plant.items.items() if math.isnan(item.late_cost)}
    making = _dearest_making(plant)
    setup = max((furnace.heat_cost for furnace in plant.furnaces.values()), default=0.0) + max(
        [0.0, *plant.setup_costs.values(), *(change.cost for change in plant.changeovers.values())]
    )
    sizes = defaultdict(list)
    for line in plant.orders:
        sizes[line.item].append(max(line.quantity, 1.0))
    usual = median(size for item in sizes.values() for size in item) if sizes else 1.0
    items = dict(plant.items)
    for name in blank:
        size = median(sizes[name]) if name in sizes else usual
        item = items[name]
        cost = 10 * item.holding_cost + 2 * (making[name] + setup / size) + (item.end_value or 0.0)
        items[name] = replace(item, late_cost=float(f"{max(1.0, cost):.2g}"))
    in_use = {
        f"{line.item} {spell(items[line.item].late_cost)}": None
        for line in plant.orders
        if line.item in blank and line.late_cost is None
    }
    expected = (row.item for row in plant.forecast if row.item in blank)
    in_use |= {f"{name} {spell(items[name].late_cost)}": None for name in expected}
    if in_use:
        notes.append(
            "No late cost or margin is given, so lateness is charged by default, per unit and "
            f"period: {name_some(in_use)}."
        )
    return replace(plant, items=items)


def _dearest_making(plant: Plant) -> dict[str, float]:
    on_resource: dict[str, float] = defaultdict(float)
    in_period: dict[str, float] = defaultdict(float)
    for (item, _), rate in plant.rates.items():
        on_resource[item] = max(on_resource[item], rate.unit_cost)
    for (item, _), cost in plant.production_costs.items():
        in_period[item] = max(in_period[item], cost)
    return {item: on_resource[item] + in_period[item] for item in plant.items}
