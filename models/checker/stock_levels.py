"""How the stock of an item goes under a plan, once its expected demand has been sold from it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rollplan.models.plan import Run, Shipment
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import expired
from rollplan.models.stock import NO_STOCK


class Level(NamedTuple):
    """One item at a period's end."""

    period: int
    stock: float
    sold: float
    unmet: float
    """The expected demand so far that has not been served."""
    below_minimum: float
    expired: float


def stock_levels(
    problem: Problem, runs: Iterable[Run], shipments: Iterable[Shipment]
) -> dict[str, list[Level]]:
    """For the items that are sold from stock or that may expire."""
    if not (items := dict.fromkeys((*problem.stocked, *problem.perishable))):
        return {}
    made: dict[str, dict[int, float]] = {item: defaultdict(float) for item in items}
    shipped: dict[str, list[Shipment]] = defaultdict(list)
    for run in (run for run in runs if run.item in items):
        made[run.item][max(run.period, problem.periods[0])] += run.quantity
    for shipment in (each for each in shipments if each.key in problem.state.orders):
        shipped[shipment.item].append(shipment)
    return {item: list(_levels(problem, item, made[item], shipped[item])) for item in items}


def _levels(
    problem: Problem, item: str, made: dict[int, float], shipments: list[Shipment]
) -> Iterator[Level]:
    """Expected demand takes nothing that a later shipment needs, and waits until it is served."""
    plant, state, own = problem.plant, problem.state, problem.plant.items[item]
    periods = range(problem.periods[0], problem.periods.stop + own.lead_time)
    leaving, needed = defaultdict(list), defaultdict[int, float](float)
    for each in shipments:
        leaving[max(each.period, periods[0])].append(each)
    for t in reversed(problem.shipping_periods):
        out = sum(each.quantity for each in leaving[t]) - made.get(t - own.lead_time, 0.0)
        needed[t - 1] = max(0.0, needed[t] + out)
    stock, unmet, spoils = state.stock_of(item), 0.0, item in problem.perishable
    gone = expired(plant, state, item, stock, periods[0] - 1)
    for t in periods:
        stock = stock.without(gone).plus(made.get(t, 0.0), t)
        for each in leaving[t]:
            stock = stock.minus(each.quantity, state.orders[each.key].release)
        free = stock.finished(0, t - own.lead_time) - needed[t]
        ending = expired(plant, state, item, stock, t).units() if spoils else 0.0
        unmet += problem.sales.get(item, {}).get(t, 0.0)
        sold = min(unmet, max(0.0, free, ending))
        stock, unmet, lost = stock.minus(sold), unmet - sold, gone.units()
        if spoils:
            lost += (gone := expired(plant, state, item, stock, t)).units()
            stock, gone = stock.without(gone), NO_STOCK
        held = stock.units()
        yield Level(t, held, sold, unmet, max(0.0, own.min_stock - held), lost)
