"""The full model of an automated foundry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product

from rollplan.models import gp
from rollplan.models.amounts import TOLERANCE
from rollplan.models.formulations.alloy_setups import add_alloy_setups
from rollplan.models.formulations.deliveries import Deliveries
from rollplan.models.formulations.limits import add_limits, add_multiple
from rollplan.models.gp import GRB
from rollplan.models.plan import Run, Shipment
from rollplan.models.plant import Item
from rollplan.models.problem import Problem

_TRACE = 2 * TOLERANCE


class Moulding:
    """Quantities by item, machine and period, within the furnace's and the machines' capacity.

    This is (2) and (3) of Araujo and Arenales (2003), in units rather than shares of a period.
    With `alloys`, each period makes only the items of its alloy.
    """

    def __init__(
        self,
        model: gp.Model,
        problem: Problem,
        alloys: Mapping[int, str] | None = None,
        *,
        relaxed: bool = False,
    ) -> None:
        plant, (furnace,) = problem.plant, problem.plant.furnaces
        self._problem = problem
        self.units: dict[tuple[str, int], dict[str, gp.Var]] = defaultdict(dict)
        weight: dict[int, gp.LinExpr] = defaultdict(gp.LinExpr)
        busy: dict[tuple[str, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        for ((item, machine), rate), period in product(plant.rates.items(), problem.periods):
            chosen = alloys is None or alloys.get(period) in plant.items[item].materials
            if chosen and problem.may_pour(item, period):
                cost = plant.unit_cost(item, machine, period)
                units = model.addVar(obj=cost, name=f"X[{item},{machine},{period}]")
                self.units[item, period][machine] = units
                multiple = None if relaxed else plant.items[item].multiple
                add_multiple(model, units, multiple, f"{item},{machine},{period}")
                weight[period].addTerms(plant.items[item].weight, units)
                busy[machine, period].addTerms(1 / rate.per_hour, units)
        for period, poured in weight.items():
            model.addConstr(poured <= problem.melt(furnace, period), f"melt[{period}]")
        self.hours = {
            (machine, period): model.addConstr(
                hours <= problem.hours(machine, period), f"hours[{machine},{period}]"
            )
            for (machine, period), hours in busy.items()
        }
        self.made = {key: gp.quicksum(units.values()) for key, units in self.units.items()}
        add_limits(model, problem, self.made)
        self.deliveries = Deliveries(model, problem, self.made, relaxed=relaxed)

    def runs(self, alloys: Mapping[int, str]) -> list[Run]:
        items = self._problem.plant.items
        return numbered(
            self._problem,
            (
                Run(machine, period, 0, alloys[period], item, _made(items[item], units.X))
                for (item, period), machines in self.units.items()
                if alloys.get(period) in items[item].materials
                for machine, units in machines.items()
                if units.X > 1e-8
            ),
        )


def _made(item: Item, units: float) -> float:
    return round(units / item.multiple) * item.multiple if item.multiple else units


class ShiftsModel:
    """Model (1)-(11) of Araujo and Arenales (2003), without its big M. The furnace may idle."""

    exact, tie_break = True, None

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        self._model, self._problem = model, problem
        (self._furnace,) = problem.plant.furnaces
        self._moulding = Moulding(model, problem)
        self._melts = {
            period: {
                alloy: model.addVar(vtype=GRB.BINARY, name=f"Y[{alloy},{period}]")
                for alloy in problem.plant.materials
            }
            for period in problem.periods
        }
        for period in problem.periods:
            model.addConstr(gp.quicksum(self._melts[period].values()) <= 1, f"one_alloy[{period}]")
            self._only_items_of_the_alloy(period)
            if begun := problem.alloys_begun.get(period):
                others = (x for alloy, x in self._melts[period].items() if alloy != begun)
                model.addConstr(gp.quicksum(others) <= 0, f"alloy_begun[{period}]")
        add_alloy_setups(model, problem, self._furnace, list(self._melts.values()))
        if detours_pay(problem):
            self._every_alloy_is_poured()

    @staticmethod
    def size(problem: Problem) -> int:
        return len(problem.periods) * (len(problem.plant.materials) + len(problem.state.orders))

    def _only_items_of_the_alloy(self, period: int) -> None:
        """(4) and (5): each item by what it could be worth making, each family by the melt."""
        problem, melt = self._problem, self._problem.melt(self._furnace, period)
        families: dict[tuple[str, ...], gp.LinExpr] = defaultdict(gp.LinExpr)
        for name, item in problem.plant.items.items():
            if (made := self._moulding.made.get((name, period))) is not None:
                families[item.materials].add(made, item.weight)
                if not item.end_value:
                    wanted = item.rounded_up(max(problem.uncovered(name), _TRACE))
                    melted = self._melted(item.materials, period)
                    self._model.addConstr(made <= wanted * melted, f"item[{name},{period}]")
        for alloys, weight in families.items():
            self._model.addConstr(
                weight <= melt * self._melted(alloys, period),
                f"family[{'|'.join(alloys)},{period}]",
            )

    def _melted(self, alloys: Iterable[str], period: int) -> gp.LinExpr:
        return gp.quicksum(self._melts[period][alloy] for alloy in alloys)

    def _every_alloy_is_poured(self) -> None:
        """A furnace that passes through an alloy on the way to another has to pour a trace."""
        items = self._problem.plant.items
        for period, melts in self._melts.items():
            traces = []
            for name, item in items.items():
                for machine, units in self._moulding.units.get((name, period), {}).items():
                    where = f"[{name},{machine},{period}]"
                    traces.append(self._model.addVar(vtype=GRB.BINARY, name=f"pours{where}"))
                    self._model.addConstr(units / _TRACE >= traces[-1], f"trace{where}")
                    self._model.addConstr(
                        traces[-1] <= self._melted(item.materials, period), f"trace_alloy{where}"
                    )
            self._model.addConstr(
                gp.quicksum(traces) >= gp.quicksum(melts.values()), f"poured[{period}]"
            )

    def read(self) -> tuple[list[Run], list[Shipment]]:
        alloys = {
            period: alloy
            for period, melts in self._melts.items()
            for alloy, melted in melts.items()
            if melted.X > 0.5
        }
        return self._moulding.runs(alloys), self._moulding.deliveries.read()


def detours_pay(problem: Problem) -> bool:
    """Whether some change of alloy is cheaper by way of a third alloy."""
    plant, (furnace,) = problem.plant, problem.plant.furnaces
    if not plant.changeovers:
        return False
    starts = {problem.setup(furnace).holds, *plant.materials}
    cost = {(a, b): plant.changeover(furnace, a, b).cost for a in starts for b in plant.materials}
    return any(cost[a, b] + cost[b, c] < cost[a, c] for a, b in cost for c in plant.materials)


def numbered(problem: Problem, runs: Iterable[Run]) -> list[Run]:
    """The runs with their slots: on each machine, what costs most to delay goes first."""
    items = problem.plant.items
    slots: dict[tuple[str, int], int] = defaultdict(int)
    ordered = []
    for run in sorted(runs, key=lambda run: -items[run.item].late_cost / items[run.item].weight):
        place = run.resource, run.period
        slots[place] += 1
        ordered.append(Run(*place, slots[place], run.material, run.item, run.quantity))
    return ordered
