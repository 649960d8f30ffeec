"""A linear relaxation of a bottling plant, in which each order line is shared among the lots."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from rollplan.models.formulations.bottling import BottlingModel
from rollplan.models.formulations.line_flows import LineFlows
from rollplan.models.formulations.line_period import Filling
from rollplan.models.formulations.sparse_program import ABSENT, Index, SparseProgram
from rollplan.models.jobs import Job, Need, are_alike, peg_stock
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.prices import Prices, Table, when_in_hand
from rollplan.models.problem import Problem


class Shares(NamedTuple):
    """The order lines that one filling line could make."""

    flows: LineFlows
    item: Index
    """By order line: its item's place in `flows`."""
    columns: Index
    """By order line and period: the share of it that is made."""


class BottlingBound:
    """An LP whose optimum is a lower bound on a bottling plant's cost.

    It is weak until it gets the cuts that make a line's flow reach every share that the line makes.
    """

    def __init__(self, problem: Problem, jobs: list[Job]) -> None:
        self.program, self._problem, self._prices = SparseProgram(), problem, Prices(problem)
        self._lines = [
            LineFlows(self.program, Filling(problem, line, sizes), self._prices)
            for line, sizes in lot_sizes(problem.plant).items()
            if sizes
        ]
        needs, self._contested = _demands(problem, jobs)
        self._needs, self._units = needs, np.array([need.missing for need in needs], float)
        self._leaves = np.array([self._prices.shipping_column(x.job.ready) for x in needs], int)
        self._lead_times = self._prices.lead_times(needs)
        self._whole = np.array([need.job.whole for need in needs], bool)
        self.shares: list[Shares] = []
        self._storing = self._add_storage()
        self._add_orders()
        self._add_limits()
        self._add_tanks()

    @staticmethod
    def size(problem: Problem) -> int:
        """About how many terms it has, without building it."""
        periods, makers = len(problem.periods), Counter(item for item, _ in problem.plant.rates)
        shares = sum(makers[x.item] * (3 + x.whole * periods) for x in problem.lines)
        return periods * shares + 3 * BottlingModel.size(problem)

    def _add_storage(self) -> Index:
        """Returns the rows, by shipping column, that take what is made less what is shipped."""
        program, problem = self.program, self._problem
        storing = np.full(len(problem.shipping_periods) + 1, ABSENT)
        if (storage := problem.plant.storage) is not None:
            count = len(problem.periods)
            change = np.zeros(len(storing))
            change[0] = problem.state.units_in_stock()
            held = [need.held * (not need.job.whole) for need in self._needs]
            np.subtract.at(change, self._leaves, held)
            unit = max([1.0, *(flows.unit.max() for flows in self._lines)])
            # Stock is counted as if all shipped as soon as it could, so the count may be too low.
            stock = program.columns(np.ones(count), 0.0, storage / unit)
            storing[:count] = rows = program.rows(np.ones(count), change[:count])
            program.add(rows, stock, unit)
            program.add(rows[1:], stock[:-1], -unit)
            for flows in self._lines:
                program.add(rows[:, None], flows.made, -flows.unit)
        return storing

    def _add_orders(self) -> None:
        program, problem, prices, needs = self.program, self._problem, self._prices, self._needs
        shipping, units = prices.shipping(needs), self._units
        in_hand = when_in_hand(shipping)
        in_hand[self._whole] = 0.0  # These pay as orders.
        program.constant += prices.of_nothing_made(needs, in_hand) - units @ in_hand[:, -1]
        # Costs count from the least that the line could cost, which keeps them small.
        when_made = prices.when_made(needs, in_hand)
        cheapest = np.full((len(prices.index), len(problem.periods)), np.inf)
        for flows in self._lines:
            rows = [prices.index[item] for item in flows.items]
            cheapest[rows] = np.minimum(cheapest[rows], flows.making.T[:-1])
        items = np.array([prices.index[need.line.item] for need in needs], int)
        least = np.minimum((when_made[:, :-1] + cheapest[items]).min(axis=1), in_hand[:, -1])
        program.constant += units @ least
        served = program.choices(units > 0, 1.0)
        program.add(served, program.columns(units > 0, units * (in_hand[:, -1] - least)))
        complete = self._add_whole_orders(shipping)
        from_stock = program.columns(self._contested, units * (in_hand[:, 0] - least))
        stock = [problem.state.stock_of(item).units() for item in prices.index]
        contested = np.bincount(items[self._contested], minlength=len(stock))
        program.add(program.rows(contested, -np.array(stock))[items], from_stock, -units)
        program.add(served, from_stock)
        program.add(complete, from_stock[:, None])
        program.add(self._storing[self._leaves], from_stock, units * ~self._whole)
        for flows in self._lines:
            self._add_shares(flows, when_made[:, :-1] - least[:, None], served, complete)

    def _add_whole_orders(self, shipping: Table) -> Index:
        """Returns the rows, by line and shipping column, that take the share finished by then."""
        program, needs, count = self.program, self._needs, shipping.shape[1]
        jobs: dict[Job, int] = defaultdict(lambda: len(jobs))
        whole = np.flatnonzero(self._whole)
        job = np.array([jobs[needs[at].job] for at in whole], int)
        units = np.array([needs[at].held + needs[at].missing for at in whole])
        costs = np.zeros((len(jobs), count))
        np.add.at(costs, job, units[:, None] * shipping[whole])
        least = costs.min(axis=1, keepdims=True)
        program.constant += least.sum()
        ships = program.columns(np.isfinite(costs), costs - least)
        program.add(program.choices(np.ones((len(jobs), 1)), 1.0), ships)
        program.add(self._storing, ships[job], units[:, None])
        waits = np.zeros((len(needs), count - 1), bool)
        waits[whole] = np.isfinite(costs[job, :-1]) & (self._units[whole, None] > 0)
        complete = program.rows(waits)
        program.add(complete[whole, :, None], ships[job, None, :-1], -np.tri(count - 1))
        return complete

    def _add_shares(self, flows: LineFlows, costs: Table, served: Index, complete: Index) -> None:
        program, needs, periods = self.program, self._needs, np.arange(costs.shape[1])
        places = {item: at for at, item in enumerate(flows.items)}
        own = np.array(
            [at for at, x in enumerate(needs) if x.missing and x.line.item in places], int
        )
        item = np.array([places[needs[at].line.item] for at in own], int)
        release = np.array([self._prices.column(needs[at].line.release) for at in own], int)
        units, capacity = self._units[own, None], flows.capacity.T[item]
        possible = (capacity > 0) & (periods >= release[:, None])
        shares = program.columns(possible, units * (costs[own] + flows.making.T[item]))
        program.add(served[own, None], shares)
        made = program.rows(flows.capacity > 0, equal=True)
        program.add(made, flows.made, flows.unit)
        program.add(made.T[item], shares, -units)
        surplus = program.columns(
            flows.capacity > 0, flows.unit * flows.making, flows.capacity / flows.unit
        )
        program.add(made, surplus, -flows.unit)
        finished = periods + self._lead_times[own, None]
        whole = self._whole[own]
        leaves = np.maximum(finished, self._leaves[own, None])
        program.add(self._storing[leaves], shares, units * ~whole[:, None])
        by_then = finished[whole, None] <= np.arange(complete.shape[1])[:, None]
        program.add(complete[own[whole], :, None], shares[whole, None], by_then)
        self.shares.append(Shares(flows, item, shares))

    def _add_limits(self) -> None:
        program, problem, plant = self.program, self._problem, self._problem.plant
        if not plant.limits_quantities:
            return
        most = np.array(
            [
                [
                    item.rounded_down(problem.most_units(name, t))
                    for name, item in plant.items.items()
                ]
                for t in problem.periods
            ]
        )
        per_item = program.rows(np.isfinite(most), -most)
        for flows in self._lines:
            rows = per_item[:, [self._prices.index[item] for item in flows.items]]
            program.add(rows, flows.made[:, :-1], -flows.unit[:, :-1])
        for limit in plant.limits:
            rows = program.rows(True, [[-problem.limit(limit, t)] for t in problem.periods])
            for flows in self._lines:
                takes = [*(limit.takes.get(item, 0.0) for item in flows.items), 0.0]
                program.add(rows, flows.made, -flows.unit * takes)

    def _add_tanks(self) -> None:
        """By each period's end, preparing and filling have had no more than all tanks' hours."""
        program, problem, plant = self.program, self._problem, self._problem.plant
        if not plant.tanks:
            return
        states = [problem.tank(tank) for tank in plant.tanks]
        hours = len(states) * np.cumsum([plant.calendar.hours(t) for t in problem.periods])
        rows = program.rows(True, -hours - sum(state.idle + state.head_start for state in states))
        preparing = min(tank.minutes / 60 for tank in plant.tanks)
        for flows in self._lines:
            tanked = [*(bool(plant.syrup(item)) for item in flows.items), False]
            taken = flows.unit * (1 / flows.rate + preparing / flows.most_in_a_lot) * tanked
            program.add(rows[:, None, None], flows.made, -taken * np.tri(len(rows))[:, :, None])


def _demands(problem: Problem, jobs: list[Job]) -> tuple[list[Need], np.ndarray]:
    """The order lines, and which of them compete for stock.

    Stock that the LP shares out goes a little to each line, and saves that much of each setup. So
    it is given out here where that is sure to be best, and otherwise what a line must get from new
    lots in any case is a demand of its own.
    """
    alike = {item for item in problem.lines_of if are_alike(problem, item)}
    needs = peg_stock(problem, (job for job in jobs if job.lines[0].item in alike))
    contested = [False] * len(needs)
    for job, line in ((job, x) for job in jobs for x in job.lines if x.item not in alike):
        usable = min(line.open, problem.state.stock_of(line.item).units(line.release))
        for units, from_stock in (line.open - usable, False), (usable, True):
            if units:
                needs.append(Need(job, line, units, 0.0))
                contested.append(from_stock)
    return needs, np.array(contested, bool)
