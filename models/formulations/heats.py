"""The full model of a jobbing foundry, heat by heat."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from rollplan.models import gp
from rollplan.models.formulations.alloy_setups import add_alloy_setups
from rollplan.models.formulations.deliveries import Deliveries
from rollplan.models.gp import GRB
from rollplan.models.plan import Run, Shipment, by_slot
from rollplan.models.plant import Furnace, Plant
from rollplan.models.problem import Problem


@dataclass
class _Heat:
    furnace: Furnace
    period: int
    slot: int
    melts: dict[str, gp.Var]
    """Y: whether the heat is of each alloy."""
    pieces: dict[str, gp.Var]
    """X: the castings of each item."""

    @property
    def used(self) -> gp.LinExpr:
        return gp.quicksum(self.melts.values())


@dataclass(frozen=True)
class Kept:
    """A plan's runs, which stay as they are but for the open items in the open heats."""

    runs: list[Run]
    open_heats: set[tuple[str, int, int]]
    """Furnace, period and slot."""
    open_items: set[str]


class HeatsModel:
    """Model 4P of Alves (2019), (3.1)-(3.12), for several furnaces.

    The minimum load and the patterns are those of Silva and Morabito (2004).
    """

    def __init__(self, model: gp.Model, problem: Problem, kept: Kept | None = None) -> None:
        self._model, self._problem, self._kept = model, problem, kept
        self._poured = by_slot(kept.runs if kept else ())
        self._wanted = {item: round(problem.castable(item)) for item in problem.lines_of}
        self._heats = [
            self._heat(furnace, period, slot)
            for furnace in problem.plant.furnaces.values()
            for period in problem.periods
            for slot in range(1, problem.heats(furnace.name, period) + 1)
        ]
        for heat in self._heats:
            self._one_alloy(heat)
            self._load(heat)
        if kept is None:
            self._used_heats_first()
        self._patterns()
        for furnace in problem.plant.furnaces:
            melts = [heat.melts for heat in self._heats if heat.furnace.name == furnace]
            add_alloy_setups(model, problem, furnace, melts)
        self._deliveries = Deliveries(model, problem, self._only_what_is_ordered())

    @staticmethod
    def size(problem: Problem) -> int:
        heats = sum(problem.heats(f, t) for f in problem.plant.furnaces for t in problem.periods)
        return heats * len(problem.lines_of)

    def _heat(self, furnace: Furnace, period: int, slot: int) -> _Heat:
        plant, where = self._problem.plant, f"{furnace.name},{period},{slot}"
        pieces = {
            item: self._model.addVar(
                *limits,
                plant.unit_cost(item, furnace.name, period),
                GRB.INTEGER,
                f"X[{item},{where}]",
            )
            for item, limits in self._limits(furnace, (furnace.name, period, slot)).items()
        }
        alloys = sorted({alloy for item in pieces for alloy in plant.items[item].materials})
        melts = {
            alloy: self._model.addVar(0, 1, furnace.heat_cost, GRB.BINARY, f"Y[{alloy},{where}]")
            for alloy in alloys
        }
        return _Heat(furnace, period, slot, melts, pieces)

    def _limits(self, furnace: Furnace, heat: tuple[str, int, int]) -> dict[str, tuple[int, int]]:
        """The fewest and the most castings of each item that the heat may hold."""
        kept, items = self._kept, self._problem.plant.items
        limits = {
            run.item: (round(run.quantity), round(run.quantity))
            for run in self._poured.get(heat, ())
        }
        for item, wanted in self._wanted.items() if not kept or heat in kept.open_heats else ():
            if not kept or item in kept.open_items:
                limits[item] = 0, min(wanted, pieces_that_fit(furnace.capacity, items[item].weight))
        return {item: (least, most) for item, (least, most) in limits.items() if most}

    def _one_alloy(self, heat: _Heat) -> None:
        """(3.4) and (3.5). Items that take the same alloys share one row."""
        loads: dict[tuple[str, ...], gp.LinExpr] = defaultdict(gp.LinExpr)
        for name, pieces in heat.pieces.items():
            item = self._problem.plant.items[name]
            loads[item.materials].addTerms(item.weight, pieces)
        for alloys, load in loads.items():
            melted = gp.quicksum(heat.melts[alloy] for alloy in alloys)
            self._model.addConstr(load <= heat.furnace.capacity * melted)
        self._model.addConstr(heat.used <= 1)

    def _load(self, heat: _Heat) -> None:
        """(2) of Silva and Morabito, for used heats only. A used heat holds a casting."""
        model, furnace, items = self._model, heat.furnace, self._problem.plant.items
        load = gp.LinExpr([items[item].weight for item in heat.pieces], list(heat.pieces.values()))
        model.addConstr(load <= furnace.capacity * heat.used)
        model.addConstr(gp.quicksum(heat.pieces.values()) >= heat.used)
        if furnace.min_load:
            ingots = 0.0 if furnace.ingot_cost is None else model.addVar(obj=furnace.ingot_cost)
            model.addConstr(load + ingots >= furnace.min_load * heat.used)

    def _used_heats_first(self) -> None:
        """(3.8), which breaks symmetry."""
        for heat, following in pairwise(self._heats):
            if following.slot > 1:
                self._model.addConstr(heat.used >= following.used)

    def _patterns(self) -> None:
        counts: dict[int, dict[str, gp.LinExpr]] = defaultdict(lambda: defaultdict(gp.LinExpr))
        for heat in self._heats:
            counts[heat.period][heat.furnace.name] += heat.used
        for heats in counts.values():
            add_patterns(self._model, self._problem.plant, heats)

    def _only_what_is_ordered(self) -> dict[tuple[str, int], gp.LinExpr]:
        """(3.6). Returns the castings by item and period."""
        made: dict[tuple[str, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        for heat in self._heats:
            for item, pieces in heat.pieces.items():
                made[item, heat.period] += pieces
        self._model.addConstrs(
            gp.quicksum(made[item, period] for period in self._problem.periods) <= wanted
            for item, wanted in self._wanted.items()
        )
        return made

    def read(self) -> tuple[list[Run], list[Shipment]]:
        runs = [
            Run(heat.furnace.name, heat.period, heat.slot, alloy, item, round(pieces.X))
            for heat in self._heats
            for alloy, melted in heat.melts.items()
            if melted.X > 0.5
            for item, pieces in heat.pieces.items()
            if pieces.X > 0.5
        ]
        return runs, self._deliveries.read()


def pieces_that_fit(room: float, weight: float) -> int:
    return max(0, math.floor((room + 1e-7) / weight))


def add_patterns(model: gp.Model, plant: Plant, heats: Mapping[str, gp.LinExpr]) -> None:
    """One period's heats, by furnace, fit within one pattern."""
    if not plant.patterns:
        return
    chosen = {name: model.addVar(vtype=GRB.BINARY) for name in plant.patterns}
    model.addConstr(gp.quicksum(chosen.values()) == 1)
    for furnace, count in heats.items():
        rows = plant.patterns.items()
        model.addConstr(count <= gp.quicksum(row[furnace] * chosen[name] for name, row in rows))
