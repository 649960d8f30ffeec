"""One bottling line in a linear relaxation: a flow of changeovers, and the lots that it allows."""

import numpy as np

from rollplan.models.formulations.line_period import Filling
from rollplan.models.formulations.sparse_program import SparseProgram
from rollplan.models.prices import Prices, Table


class LineFlows:
    """The line's columns, each by period and then by item.

    The items' axis has one more place at its end, for a line that stands ready for none of them.
    """

    def __init__(self, program: SparseProgram, filling: Filling, prices: Prices) -> None:
        self._program, self._filling, problem = program, filling, filling.problem
        self.line, self.items = filling.line, list(filling.sizes)
        rates = [problem.plant.rates[item, filling.line] for item in self.items]
        self.rate = np.array([*(rate.per_hour for rate in rates), 1.0])
        sizes = [(size.least, size.first, size.most) for size in filling.sizes.values()]
        self._least, self._first, self.most_in_a_lot = np.array([*sizes, (1, 1, 1)], float).T
        self._hours = np.array([[problem.hours(filling.line, t)] for t in problem.periods], float)
        lots = [problem.lots(filling.line, t) for t in problem.periods]
        self._lots = np.array([[np.inf if n is None else n] for n in lots], float)
        self._real = np.ones((len(lots), 1), bool) & (np.arange(len(self.rate)) < len(rates))
        self.capacity: Table = self._real * np.minimum(
            np.floor(self._hours * self.rate + 1e-4), self._lots * self.most_in_a_lot
        )
        """The most units in a period."""
        self.capacity[self.capacity < self._least] = 0.0
        self.making: Table = np.zeros_like(self.capacity)
        """What it costs to make a unit and keep it."""
        self.making[:, :-1] = prices.make[[prices.index[item] for item in self.items], :-1].T
        self.making[:, :-1] += [rate.unit_cost for rate in rates]
        self.runs = program.columns(self.capacity > 0)
        """1 where the item has a lot."""
        ordered = [[x.open for x in problem.lines_of.get(item, ())] or [1] for item in self.items]
        usual = np.maximum(self._first, 1.5 * np.array([*map(np.mean, ordered), 1]))
        self.unit: Table = np.clip(self.capacity, 1, usual)
        """About the size of a campaign. A first-order solver is far quicker with values near 1."""
        self.made = program.columns(self.capacity > 0, 0.0, self.capacity / self.unit)
        self._add_changeovers()
        self._add_lots()

    def _add_changeovers(self) -> None:
        program, filling, count = self._program, self._filling, len(self.rate)
        cost, hours = np.zeros((2, count, count))
        for row, before in enumerate([*self.items, None]):
            changes = [filling.changeover(before, after) for after in self.items]
            cost[row, :-1], hours[row, :-1] = np.array([(x.cost, x.hours) for x in changes]).T
        opening = self.items.index(filling.opening) if filling.opening in self.items else count - 1
        possible = self._real[:, None] & ~np.eye(count, dtype=bool) & (self._lots[:, None] > 0)
        possible &= hours <= self._hours[:, None] + 1e-4
        possible[:, -1] &= opening == count - 1
        # Some cheapest plan enters an item once in a period, unless going round by it can pay.
        returns = filling.detours_pay or filling.problem.plant.tanks
        entries = np.minimum(self._lots, self.capacity // self._first + 1 if returns else 1)
        self.changes = program.columns(possible, cost, entries[:, None])
        """By period, and the items before and after."""
        self.enters = program.columns(self._real, 0.0, entries)
        states = np.ones((len(self._hours) + 1, count), bool)
        states[0], states[1:, -1] = np.arange(count) == opening, opening == count - 1
        self.set_up = program.columns(states)
        """At each period's start, and at the last one's end."""
        self._slow = hours.any(axis=0)
        program.add(program.rows(states[0], 1.0, equal=True), self.set_up[0])
        entering = program.choices(self._real, 0.0)
        program.add(entering, self.enters, -1.0)
        program.add(entering[:, None], self.changes)
        walk = program.rows(states[1:], equal=True)
        program.add(walk, self.set_up[:-1])
        program.add(walk, self.enters)
        program.add(walk[:, :, None], self.changes, -1.0)
        program.add(walk, self.set_up[1:], -1.0)
        self.within_hours = within = program.rows(self._hours > 0, -self._hours)
        program.add(within[:, None], self.changes, -hours)
        program.add(within, self.made, -self.unit / self.rate)

    def _add_lots(self) -> None:
        """Entering an item takes a lot, now or, if the line ends the period on it, later."""
        program, real = self._program, self._real
        owes = np.zeros(self.set_up.shape, bool)
        owes[1:-1] = self._slow
        owed = program.columns(owes)
        ends_on_it = program.rows(owes)
        program.add(ends_on_it, self.set_up)
        program.add(ends_on_it, owed, -1.0)

        def add_firsts(rows: np.ndarray, factor: Table | float) -> None:
            """The lots that follow a changeover."""
            program.add(rows, self.enters, factor)
            program.add(rows, owed[:-1], factor)
            program.add(rows, owed[1:], -factor)

        add_firsts(program.rows(owes[1:]), 1.0)
        stops = program.rows(self.capacity > 0)
        program.add(stops, self.set_up[:-1])
        program.add(stops, self.enters)
        program.add(stops, owed[1:], -1.0)
        program.add(stops, self.runs, -1.0)
        needs_a_lot = program.rows(self.capacity > 0)
        program.add(needs_a_lot, self.runs, self.capacity)
        program.add(needs_a_lot, self.made, -self.unit)
        min_lot = program.rows(real)
        program.add(min_lot, self.made, self.unit)
        add_firsts(min_lot, -self._first)
        min_batch = program.rows(real & (self._least > 1))
        program.add(min_batch, self.made, self.unit)
        program.add(min_batch, self.runs, -self._least)
        add_firsts(min_batch, self._least - self._first)
        counted = real & np.isfinite(self._lots)
        lots = program.columns(counted, 0.0, self._lots)
        program.add(program.rows(np.isfinite(self._lots), -self._lots), lots, -1.0)
        for_runs, for_firsts = program.rows(counted), program.rows(counted)
        for_units = program.rows(counted & (self.capacity > self.most_in_a_lot))
        for rows in for_runs, for_firsts, for_units:
            program.add(rows, lots)
        program.add(for_runs, self.runs, -1.0)
        add_firsts(for_firsts, -1.0)
        program.add(for_units, self.made, -self.unit / self.most_in_a_lot)
