"""An automated foundry as a transportation problem: melt goes from periods to order lines.

It leaves out the machines' hours, the storage, multiples and limits, and lets whole orders ship
in parts.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from rollplan.heuristics.search.kernels.compiling import Ints
from rollplan.heuristics.shifts.kernels.melt_bound import StockInHand
from rollplan.heuristics.shifts.kernels.transport import Flow, Network
from rollplan.models.formulations.shifts import numbered
from rollplan.models.jobs import Need
from rollplan.models.plan import Run
from rollplan.models.prices import Prices, when_in_hand
from rollplan.models.problem import Problem

_STRICTNESS = 1e3  # Quantities are fractions, so even a small shortfall must outweigh a setup.


class ShiftsEncoding:
    """Turns a problem into a transportation network, and its flows back into runs.

    The sinks are what `needs` still miss, and the items worth making for their end value.

    `rents` charges for a machine's hour, by machine and period.
    """

    def __init__(
        self,
        problem: Problem,
        needs: list[Need],
        rents: Mapping[tuple[str, int], float] | None = None,
    ) -> None:
        self._problem, plant, prices = problem, problem.plant, Prices(problem)
        (furnace,) = plant.furnaces
        self.alloys = plant.materials
        make = prices.make[:, :-1] + self._cheapest_machines(prices, rents or {})
        in_hand = when_in_hand(prices.shipping(needs, _STRICTNESS))
        missing = np.array([need.missing for need in needs], float)
        self.fixed_cost = prices.of_nothing_made(needs, in_hand)
        """What making nothing costs. The network's costs count from there."""
        open_needs = [need for need in needs if need.missing]
        gain = (prices.when_made(needs, in_hand)[:, :-1] - in_hand[:, -1:])[missing > 0]
        spare = np.flatnonzero(make.min(axis=1) < 0)
        self._items = np.array([*(prices.index[n.line.item] for n in open_needs), *spare], int)
        self._weights = np.array([item.weight for item in plant.items.values()])
        melt = np.array([problem.melt(furnace, period) for period in problem.periods])
        lines, per_unit = len(open_needs), self._weights[self._items]
        weight = np.concatenate(
            [missing[missing > 0] * per_unit[:lines], [melt.sum()] * len(spare)]
        )
        cost = np.zeros((len(weight) + 1, len(melt) + 1))
        cost[:-1, :-1] = make[self._items]
        cost[:lines, :-1] += gain
        releases = np.array([need.line.release for need in open_needs])
        cost[:lines, :-1][np.array(problem.periods) < releases[:, None]] = np.inf
        if problem.alloys_begun:
            allowed = np.array(
                [[problem.may_pour(x, t) for t in problem.periods] for x in plant.items]
            )
            cost[:-1, :-1][~allowed[self._items]] = np.inf
        cost[:-1] /= per_unit[:, None]
        cost[:-1, :-1][cost[:-1, :-1] >= 0] = np.inf
        takes = np.array(
            [[a in i.materials for a in (*self.alloys, None)] for i in plant.items.values()]
        )
        starts = (*self.alloys, problem.setup(furnace).holds)
        self.arrays = Network(
            np.append(weight, melt.sum()),
            cost,
            np.vstack([takes[self._items], np.ones(len(starts), bool)]),
            np.append(melt, weight.sum()),
            np.array([[plant.changeover(furnace, a, b).cost for b in self.alloys] for a in starts]),
        )
        from_stock = np.zeros(len(cost))
        usable = [problem.state.stock_of(n.line.item).units(n.line.release) > 0 for n in open_needs]
        from_stock[:lines] = (
            (in_hand[:, 0] - in_hand[:, -1])[missing > 0] * usable / per_unit[:lines]
        )
        stock = np.array([problem.state.stock_of(item).units() for item in plant.items])
        self.in_hand = StockInHand(stock * self._weights, np.append(self._items, 0), from_stock)
        """For `needs` to which no stock has been given."""

    def _cheapest_machines(
        self, prices: Prices, rents: Mapping[tuple[str, int], float]
    ) -> np.ndarray:
        problem = self._problem
        rent = {
            machine: np.array(
                [
                    rents.get((machine, t), 0.0) if problem.hours(machine, t) else np.inf
                    for t in problem.periods
                ]
            )
            for machine in problem.plant.machines
        }
        cheapest = np.full((len(prices.index), len(problem.periods)), np.inf)
        for (item, machine), rate in problem.plant.rates.items():
            row = cheapest[prices.index[item]]
            np.minimum(row, rate.unit_cost + rent[machine] / rate.per_hour, out=row)
        return cheapest

    def sequence_of(self, runs: list[Run] | tuple[Run, ...]) -> Ints:
        used = {run.period: run.material for run in runs if run.material in self.alloys}
        symbols = (*self.alloys, None)
        return np.array([symbols.index(used.get(period)) for period in self._problem.periods])

    def named(self, sequence: Ints) -> dict[int, str]:
        pairs = zip(self._problem.periods, sequence, strict=True)
        begun = self._problem.alloys_begun
        return {
            t: begun.get(t, self.alloys[alloy]) for t, alloy in pairs if alloy < len(self.alloys)
        }

    def runs(self, sequence: Ints, flow: Flow) -> list[Run]:
        """The flow on the machines: the cheapest, then the fastest, as far as their hours go."""
        problem, names = self._problem, list(self._problem.plant.items)
        machines = defaultdict(list)
        for (item, machine), rate in problem.plant.rates.items():
            machines[item].append((rate.unit_cost, -rate.per_hour, machine))
        runs = []
        for period, alloy in self.named(sequence).items():
            source = period - problem.periods[0]
            length = flow.length[source]
            sinks, weights = flow.members[source, :length], flow.amounts[source, :length]
            real = sinks < len(self._items)
            units = np.bincount(self._items[sinks[real]], weights[real], len(names)) / self._weights
            hours = {machine: problem.hours(machine, period) for machine in problem.plant.machines}
            for at in sorted(np.flatnonzero(units > 1e-8), key=lambda at: len(machines[names[at]])):
                left = round(float(units[at]), 9)
                for _, slowness, machine in sorted(machines[names[at]]):
                    if (part := min(left, hours[machine] * -slowness)) > 1e-8:
                        runs.append(Run(machine, period, 0, alloy, names[at], part))
                        left, hours[machine] = left - part, hours[machine] + part / slowness
        return numbered(problem, runs)
