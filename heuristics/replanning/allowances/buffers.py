"""What a plan keeps in hand against demand above the forecast.

An order that gives less notice than the plant needs can be served only from its own item's stock.
Any other can be made, if there is room. So for those the plan keeps room free in the coming
periods, and makes ahead whichever of their demand is cheapest to hold.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from rollplan.heuristics.forecasting.demand import Forecast
from rollplan.heuristics.forecasting.record import LONGEST_NOTICE, Table
from rollplan.heuristics.methods.selling_from_stock import as_orders
from rollplan.heuristics.replanning.allowances.economics import Bottleneck, bottlenecks
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.jobs import Need, jobs_of, peg_stock
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

_LEAST_RISK = 0.005
"""Where holding is free, a buffer still has an end."""
_PEAK_PERIODS = 3
"""A peak further off than this can be provided for by a later plan."""
_MOST = 0.9
"""The share of a period that is counted on. Setups and part-filled batches take the rest."""
_LATER_RESERVE = 3
"""The multiple of the reserve that the coming periods keep. It costs only some holding."""


def stock_buffers(problem: Problem, policy: Policy, demand: Forecast) -> Table:
    """By item and period: the newsvendor's margin on what is ordered too late to be made."""
    plant, rows = problem.plant, np.arange(len(demand.items))
    delay = policy.frozen + (policy.every or len(problem.periods)) - 1
    response = np.array([delay + plant.items[item].lead_time for item in demand.items])
    sudden = demand.notice[rows, np.minimum(response, LONGEST_NOTICE)]
    within = np.arange(demand.pattern.shape[1]) <= response[:, None]
    spread = demand.up_to(np.minimum(demand.unordered, sudden[:, None]) * within)
    margin = spread.exceeded(_risks(plant, demand)[:, None]) - spread.exceeded(0.5)
    return np.maximum.accumulate(margin, axis=1)


def room_for_peaks(
    problem: Problem, policy: Policy, demand: Forecast | None, now: int
) -> dict[tuple[str, int], float]:
    """By resource and period: the share of its hours to leave for what may yet come.

    Work that the floor does not get through is such a peak too. No more is left than the firm
    orders, a stated forecast and the minimum stocks can spare, if made as early as they can be.
    """
    shares: dict[tuple[str, int], float] = {}
    periods = [t for t in problem.periods if t > now][:_PEAK_PERIODS]
    needs = _needs(problem)
    for bottleneck in bottlenecks(problem.plant):
        margins = _margins(problem.plant, demand, bottleneck) if demand else None
        spare, kept, for_demand = _spare_room(problem, bottleneck, needs), 0.0, 0.0
        for period in periods:
            room = bottleneck.room(problem, period)
            peak = max(0.0, float(margins[period - now]) - for_demand) if margins is not None else 0
            wanted = max(peak, _LATER_RESERVE * policy.reserve * room)
            if (more := min(wanted, _MOST * room, spare[period - problem.periods[0]] - kept)) > 0:
                shares |= {(name, period): more / room for name in sorted(bottleneck.resources)}
                kept, for_demand = kept + more, for_demand + min(more, peak)
    return shares


def _needs(problem: Problem) -> list[Need]:
    if problem.stocked:
        problem, for_stock = as_orders(problem)
        orders = problem.state.orders | {line.key: line for line in for_stock}
        problem = replace(problem, state=replace(problem.state, orders=orders))
    return peg_stock(problem, jobs_of(problem))


def _spare_room(problem: Problem, bottleneck: Bottleneck, needs: list[Need]) -> list[float]:
    """By period: the most that can be left free up to then without making a firm order late."""
    room = _MOST * np.array([bottleneck.room(problem, period) for period in problem.periods])
    for need in needs:
        due = need.line.due - problem.plant.items[need.line.item].lead_time - problem.periods[0]
        if due < len(room):
            room[max(0, due)] -= need.missing * bottleneck.takes.get(need.line.item, 0.0)
    return [float(x) for x in np.minimum.accumulate(np.cumsum(room)[::-1])[::-1]]


def _margins(plant: Plant, demand: Forecast, bottleneck: Bottleneck) -> Table:
    """By period: how far the load up to then may exceed what is planned for.

    The load is taken as lognormal, since peaks in real orders are higher than troughs are low.
    """
    takes = np.array([bottleneck.takes.get(item, 0.0) for item in demand.items])
    if not (load := takes * demand.level).any():
        return np.zeros(demand.pattern.shape[1])
    total, risk = demand.together(takes), load @ _risks(plant, demand) / load.sum()
    spread = np.sqrt(np.log1p(total.variance / np.maximum(total.mean, 1e-9) ** 2))
    peak = total.mean * np.exp(-ndtri(risk) * spread - spread**2 / 2)
    margins: Table = peak - takes @ demand.planned
    return margins


def _risks(plant: Plant, demand: Forecast) -> Table:
    """By item: the chance of running short at which one more unit held just pays."""
    items = [plant.items[name] for name in demand.items]
    holding, late = np.array([(item.holding_cost, item.late_cost) for item in items]).T + 1e-12
    risks: Table = np.clip(holding / (holding + late), _LEAST_RISK, 0.5)
    return risks
