"""What each run is for: an order, the forecast, or the minimum stock."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rollplan.language import N_, _
from rollplan.models.amounts import TOLERANCE
from rollplan.models.checker.stock_levels import stock_levels
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import last_for, lots
from rollplan.models.state import State
from rollplan.reports.content.formatting import counted, some_names, units

FORECAST, MINIMUM, STOCK = N_("forecast"), N_("minimum stock"), N_("stock")
_WORDS = (
    *(FORECAST, MINIMUM, STOCK, N_("for stock"), N_("safety stock"), N_("spares for scrap")),
    *(N_("expected demand"), N_("buffer"), N_("up to the maximum"), N_("beyond the horizon")),
    N_("kept from the last plan"),
)
"""With the names of the internal orders that policies give themselves."""


class Purpose(NamedTuple):
    """Some of a run's units."""

    what: str
    """An order's name, or a word such as forecast."""
    quantity: float
    is_order: bool = False


class Source(NamedTuple):
    """Some of an order line's units."""

    run: Run | None
    """None: they are in stock."""
    quantity: float


class _Demand(NamedTuple):
    """Units that are wanted by a period."""

    what: str
    quantity: float
    period: float = math.inf
    line: OrderLine | None = None


@dataclass
class _Supply:
    """A run, or stock in hand."""

    made: int
    last: float
    left: float
    run: Run | None = None
    serves: list[tuple[_Demand, float]] = field(default_factory=list)


def purposes(problem: Problem, plan: Plan) -> dict[Run, list[Purpose]]:
    found: dict[Run, list[Purpose]] = {}
    for supply in _shared_out(problem, plan, {run.item for run in plan.runs}):
        if supply.run:
            serves: dict[tuple[str, bool], float] = defaultdict(float)
            for demand, taken in supply.serves:
                serves[demand.what, demand.line is not None] += taken
            serves[STOCK, False] += supply.left
            parts = (Purpose(what, n, is_order) for (what, is_order), n in serves.items())
            found[supply.run] = [part for part in parts if part.quantity > TOLERANCE]
    return found


def sources(problem: Problem, plan: Plan, items: Collection[str]) -> dict[LineKey, list[Source]]:
    """The same from the side of these items' order lines: stock first, and then runs in turn."""
    found: dict[LineKey, dict[Run | None, float]] = defaultdict(lambda: defaultdict(float))
    for supply in _shared_out(problem, plan, items):
        for demand, taken in supply.serves:
            if demand.line and taken > TOLERANCE:
                found[demand.line.key][supply.run] += taken
    return {key: [Source(*each) for each in own.items()] for key, own in found.items()}


def _shared_out(problem: Problem, plan: Plan, items: Collection[str]) -> Iterator[_Supply]:
    """An order gets the units that will leave for it: the oldest that it may take, stock first."""
    plant, state, made = problem.plant, problem.state, defaultdict(list)
    for run in sorted(plan.runs, key=lambda run: (run.period, _end(run), run.slot)):
        made[run.item].append(run)
    shipments = list(open_shipments(state, plan))
    leaving = _by_item(_leaving(problem, plan, shipments))
    wanted = _by_item(_wanted(problem, plan, shipments))
    for item in (item for item in plant.items if item in items):
        held = sorted(lots(plant, state, item, state.stock_of(item)))
        own = [_Supply(lot.made, lot.last, lot.units) for lot in held]
        for run in made[item]:
            own.append(_Supply(run.period, last_for(plant, item, run.period), run.quantity, run))
        lead_time = plant.items[item].lead_time
        _serve(sorted(leaving[item], key=lambda demand: demand.period), own, lead_time)
        for each in own:  # The minimum stock has the first claim to what no order takes.
            each.left += sum(taken for demand, taken in each.serves if not demand.line)
            each.serves = [(demand, taken) for demand, taken in each.serves if demand.line]
        _serve(wanted[item], own, lead_time)
        yield from own


