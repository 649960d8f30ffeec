"""A relaxation of a jobbing foundry without its castings: an alloy's heats pool their weight.

It decides when each order ships and how many heats each alloy gets. It extends the surrogate
model MRPP of Alves (2019), (4.1)-(4.10), by dropping the items too.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rollplan.models import gp
from rollplan.models.formulations.heats import add_patterns
from rollplan.models.formulations.pooling import Family, Pooling
from rollplan.models.gp import GRB
from rollplan.models.prices import Table

Amount: TypeAlias = gp.Var | float


@dataclass(frozen=True)
class Allocation:
    """The heats and shipments of the pooled model.

    Running totals by period. In a scope, NaN marks what is left to the model.
    """

    shipped: Table
    """By job: the share shipped."""
    heats: Table
    """By bank of furnaces and alloy."""

    def copy(self) -> "Allocation":
        return Allocation(self.shipped.copy(), self.heats.copy())


class PooledHeats:
    """The model in which an alloy's heats pool their weight.

    With everything left free and no `waste`, its optimum is a lower bound on any plan's cost.
    `waste` is the share of each heat that an alloy is taken to lose in packing.
    `relaxed` lets orders and heats split, for an LP.
    """

    def __init__(
        self,
        model: gp.Model,
        pooling: Pooling,
        scope: Allocation,
        waste: Table,
        *,
        relaxed: bool = False,
    ) -> None:
        self._model, self._pooling, self._scope = model, pooling, scope
        self._periods, self._waste = range(len(pooling.problem.periods)), waste
        self._binary = GRB.CONTINUOUS if relaxed else GRB.BINARY
        self._integer = GRB.CONTINUOUS if relaxed else GRB.INTEGER
        self._shipped = self._shipping()
        self._heats = self._heat_counts()
        self._melts: dict[tuple[int, int, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        drawn = self._drawn_from_heats()
        for family, weight in zip(pooling.families, drawn, strict=True):
            self._balance(family, weight)
        self._loads()
        self._enough_heats(drawn)
        for bank in range(len(pooling.banks)):
            self._setups(bank)

    def _decide(
        self, scope: Table, costs: Table, most: Table, whole: Table
    ) -> dict[tuple[int, ...], gp.Var]:
        """Variables for the free entries of a running total."""
        self._model.ObjCon += float(np.nansum(scope * costs))
        free = {}
        for index in map(tuple, np.argwhere(np.isnan(scope)).tolist()):
            vtype = self._integer if whole[index[0]] else GRB.CONTINUOUS
            before, after = (*index[:-1], index[-1] - 1), (*index[:-1], index[-1] + 1)
            least = scope[before] if index[-1] and before not in free else 0.0
            last = after[-1] == len(self._periods) or math.isnan(scope[after])
            top = most[index] if last else scope[after]
            free[index] = self._model.addVar(least, top, costs[index], vtype)
            if before in free:
                self._model.addConstr(free[index] >= free[before])
        return free

    def _shipping(self) -> dict[tuple[int, ...], gp.Var]:
        pooling = self._pooling
        self._model.ObjCon += pooling.idle_cost.sum()
        ones = np.ones_like(self._scope.shipped)
        return self._decide(self._scope.shipped, pooling.shipping_cost, ones, pooling.indivisible)

    def _heat_counts(self) -> dict[tuple[int, ...], gp.Var]:
        pooling, costs = self._pooling, np.zeros_like(self._scope.heats)
        costs[:, :, self._periods[-1]] = [[bank[0].heat_cost] for bank in pooling.banks]
        most = np.broadcast_to(np.cumsum(pooling.heats, axis=1)[:, None], costs.shape)
        self._heats = self._decide(self._scope.heats, costs, most, np.ones(len(costs)))
        for period in self._periods:
            counts = {
                furnaces[0].name: gp.quicksum(
                    self._melted(bank, alloy, period) for alloy in range(len(pooling.alloys))
                )
                for bank, furnaces in enumerate(pooling.banks)
            }
            for count, most_heats in zip(counts.values(), pooling.heats[:, period], strict=True):
                self._model.addConstr(count <= most_heats)
            for chosen in add_patterns(self._model, pooling.problem.plant, period, counts):
                chosen.VType = self._binary
        return self._heats

    def _up_to(self, bank: int, alloy: int, period: int) -> Amount:
        index = bank, alloy, period
        return self._heats.get(index, self._scope.heats[index]) if period >= 0 else 0.0

    def _melted(self, bank: int, alloy: int, period: int) -> gp.LinExpr:
        return gp.LinExpr(self._up_to(bank, alloy, period)) - self._up_to(bank, alloy, period - 1)

    def _total(self, amounts: dict[int, float], period: int) -> gp.LinExpr:
        """The sum over jobs of an amount times the share shipped."""
        shares = self._scope.shipped[list(amounts), period]
        total = gp.LinExpr(float(np.nansum(shares * list(amounts.values()))))
        for job, free in zip(amounts, np.isnan(shares).tolist(), strict=True):
            if free:
                total.addTerms(amounts[job], self._shipped[job, period])
        return total

    def _drawn_from_heats(self) -> list[list[gp.LinExpr]]:
        """By family and period: the weight shipped so far that did not come from the shelf."""
        pooling, model = self._pooling, self._model
        drawn = [[self._total(f.weights, t) for t in self._periods] for f in pooling.families]
        for shelf in pooling.contested_stock:
            for period in self._periods:
                taken = model.addVar(0, shelf.units, -shelf.costs[period])
                model.addConstr(taken <= self._total(shelf.takers, period))
                model.addConstr(self._total(shelf.users, period) - taken <= shelf.castable)
                drawn[shelf.family][period].addTerms(-shelf.weight, taken)
        return drawn

    def _balance(self, family: Family, drawn: list[gp.LinExpr]) -> None:
        """Weight is cast in some bank and alloy, waits in stock, and is drawn."""
        model, cast = self._model, []
        for period in self._periods:
            loads = []
            for bank in family.banks:
                for alloy in family.alloys:
                    loads.append(model.addVar(obj=family.making[period]))
                    self._melts[bank, alloy, period] += loads[-1]
            cast.append(gp.quicksum(loads))
            stock = model.addVar(obj=family.keeping[period])
            model.addConstr(gp.quicksum(cast) == drawn[period] + stock)
            for release, weights in family.released.items():
                if release <= period:
                    model.addConstr(self._total(weights, period) <= gp.quicksum(cast[release:]))
        model.addConstr(gp.quicksum(cast) <= family.on_order)

    def _loads(self) -> None:
        """(4.4), and the minimum load."""
        model = self._model
        for (bank, alloy, period), load in self._melts.items():
            furnace, heats = self._pooling.banks[bank][0], self._melted(bank, alloy, period)
            model.addConstr(load <= furnace.capacity * (1 - self._waste[alloy]) * heats)
            if furnace.min_load:
                ingots = 0.0 if furnace.ingot_cost is None else model.addVar(obj=furnace.ingot_cost)
                model.addConstr(load + ingots >= furnace.min_load * heats)

    def _enough_heats(self, drawn: list[list[gp.LinExpr]]) -> None:
        """Knapsack rows for SCIP to cut from: the weight, and the heavy pieces, fit the heats."""
        pooling = self._pooling
        for alloy in range(len(pooling.alloys)):
            own = [at for at, family in enumerate(pooling.families) if family.alloys == (alloy,)]
            for period in self._periods if own else ():
                heats = [self._up_to(bank, alloy, period) for bank in range(len(pooling.banks))]
                room = gp.quicksum(
                    n * b[0].capacity for n, b in zip(heats, pooling.banks, strict=True)
                )
                weight = gp.quicksum(drawn[family][period] for family in own)
                self._model.addConstr(weight <= (1 - self._waste[alloy]) * room)
                for shares in pooling.heavy[alloy]:
                    self._model.addConstr(self._total(shares, period) <= gp.quicksum(heats))

    def _setups(self, bank: int) -> None:
        """Each alloy melted in a period pays its cheapest setup, unless it was carried in."""
        pooling, model = self._pooling, self._model
        if not pooling.entering[bank].any():
            return
        held = pooling.problem.setup(pooling.banks[bank][0].name).holds
        carried: list[Amount] = [float(alloy == held) for alloy in pooling.alloys]
        vtype = self._binary
        for period in self._periods:
            undisturbed, carrying = model.addVar(ub=1), []
            for alloy, cost in enumerate(pooling.entering[bank]):
                takes_up, carries = model.addVar(0, 1, cost, vtype), model.addVar(0, 1, 0, vtype)
                most = min(pooling.heats[bank, period], pooling.most_heats[bank, alloy])
                model.addConstr(
                    self._melted(bank, alloy, period) <= most * (takes_up + carried[alloy])
                )
                model.addConstr(carries <= takes_up + carried[alloy])
                model.addConstr(carries + carried[alloy] <= 1 + takes_up + undisturbed)
                model.addConstr(takes_up + undisturbed <= 1)
                carrying.append(carries)
            model.addConstr(gp.quicksum(carrying) <= 1)
            carried = list(carrying)

    def read(self) -> Allocation:
        found = self._scope.copy()
        for free, values in (self._shipped, found.shipped), (self._heats, found.heats):
            for index, variable in free.items():
                value = variable.X
                values[index] = round(value) if abs(value - round(value)) < 1e-5 else value
        return found
