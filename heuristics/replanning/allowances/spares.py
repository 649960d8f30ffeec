"""Spares for scrap: a stated share, or as many as each item's risk is worth."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from scipy.special import pdtrc

from rollplan.heuristics.forecasting.demand import Spread
from rollplan.heuristics.forecasting.record import Table
from rollplan.heuristics.replanning.allowances.economics import setup_costs
from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.jobs import Need, jobs_of, peg_stock
from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem

SPARES = "(spares for scrap)"
_WRITTEN_OFF = 50
"""A spare that no further order is expected for costs so many periods of holding."""
_CHANCES = (np.arange(100) + 0.5) / 100
_SOON = 4
"""Periods. The spares for work beyond them are left to a later plan."""


def late_rate(problem: Problem, item: str) -> float:
    """The mean late cost of an item's open lines."""
    lines = problem.lines_of.get(item)
    if not lines:
        return problem.plant.items[item].late_cost
    return fmean(problem.plant.late_cost(line, line.due) for line in lines)


def spares(problem: Problem, policy: Policy, expected: Expectations) -> Iterator[OrderLine]:
    sized = "scrap_allowance" in policy.sized
    if not policy.scrap_allowance and not (sized and expected.scrap.rate):
        return
    to_make: dict[tuple[str, int], list[Need]] = defaultdict(list)
    for need in peg_stock(problem, jobs_of(problem)):
        due = max(need.line.due - policy.safety_lead, need.line.release, problem.periods[0])
        if due <= problem.last_counted(need.line) and need.missing:
            to_make[need.line.item, due].append(need)
    setups = setup_costs(problem.plant) if sized else {}
    for (item, due), needs in to_make.items():
        spare = policy.scrap_allowance * sum(need.missing for need in needs)
        if sized and due - problem.plant.items[item].lead_time < problem.periods[0] + _SOON:
            spare = _worth_making(problem, expected, needs, setups[item])
        yield OrderLine(SPARES, str(due), item, spare, due, late_cost=late_rate(problem, item))


def _worth_making(
    problem: Problem, expected: Expectations, needs: list[Need], setup: float
) -> float:
    """The number with the least expected cost of leftovers, of lateness and of a second run."""
    plant, item, scrap = problem.plant, needs[0].line.item, expected.scrap
    wait = _periods_to_next_order(problem, expected, item)
    if wait is None and not scrap.rates:
        return 0.0
    units, rate = sum(need.missing for need in needs), scrap.rate_of(item)
    mean, whole = units * rate / (1 - rate), KINDS[plant.kind].whole_units
    variance = mean * (whole or not scrap.variance) + scrap.variance * units**2
    bad = _quantiles(mean, variance, whole)
    # An order that ships whole waits for its last piece.
    waiting = {need.job for need in needs if need.job.whole}
    stake = setup + sum(x.open * plant.late_cost(x, x.due) for job in waiting for x in job.lines)
    late = 0.0 if waiting else late_rate(problem, item)
    keeping = max(plant.items[item].holding_cost, late_rate(problem, item) / 1000)
    keeping *= _WRITTEN_OFF if wait is None else min(wait, _WRITTEN_OFF)
    options = np.unique(np.append(bad, 0.0))
    over = options[:, None] - bad
    costs = keeping * np.maximum(over, 0) + late * np.maximum(-over, 0) + stake * (over < 0)
    return float(options[costs.mean(axis=1).argmin()])


def _quantiles(mean: float, variance: float, whole: bool) -> Table:
    """Equally likely amounts of scrap. Few pieces are counted by Poisson's law."""
    if whole and mean < 5 and variance < 2 * mean:
        counts: Table = (pdtrc(np.arange(20), mean) > _CHANCES[:, None]).sum(axis=1, dtype=float)
        return counts
    return Spread(np.array(mean), np.array(variance)).exceeded(_CHANCES)


def _periods_to_next_order(problem: Problem, expected: Expectations, item: str) -> float | None:
    dues = sorted({line.due for line in problem.lines_of[item]})
    if len(dues) > 1:
        return (dues[-1] - dues[0]) / (len(dues) - 1)
    return expected.intervals.get(item)