def open_shipments(state: State, plan: Plan) -> Iterator[Shipment]:
    """The earliest first, without what has been cancelled or cut since the plan was made."""
    left = {key: line.open for key, line in state.orders.items()}
    for each in sorted(plan.shipments, key=lambda each: each.period):
        if (quantity := min(each.quantity, left.get(each.key, 0.0))) > TOLERANCE:
            left[each.key] -= quantity
            yield each if quantity == each.quantity else replace(each, quantity=quantity)


def _end(run: Run) -> float:
    return run.end.timestamp() if run.end else 0.0


def _by_item(demands: Iterable[tuple[str, _Demand]]) -> dict[str, list[_Demand]]:
    found = defaultdict(list)
    for item, demand in demands:
        found[item].append(demand)
    return found


def _leaving(
    problem: Problem, plan: Plan, shipments: list[Shipment]
) -> Iterator[tuple[str, _Demand]]:
    """What the plan ships, and what it expects to sell from stock meanwhile."""
    for each in shipments:
        period, line = max(each.period, problem.periods[0]), problem.state.orders[each.key]
        yield each.item, _Demand(each.order, each.quantity, period, line)
    for item, levels in stock_levels(problem, plan.runs, shipments).items():
        yield from ((item, _Demand(FORECAST, level.sold, level.period)) for level in levels)


def _wanted(
    problem: Problem, plan: Plan, shipments: list[Shipment]
) -> Iterator[tuple[str, _Demand]]:
    """All that is not shipped within the plan, in the order in which it chooses."""
    plant, lines = problem.plant, problem.state.orders
    left = {key: line.open for key, line in lines.items()}
    for each in shipments:
        left[each.key] -= each.quantity
    for item in plant.with_min_stock:
        yield item, _Demand(MINIMUM, plant.items[item].min_stock)
    for item, own in problem.sales.items():
        yield from ((item, _Demand(FORECAST, n, period)) for period, n in own.items())
    for line in sorted((x for x in lines.values() if left[x.key] > TOLERANCE), key=lambda x: x.due):
        lead_time = plant.items[line.item].lead_time if line.item in plant.items else 0
        period = max(line.due, problem.periods.stop + lead_time)
        yield line.item, _Demand(line.order, left[line.key], period, line)
    for line in (line for line in plan.internal_orders if line.is_internal):
        yield line.item, _Demand(line.order[1:-1], line.quantity)


def _serve(demands: list[_Demand], supplies: list[_Supply], lead_time: int) -> None:
    unused = deque(supplies)
    for demand in demands:
        while unused and unused[0].left <= 0:
            unused.popleft()
        wanted, line = demand.quantity, demand.line
        for supply in unused:
            if wanted <= TOLERANCE:
                break
            unfinished = supply.made and supply.made + lead_time > demand.period
            barred = line and (unfinished or supply.made < line.release)
            if supply.left > 0 and not (barred or supply.last < demand.period < math.inf):
                taken = min(wanted, supply.left)
                supply.serves.append((demand, taken))
                supply.left, wanted = supply.left - taken, wanted - taken


def describe_purposes(parts: list[Purpose], most: int = 4) -> str:
    """Such as "A-17, A-18", or "A-17: 300, forecast: 1,200" where some of it is for no order."""
    orders = [part for part in parts if part.is_order]
    if len(orders) == len(parts):
        return some_names([part.what for part in parts], most)
    if len(parts) == 1:
        return _word(parts[0].what)
    named = [(part.what, part.quantity) for part in orders]
    if len(orders) >= most:
        named = [(counted(len(orders), "order"), sum(x.quantity for x in orders))]
    named += ((_word(part.what), part.quantity) for part in parts if not part.is_order)
    return ", ".join(f"{what}: {units(quantity)}" for what, quantity in named)


def _word(what: str) -> str:
    return _(what) if what in _WORDS else what
