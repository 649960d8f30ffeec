"""What both papers on automated foundries do: relax the alloys, then fix one period at a time.

Vianna and Arenales (1995) follow one path down the tree of alloys in their Figure 8. Here a dead
end, which only a plant without late orders has, backs up to the next best alloy.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.limited_model import LimitedModel
from rollplan.heuristics.papers.machine_loading import load_machines
from rollplan.heuristics.papers.rest import finish_by_edd
from rollplan.heuristics.search import Search
from rollplan.models import gp
from rollplan.models.formulations.printed.balances import ItemBalance, printed_balance
from rollplan.models.formulations.shifts import Moulding
from rollplan.models.gp import GRB
from rollplan.models.plan import Run
from rollplan.models.problem import Problem

Units: TypeAlias = Mapping[int, Mapping[str, float]]
"""By period and item, where any are made."""


@dataclass(frozen=True)
class Rule:
    rank: Callable[[Problem, int, Units, Mapping[int, str]], list[str]]
    """From a period, the relaxation's units and the earlier alloys: the alloys, best first."""
    balances_machines: bool
    in_listed_order: bool = False
    """Among equally cheap solutions, the relaxation makes the items listed first soonest."""


class Relaxation:
    """One alloy makes everything, and machines never bind: (13)-(17), a transportation problem."""

    def __init__(self, model: LimitedModel, problem: Problem) -> None:
        self._model, self._problem, plant = model, problem, problem.plant
        (furnace,) = plant.furnaces
        self.periods = [period for period in problem.periods if problem.melt(furnace, period)]
        self._costs: dict[tuple[str, int], float] = {}
        for (item, machine), period in product(plant.rates, self.periods):
            if problem.hours(machine, period):
                cost = plant.unit_cost(item, machine, period)
                self._costs[item, period] = min(cost, self._costs.get((item, period), cost))
        self._made = {key: model.addVar(obj=cost) for key, cost in self._costs.items()}
        self._by_period = {
            t: {item: self._made[item, t] for item in plant.items if (item, t) in self._made}
            for t in self.periods
        }
        for period, made in self._by_period.items():
            weight = gp.quicksum(plant.items[item].weight * units for item, units in made.items())
            model.addConstr(weight <= problem.melt(furnace, period))
        printed_balance(model, problem, self._made, relaxed=True)

    def break_ties(self) -> None:
        """By the north-west corner rule, which is how the worked example of 1995 comes out."""
        rank = {item: at for at, item in enumerate(reversed(self._problem.plant.items), 1)}
        nudge = 1e-3 * max([1.0, *self._costs.values()]) / len(rank) / len(self._problem.periods)
        for (item, period), units in self._made.items():
            delay = period - self._problem.periods[0]
            units.Obj = self._costs[item, period] + nudge * rank[item] * delay

    def hold(self, period: int, alloy: str | None) -> None:
        items = self._problem.plant.items
        for item, units in self._by_period[period].items():
            units.UB = GRB.INFINITY if alloy in (None, *items[item].materials) else 0.0

    def solve(self, allowance: Allowance) -> Units | None:
        if not allowance.left or not self._model.solve(allowance):
            return None
        return {
            period: {item: units.X for item, units in made.items() if units.X > 1e-7}
            for period, made in self._by_period.items()
        }


def descend(search: Search, allowance: Allowance, rule: Rule) -> None:
    problem, items = search.problem, search.problem.plant.items
    with search.model(allowance) as model:
        relaxation, choosing = Relaxation(model, problem), allowance.part(0.8)
        units = relaxation.solve(choosing)
        if model.Status in (GRB.OPTIMAL, GRB.INFEASIBLE):
            search.prove(model.proven())
        if units is not None and rule.in_listed_order:
            relaxation.break_ties()
            units = relaxation.solve(choosing)
        if units is None:
            return
        periods, alloys = relaxation.periods, dict[int, str]()
        path: list[tuple[Units, list[str]]] = []
        while choosing.left or (units is not None and len(alloys) == len(periods)):
            if units is not None and len(alloys) == len(periods):
                if _finish(search, allowance, rule, units, alloys) or not path:
                    return
            elif units is not None:
                path.append((units, rule.rank(problem, periods[len(alloys)], units, alloys)))
            if not choosing.left:
                break
            while path and not path[-1][1]:
                relaxation.hold(periods[len(path) - 1], None)
                del alloys[periods[len(path) - 1]], path[-1]
            if not path:
                return
            (units, untried), period = path[-1], periods[len(path) - 1]
            alloy = alloys[period] = untried.pop(0)
            relaxation.hold(period, alloy)
            allowance.clock.charge(1e-5 * len(items))
            if any(alloy not in items[item].materials for item in units[period]):
                units = relaxation.solve(choosing)
        if path:
            period = periods[len(path) - 1]
            alloys.pop(period, None)
            runs = _loaded(search, allowance, rule, path[-1][0], alloys) or []
            search.offer(finish_by_edd(search, runs, period, "Time ran out"))


def _loaded(
    search: Search, allowance: Allowance, rule: Rule, units: Units, alloys: dict[int, str]
) -> list[Run] | None:
    chosen = {period: units[period] for period in alloys}
    return load_machines(search, allowance, chosen, alloys, rule.balances_machines)


def _finish(
    search: Search, allowance: Allowance, rule: Rule, units: Units, alloys: dict[int, str]
) -> bool:
    """Loads the machines. If they bind, or orders ship whole, the quantities are sized anew."""
    problem = search.problem
    if not any(job.whole for job in search.jobs):
        runs = _loaded(search, allowance, rule, units, alloys)
        if runs is not None and search.offer(runs) < math.inf and ItemBalance.fits(problem):
            return True
    with search.model(allowance) as model:
        moulding = Moulding(model, problem, alloys)
        if not model.solve(allowance.part(0.8)):
            return False
        runs, shipments = moulding.runs(alloys), moulding.deliveries.read()
    sized: dict[int, dict[str, float]] = {period: defaultdict(float) for period in alloys}
    for run in runs:
        sized[run.period][run.item] += run.quantity
    loaded = _loaded(search, allowance, rule, sized, alloys)
    return search.offer(runs if loaded is None else loaded, shipments) < math.inf
