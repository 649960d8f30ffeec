"""The two printed models of an automated foundry. Quantities are shares of a machine's period."""

from collections import defaultdict
from itertools import product

from rollplan.models import gp
from rollplan.models.formulations.printed.balances import printed_balance
from rollplan.models.formulations.shifts import numbered
from rollplan.models.gp import GRB
from rollplan.models.plan import Run, Shipment
from rollplan.models.problem import Problem


class _Shares:
    """What both have: one alloy a period, machines on its items only, and the furnace's melt.

    The papers' large number is 1 here, the smallest that is valid.
    """

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        self._model, self._problem, plant = model, problem, problem.plant
        (self._furnace,) = plant.furnaces
        self._melts = model.addVars(plant.materials, problem.periods, vtype=GRB.BINARY, name="Y")
        self._shares: dict[tuple[str, int], dict[str, gp.Var]] = defaultdict(dict)
        self._made: dict[tuple[str, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        for (item, machine), period in product(plant.rates, problem.periods):
            units = self._output(item, machine, period)
            cost = units * plant.unit_cost(item, machine, period)
            share = model.addVar(obj=cost, name=f"X[{item},{machine},{period}]")
            self._shares[machine, period][item] = share
            self._made[item, period].addTerms(units, share)
        for period in problem.periods:
            model.addConstr(self._melts.sum("*", period) == 1, f"one_alloy[{period}]")
            weight = gp.quicksum(i.weight * self._made[n, period] for n, i in plant.items.items())
            model.addConstr(weight <= problem.melt(self._furnace, period), f"melt[{period}]")
        for (machine, period), alloy in product(self._shares, plant.materials):
            self._only_items_of(alloy, machine, period)

    def _output(self, item: str, machine: str, period: int) -> float:
        rate = self._problem.plant.rates[item, machine]
        return rate.per_hour * self._problem.hours(machine, period)

    def _only_items_of(self, alloy: str, machine: str, period: int) -> None:
        items, where = self._problem.plant.items, f"[{alloy},{machine},{period}]"
        sums = [gp.LinExpr(), gp.LinExpr()]
        for item, share in self._shares[machine, period].items():
            sums[alloy in items[item].materials] += share
        self._model.addConstr(sums[True] <= 2 - self._melts[alloy, period], f"own_items{where}")
        self._model.addConstr(sums[False] <= 1 - self._melts[alloy, period], f"other_items{where}")

    def runs(self) -> list[Run]:
        alloys = {period: alloy for (alloy, period), y in self._melts.items() if y.X > 0.5}
        items = self._problem.plant.items
        runs = (
            Run(machine, t, 0, alloys[t], item, share.X * self._output(item, machine, t))
            for (machine, t), shares in self._shares.items()
            for item, share in shares.items()
            if share.X > 1e-10 and alloys[t] in items[item].materials
        )
        return numbered(self._problem, runs)


class Vianna(_Shares):
    """Model (1)-(8) of Vianna and Arenales (1995): all demand is met, for the least making cost.

    Each window from a release to a due period gets a row (6), as its conclusion suggests.
    """

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        super().__init__(model, problem)
        first, last = problem.periods[0], problem.periods[-1]
        for item, lines in problem.lines_of.items():
            windows = [(line.release, max(line.due, first), line.open) for line in lines]
            dues = sorted({due for _, due, _ in windows if due <= last})
            for since, until in product(sorted({line.release for line in lines}), dues):
                wanted = sum(n for release, due, n in windows if since <= release and due <= until)
                made = gp.quicksum(self._made[item, t] for t in range(max(since, first), until + 1))
                in_hand = problem.state.stock_of(item).units(since)
                model.addConstr(made >= wanted - in_hand, f"demand[{item},{since},{until}]")


class Araujo(_Shares):
    """Model (1)-(11) of Araujo and Arenales (2003)."""

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        super().__init__(model, problem)
        held = problem.setup(self._furnace).holds
        for (alloy, period), melts in self._melts.items():
            cost, where = problem.plant.setup_costs.get(alloy, 0.0), f"[{alloy},{period}]"
            before = self._melts.get((alloy, period - 1), float(alloy == held))
            model.addConstr(
                model.addVar(obj=cost, name=f"Z{where}") >= melts - before, f"setup{where}"
            )
        self._balance = printed_balance(model, problem, self._made)

    def read(self) -> tuple[list[Run], list[Shipment] | None]:
        return self.runs(), self._balance.read()
