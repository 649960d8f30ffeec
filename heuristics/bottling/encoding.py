"""Turns a bottling problem into the kernels' arrays, and their schedules back into runs.

The kernels let whole orders ship in parts, and give the stock in hand to what is due first.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rollplan.heuristics.bottling.kernels.annealer import Best
from rollplan.heuristics.bottling.kernels.data import Instance
from rollplan.heuristics.search.kernels.compiling import Floats, Floats3, Ints2
from rollplan.models.jobs import Job, Need, peg_stock
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plan import Run
from rollplan.models.prices import Prices, when_in_hand
from rollplan.models.problem import Problem

_NO_LIMIT = 1e6


class BottlingEncoding:
    """Turns a problem into the kernels' arrays, and their schedules back into runs."""

    def __init__(self, problem: Problem, jobs: list[Job], *, every_line: bool = False) -> None:
        """With `every_line`, a whole order's line is a demand even if its own lateness is free."""
        self._problem, plant, prices = problem, problem.plant, Prices(problem)
        self._items, self._lines, self._sizes = (
            list(plant.items),
            list(plant.lines),
            lot_sizes(plant),
        )
        self._index = prices.index
        self.needs = needs = peg_stock(problem, jobs)
        self.in_hand = in_hand = when_in_hand(prices.shipping(needs))
        missing = np.array([need.missing for need in needs], float)
        self.fixed_cost = prices.of_nothing_made(needs, in_hand)
        """What making nothing costs. The kernels' costs count from there."""
        gain = prices.when_made(needs, in_hand)[:, :-1] - in_hand[:, -1:]
        owners = np.array([prices.index[need.line.item] for need in needs], np.int64)
        whole = np.array([need.job.whole and every_line for need in needs], bool)
        wanted = np.flatnonzero((missing > 0) & ((gain[:, 0] < 0) | whole))
        self.wanted = wanted = wanted[np.argsort(owners[wanted], kind="stable")]
        """By demand: its place among the `needs`."""
        self.ships = np.array(
            [prices.shipping_column(needs[at].job.ready) for at in wanted], np.int64
        )
        """By demand: the first column in which it may ship."""
        rate, unit_cost, least, first, most = self._by_item_and_line()
        change_cost, change_hours = self._changeovers()
        cells = [[(line, period) for period in problem.periods] for line in self._lines]
        lots = [[problem.lots(*cell) for cell in row] for row in cells]
        make = prices.make[:, None, :-1] + unit_cost[:, :, None]
        cheapest = np.where(rate[:, :, None] > 0, make, np.inf).min(axis=1)[owners[wanted]]
        ideal = missing[wanted] * (gain[wanted] + cheapest).min(axis=1, initial=0.0)
        self.arrays = Instance(
            np.array([[problem.hours(*cell) for cell in row] for row in cells], float),
            np.array([[_NO_LIMIT if n is None else n for n in row] for row in lots], float),
            np.array([self._opening(line) for line in self._lines]),
            change_cost,
            change_hours,
            change_cost.max(axis=(1, 2)),
            rate,
            least,
            first,
            most,
            make,
            np.ascontiguousarray(np.argwhere(rate > 0)),
            np.searchsorted(owners[wanted], np.arange(len(self._items) + 1)),
            missing[wanted],
            np.array([prices.column(needs[at].line.release) for at in wanted], np.int64),
            np.clip(self.ships - prices.lead_times(needs)[wanted], 0, len(problem.periods)),
            gain[wanted],
            np.bincount(owners[wanted], ideal, len(self._items)).astype(float),
            self._room(needs, prices),
            np.zeros((len(self._lines), len(problem.periods))),
        )

    def _by_item_and_line(self) -> Floats3:
        table = np.zeros((5, len(self._items), len(self._lines)))
        table[2:] = 1
        for column, line in enumerate(self._lines):
            for item, size in self._sizes[line].items():
                rate = self._problem.plant.rates[item, line]
                figures = rate.per_hour, rate.unit_cost, size.least, size.first, size.most
                table[:, self._index[item], column] = figures
        return table

    def _opening(self, line: str) -> int:
        setup = self._problem.setup(line)
        return (
            len(self._items)
            if setup.unused
            else self._index.get(setup.holds or "", len(self._items))
        )

    def _changeovers(self) -> tuple[Floats3, Floats3]:
        table = np.zeros((2, len(self._lines), len(self._items) + 1, len(self._items)))
        for at, line in enumerate(self._lines):
            states = {self._index[item]: item or None for item in self._sizes[line]}
            states[self._opening(line)] = self._problem.setup(line).holds
            for row, before in states.items():
                for after in self._sizes[line]:
                    change = self._problem.plant.changeover(line, before, after)
                    table[:, at, row, self._index[after]] = change.cost, change.hours
        return table[0], table[1]

    def _room(self, needs: list[Need], prices: Prices) -> Floats:
        problem = self._problem
        if problem.plant.storage is None:
            return np.zeros(0)
        in_hand = problem.state.units_in_stock()
        room = np.full(len(problem.periods), problem.plant.storage - in_hand, float)
        for need in needs:
            ready = prices.column(need.job.ready)
            room[ready:] += need.held
            for period, units in need.finishing:
                room[ready : prices.column(period)] -= units
        return room

    def campaigns(self, runs: Iterable[Run]) -> Ints2:
        """The campaigns among `runs`, in time order, as `annealer.anneal` takes them."""
        units: dict[tuple[int, int, int], int] = defaultdict(int)
        ahead = set()
        for run in sorted(runs, key=lambda run: (run.period, run.slot)):
            if run.item in self._sizes.get(run.resource, ()):
                item, line = self._index[run.item], self._lines.index(run.resource)
                column = run.period - self._problem.periods[0]
                if run.quantity:
                    units[item, line, column] += round(run.quantity)
                else:
                    ahead.add((item, line, column + 1))
        rows = [(*campaign, size, campaign in ahead) for campaign, size in units.items()]
        return np.array(rows, np.int64).reshape(-1, 5)

    def runs(self, best: Best) -> list[Run]:
        runs = []
        for row, line in enumerate(self._lines):
            held = self.arrays.opening[row]
            for column, period in enumerate(self._problem.periods):
                lots = []
                for at in range(best.length[row, column]):
                    index, units = best.order[row, column, at], round(best.units[row, column, at])
                    item = self._items[index]
                    size = self._sizes[line][item]
                    firsts = [index != held] + [False] * (size.count(units) - 1)
                    lots += [(item, lot) for lot in size.split(units, firsts)]
                    held = index
                if best.ahead[row, column + 1 : column + 2].any():
                    lots.append((self._items[best.order[row, column + 1, 0]], 0))
                runs += [Run(line, period, slot, None, *lot) for slot, lot in enumerate(lots, 1)]
        return runs
