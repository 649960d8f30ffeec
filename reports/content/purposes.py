"""What each run is for: an order, the forecast, or the minimum stock."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rollplan.config.records import name_some
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Plan, Run
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import last_for, lots
from rollplan.reports.content.formatting import units

FORECAST, MINIMUM, STOCK = "forecast", "minimum stock", "stock"


class Purpose(NamedTuple):
    """Some of a run's units."""

    what: str
    """An order's name, or a word such as forecast."""
    quantity: float
    is_order: bool = False


@dataclass
class _Supply:
    """A run, or stock in hand."""

    made: int
    last: float
    left: float
    run: Run | None = None
    serves: dict[tuple[str, bool], float] = field(default_factory=lambda: defaultdict(float))


class _Demand(NamedTuple):
    """Units that are wanted by a period."""

    what: str
    quantity: float
    period: float = math.inf
    release: int = 0
    is_order: bool = False


def purposes(problem: Problem, plan: Plan) -> dict[Run, list[Purpose]]:
    """Orders take the oldest units. Where an item is kept in stock, they take the newest that are
    in time, since the older ones would have been made without them."""
    plant, state, supplies = problem.plant, problem.state, defaultdict(list)
    for run in sorted(plan.runs, key=lambda run: (run.period, run.slot)):
        if run.item in plant.items:
            last = last_for(plant, run.item, run.period)
            supplies[run.item].append(_Supply(run.period, last, run.quantity, run))
    demands = defaultdict(list)
    for item, demand in _demands(problem, plan):
        demands[item].append(demand)
    found: dict[Run, list[Purpose]] = {}
    stocked = set(problem.stocked)
    for item, made in supplies.items():
        held = sorted(lots(plant, state, item, state.stock_of(item)))
        own = [*(_Supply(lot.made, lot.last, lot.units) for lot in held), *made]
        for demand in demands[item]:
            newest = demand.is_order and item in stocked and demand.period < math.inf
            _serve(demand, own[::-1] if newest else own, plant.items[item].lead_time)
            while own and own[0].left <= 0:
                del own[0]
        for each in made:
            each.serves[STOCK, False] += each.left
            parts = (Purpose(what, n, is_order) for (what, is_order), n in each.serves.items())
            assert each.run
            found[each.run] = [part for part in parts if part.quantity > TOLERANCE]
    return found


def _demands(problem: Problem, plan: Plan) -> Iterator[tuple[str, _Demand]]:
    """In the order in which they choose."""
    plant, lines = problem.plant, problem.state.orders
    left = {key: line.open for key, line in lines.items()}
    for each in sorted((x for x in plan.shipments if x.key in lines), key=lambda x: x.period):
        left[each.key] -= each.quantity
        yield (
            each.item,
            _Demand(each.order, each.quantity, each.period, lines[each.key].release, True),
        )
    for item in plant.with_min_stock:
        yield item, _Demand(MINIMUM, plant.items[item].min_stock)
    for item, own in problem.sales.items():
        yield from ((item, _Demand(FORECAST, n, period)) for period, n in own.items())
    for line in sorted((x for x in lines.values() if left[x.key] > TOLERANCE), key=lambda x: x.due):
        yield line.item, _Demand(line.order, left[line.key], math.inf, line.release, True)
    for line in (line for line in plan.internal_orders if line.is_internal):
        yield line.item, _Demand(line.order[1:-1], line.quantity)


def _serve(demand: _Demand, supplies: list[_Supply], lead_time: int) -> None:
    wanted = demand.quantity
    for supply in supplies:
        if wanted <= TOLERANCE:
            return
        dated = demand.period < math.inf
        in_time = not (demand.is_order and supply.made and supply.made + lead_time > demand.period)
        if (
            supply.made >= demand.release
            and in_time
            and not (dated and supply.last < demand.period)
        ):
            taken = min(wanted, supply.left)
            supply.serves[demand.what, demand.is_order] += taken
            supply.left, wanted = supply.left - taken, wanted - taken


def describe_purposes(parts: list[Purpose], most: int = 4) -> str:
    """Such as "A-17, A-18", or "A-17: 300, forecast: 1,200" where some of it is for no order."""
    if len(parts) == 1 or all(part.is_order for part in parts):
        return name_some([part.what for part in parts], most)
    orders = [part for part in parts if part.is_order]
    if len(orders) >= most:
        together = Purpose(f"{len(orders)} orders", sum(part.quantity for part in orders))
        parts = [together, *(part for part in parts if not part.is_order)]
    return ", ".join(f"{part.what}: {units(part.quantity)}" for part in parts)
