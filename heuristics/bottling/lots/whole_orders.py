"""Orders that ship whole, for the search by lots: their costs, and the shipments that it means."""

from collections import Counter, defaultdict

import numpy as np

from rollplan.heuristics.bottling.encoding import BottlingEncoding
from rollplan.heuristics.bottling.kernels.lot_data import NONE, Lots
from rollplan.models.jobs import Job
from rollplan.models.plan import Shipment
from rollplan.models.prices import Prices
from rollplan.models.problem import Problem


class WholeOrders:
    """Those that still lack something, as `Rules` takes them."""

    def __init__(self, problem: Problem, campaigns: BottlingEncoding) -> None:
        self._problem, self._campaigns, prices = problem, campaigns, Prices(problem)
        needs, in_hand = campaigns.needs, campaigns.in_hand
        waiting = (needs[at].job for at in campaigns.wanted if needs[at].job.whole)
        self._index = {job: at for at, job in enumerate(dict.fromkeys(waiting))}
        order = np.array(
            [self._index.get(needs[at].job, NONE) for at in campaigns.wanted], np.int64
        )
        demands = np.argsort(order, kind="stable")[(order == NONE).sum() :]
        own = [at for at, need in enumerate(needs) if need.job in self._index]
        costs, finished = np.zeros((len(self._index), in_hand.shape[1])), Counter[int]()
        held = np.zeros(len(self._index))
        for at in own:
            row = self._index[needs[at].job]
            held[row] += needs[at].held
            costs[row] += needs[at].line.open * in_hand[at]
            for period, _ in needs[at].finishing:
                finished[row] = max(finished[row], prices.shipping_column(period))
        for row, column in finished.items():
            costs[row, :column] = costs[row, column]
        in_parts = prices.of_nothing_made([needs[at] for at in own], in_hand[own]) - prices.opening
        self.fixed_cost = campaigns.fixed_cost - in_parts + float(costs[:, -1].sum())
        firsts = np.searchsorted(order[demands], np.arange(len(self._index) + 1))
        self.arrays = order, firsts, demands, costs - costs[:, -1:], held
        steps = np.diff(costs, axis=1)
        self.delay = float(steps[steps > 0].mean()) if (steps > 0).any() else 0.0
        """What it typically costs to ship one of them a period later."""

    def __bool__(self) -> bool:
        return bool(self._index)

    def shipments(self, lots: Lots) -> list[Shipment]:
        """Each line gets the units that the kernel gave it, as soon as its order may go."""
        problem, needs, first = self._problem, self._campaigns.needs, self._problem.periods[0]
        arrivals = [[(first, n.held - sum(x for _, x in n.finishing)), *n.finishing] for n in needs]
        for at, demand in zip(self._campaigns.wanted, self._served(lots), strict=True):
            arrivals[at] += demand
        leaves: dict[Job, float] = defaultdict(float)
        for need, parts in zip(needs, arrivals, strict=True):
            complete = sum(units for _, units in parts) >= need.line.open - 1e-6
            last = max(period for period, _ in parts) if complete else np.inf
            leaves[need.job] = max(leaves[need.job], need.job.ready, last if need.job.whole else 0)
        shipped: dict[tuple[str, str, str, float], float] = defaultdict(float)
        for need, parts in zip(needs, arrivals, strict=True):
            for period, units in parts:
                shipped[*need.line.key, max(period, leaves[need.job])] += units
        return [
            Shipment(order, line, item, int(period), round(units))
            for (order, line, item, period), units in shipped.items()
            if units > 0.5 and period < problem.shipping_periods.stop
        ]

    def _served(self, lots: Lots) -> list[list[tuple[int, float]]]:
        """By demand: its units, by the period in which they are finished. As in `price_item`."""
        problem, instance, served = self._problem, self._campaigns.arrays, []
        for index, item in enumerate(problem.plant.items.values()):
            left = lots.made[:, index].copy()
            for demand in range(*instance.demands[index : index + 2]):
                order, release = self.arrays[0][demand], instance.release[demand]
                missing, parts = instance.units[demand], []
                if order != NONE and (lots.skipped[order] or left[release:].sum() < missing):
                    missing = 0.0
                for column in range(release, len(left)):
                    if order == NONE and instance.gain[demand, column] >= 0:
                        break
                    if units := min(missing, left[column]):
                        parts.append((problem.periods[column] + item.lead_time, float(units)))
                        left[column], missing = left[column] - units, missing - units
                served.append(parts)
        return served
