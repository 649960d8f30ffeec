"""The surrogate relaxation MRPP of Alves (2019), (4.1)-(4.10): an alloy's heats pool their room."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product

from rollplan.models import gp
from rollplan.models.formulations.heats import add_only_what_is_ordered, add_patterns
from rollplan.models.formulations.printed.balances import printed_balance
from rollplan.models.gp import GRB
from rollplan.models.plan import Run, by_slot
from rollplan.models.plant import Furnace
from rollplan.models.problem import Problem


@dataclass(frozen=True)
class Pool:
    """One alloy in one period."""

    alloy: str
    period: int
    heats: list[Furnace]
    pieces: dict[str, int]


class Mrpp:
    """Model MRPP.

    It keeps every cost but the setups, so its optimum is a lower bound on any plan's.
    """

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        self._model, self._problem, plant = model, problem, problem.plant
        self._heats: dict[tuple[str, int], dict[str, gp.Var]] = defaultdict(dict)
        self._pieces: dict[tuple[str, int], dict[str, gp.Var]] = defaultdict(dict)
        made: dict[tuple[str, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        for item, period in product(problem.lines_of, problem.periods):
            for alloy in plant.items[item].materials:
                cost, name = plant.unit_cost(item, "", period), f"X[{item},{alloy},{period}]"
                pieces = model.addVar(0, round(problem.castable(item)), cost, GRB.INTEGER, name)
                self._pieces[alloy, period][item] = pieces
                made[item, period] += pieces
        for (alloy, period), furnace in product(self._pieces, plant.furnaces.values()):
            most, name = problem.heats(furnace.name, period), f"T[{alloy},{furnace.name},{period}]"
            count = model.addVar(0, most, furnace.heat_cost, GRB.INTEGER, name)
            self._heats[alloy, period][furnace.name] = count
        for alloy, period in self._pieces:
            self._load(alloy, period)
        for period in problem.periods:
            self._count(period)
        add_only_what_is_ordered(model, problem, made)
        printed_balance(model, problem, made)

    def _load(self, alloy: str, period: int) -> None:
        """(4.4), also for just the castings too heavy for a smaller furnace; the minimum load."""
        model, plant, where = self._model, self._problem.plant, f"{alloy},{period}"
        heats = [(plant.furnaces[name], n) for name, n in self._heats[alloy, period].items()]
        pieces = [(plant.items[name].weight, n) for name, n in self._pieces[alloy, period].items()]
        for limit in sorted({0.0, *(furnace.capacity for furnace, _ in heats)}):
            if heavier := [kg * count for kg, count in pieces if kg > limit + 1e-7]:
                room = gp.quicksum(f.capacity * count for f, count in heats if f.capacity > limit)
                model.addConstr(gp.quicksum(heavier) <= room, f"capacity[{where},{limit:g}]")
        if any(furnace.min_load for furnace, _ in heats):
            load = gp.quicksum(kg * count for kg, count in pieces)
            if costs := [f.ingot_cost for f, _ in heats if f.ingot_cost is not None]:
                load += model.addVar(obj=min(costs), name=f"ingots[{where}]")
            least = gp.quicksum(furnace.min_load * count for furnace, count in heats)
            model.addConstr(load >= least, f"min_load[{where}]")

    def _count(self, period: int) -> None:
        """(4.6)."""
        counts = {
            furnace: gp.quicksum(
                heats[furnace] for (_, t), heats in self._heats.items() if t == period
            )
            for furnace in self._problem.plant.furnaces
        }
        for furnace, count in counts.items():
            most = self._problem.heats(furnace, period)
            self._model.addConstr(count <= most, f"heats[{furnace},{period}]")
        add_patterns(self._model, self._problem.plant, period, counts)

    @contextmanager
    def split_pieces(self) -> Iterator[None]:
        """Inside it, X may be a fraction."""
        pieces = [count for by_item in self._pieces.values() for count in by_item.values()]
        for count in pieces:
            count.VType = GRB.CONTINUOUS
        yield
        for count in pieces:
            count.VType = GRB.INTEGER

    def heat_counts(self) -> dict[gp.Var, int]:
        """T in the best solution."""
        return {n: round(n.X) for by_furnace in self._heats.values() for n in by_furnace.values()}

    @contextmanager
    def fixed(self, heats: Mapping[gp.Var, int]) -> Iterator[None]:
        most = [count.UB for count in heats]
        for count, value in heats.items():
            count.LB = count.UB = value
        yield
        for count, limit in zip(heats, most, strict=True):
            count.LB, count.UB = 0, limit

    def start_from(self, runs: list[Run]) -> None:
        cast = Counter[tuple[str | None, int, str]]()
        for run in runs:
            cast[run.material, run.period, run.item] += round(run.quantity)
        melted = Counter((heat[0].material, t, f) for (f, t, _), heat in by_slot(runs).items())
        for counts, variables in (cast, self._pieces), (melted, self._heats):
            for (alloy, period), by_name in variables.items():
                for name, variable in by_name.items():
                    variable.Start = counts[alloy, period, name]

    def read(self) -> list[Pool]:
        """The solution that the model's `SolutionNumber` names, in time order."""
        furnaces = self._problem.plant.furnaces
        return [
            Pool(
                alloy,
                period,
                [
                    furnaces[f]
                    for f, n in self._heats[alloy, period].items()
                    for _ in range(round(n.Xn))
                ],
                {
                    item: round(n.Xn)
                    for item, n in self._pieces[alloy, period].items()
                    if n.Xn > 0.5
                },
            )
            for alloy, period in sorted(self._pieces, key=lambda key: key[::-1])
        ]
