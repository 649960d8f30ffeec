"""Poses forecasts, minimum stocks and shelf lives as order lines, which every method can plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import Lot, last_for, lots
from rollplan.models.stock import Stock

_FORECAST, MINIMUM = "(forecast)", "(minimum stock)"


def as_orders(problem: Problem) -> tuple[Problem, list[OrderLine]]:
    """A problem with none of the three, and the lines for stock that may be added to it.

    Stock that would expire is given to the lines that it can serve, and both are left out. What is
    made for a line may not be made so early that it expires.
    """
    plant, state = problem.plant, problem.state
    lines = {line.key: line for line in (*problem.lines, *_forecast(problem))}
    stock, aside, of_item = dict(state.stock), 0.0, defaultdict(list)
    for line in lines.values():
        of_item[line.item].append(line)
    unsold: dict[str, list[Lot]] = {}
    for item in problem.perishable:
        stock[item], unsold[item], served = _served_from_stock(problem, item, of_item[item])
        aside += state.stock_of(item).units() - stock[item].units()
        for at, line in enumerate(of_item[item]):
            release, shipped = max(line.release, _earliest(problem, line)), served[line.key]
            lines[line.key] = replace(line, shipped=line.shipped + shipped, release=release)
            of_item[item][at] = lines[line.key]
            aside -= shipped * (line.due <= problem.periods[0])
    for item in plant.with_min_stock:
        lines |= {x.key: x for x in _minimum(problem, item, unsold.get(item, []), of_item[item])}
    items = {x: replace(own, min_stock=0.0, shelf_life=None) for x, own in plant.items.items()}
    storage = None if plant.storage is None else max(0.0, plant.storage - aside)
    wanted = [line for line in lines.values() if line.open > TOLERANCE]
    orders = {line.key: line for line in wanted if line.key in state.orders}
    state = replace(
        state, orders=orders, stock={x: s for x, s in stock.items() if s.layers}, counts={}
    )
    plain = replace(
        problem, plant=replace(plant, items=items, storage=storage), state=state, expected={}
    )
    return plain, [line for line in wanted if line.key not in orders]


def _forecast(problem: Problem) -> Iterator[OrderLine]:
    for item, own in problem.sales.items():
        rate = problem.plant.unmet_cost(item)
        yield from (
            OrderLine(_FORECAST, str(t), item, n, t, late_cost=rate) for t, n in own.items()
        )


def _minimum(
    problem: Problem, name: str, unsold: list[Lot], demand: list[OrderLine]
) -> Iterator[OrderLine]:
    """It leaves the stock only on paper, so it saves no holding cost.

    Whatever expires of it is made again, unless the `demand` has turned it over by then.
    """
    plant, item, held = problem.plant, problem.plant.items[name], list(unsold)
    rate, first = item.shortfall_cost - item.holding_cost, problem.periods[0]
    for t in problem.periods if rate > 0 else ():
        last, ending = last_for(plant, name, t), [lot for lot in held if lot.last <= t]
        held = [lot for lot in held if lot.last > t]
        if ending and t > first:
            since = min(max(lot.made, first) for lot in ending)
            sold = sum(line.open for line in demand if since < line.due <= t)
            held.append(Lot(last, t, min(sold, sum(lot.units for lot in ending))))
        if (units := item.min_stock - sum(lot.units for lot in held)) > TOLERANCE and last > t:
            held.append(Lot(last, t, units))
            release = t if t > first and last <= problem.periods[-1] + t - first else 0
            yield OrderLine(MINIMUM, str(t), name, units, t + item.lead_time, False, rate, release)


def _served_from_stock(
    problem: Problem, item: str, lines: list[OrderLine]
) -> tuple[Stock, list[Lot], dict[LineKey, float]]:
    """The stock that keeps, what is left of the rest, and what each line gets of that.

    Firm orders choose first.
    """
    plant, state, first = problem.plant, problem.state, problem.periods[0]
    end, lead_time = problem.shipping_periods[-1], plant.items[item].lead_time
    held, kept = sorted(lots(plant, state, item, state.stock_of(item))), Stock()
    while held and held[-1].last > end and last_for(plant, item, first) > end:
        keeping = held.pop()
        kept = kept.plus(keeping.units, keeping.made)
    served: dict[LineKey, float] = defaultdict(float)
    for line in sorted((x for x in lines if x.due <= end), key=lambda x: (x.is_internal, x.due)):
        for at, lot in enumerate(held):
            ships = max(first, line.due, lot.made + lead_time if lot.made else first)
            if line.release <= lot.made and ships <= lot.last:
                units = min(lot.units, line.open - served[line.key])
                held[at] = lot._replace(units=lot.units - units)
                served[line.key] += units
    return kept, held, served


def _earliest(problem: Problem, line: OrderLine) -> int:
    """The first period whose work keeps until the line is due, or 0 if all of them do."""
    plant, first = problem.plant, problem.periods[0]
    made = max(first, line.due - plant.items[line.item].lead_time)
    while made > first and last_for(plant, line.item, made - 1) >= line.due:
        made -= 1
    return made if made > first else 0
