"""Models 4P and 4P2 of Alves (2019), which the thesis takes from Furtado (2012)."""

from collections.abc import Sequence
from dataclasses import replace

from rollplan.models import gp
from rollplan.models.formulations.deliveries import Balance, Made
from rollplan.models.formulations.heats import Heat, HeatsModel
from rollplan.models.formulations.printed.balances import printed_balance
from rollplan.models.formulations.printed.stages import Stage
from rollplan.models.gp import GRB
from rollplan.models.plan import Run, by_slot
from rollplan.models.problem import Problem


class FourP(HeatsModel):
    """(3.1)-(3.12). A furnace keeps its alloy over a gap only by melting an empty heat."""

    def __init__(self, model: gp.Model, problem: Problem) -> None:
        self._takes_up: dict[int, list[gp.Var]] = {period: [] for period in problem.periods}
        super().__init__(model, problem)
        self.stages = [Stage(period, self._integers(period)) for period in problem.periods]

    def _holds_a_casting(self, heat: Heat) -> None:
        """Not in the thesis."""

    def _setups(self, furnace: str, heats: list[Heat]) -> None:
        """(3.7)."""
        costs, held = self._problem.plant.setup_costs, self._problem.setup(furnace).holds
        before: dict[str, gp.Var | float] = {held: 1.0} if held else {}
        for heat in heats if any(costs.values()) else ():
            for alloy, melts in heat.melts.items():
                where = f"[{alloy},{heat.where}]"
                takes_up = self._model.addVar(0, 1, costs.get(alloy, 0), GRB.BINARY, f"Z{where}")
                self._model.addConstr(takes_up >= melts - before.get(alloy, 0), f"setup{where}")
                self._takes_up[heat.period].append(takes_up)
            before = dict(heat.melts)

    def _balance(self, made: Made) -> Balance:
        return printed_balance(self._model, self._problem, made)

    def _integers(self, period: int) -> list[gp.Var]:
        heats = [heat for heat in self._heats if heat.period == period]
        return [
            *(var for heat in heats for var in (*heat.pieces.values(), *heat.melts.values())),
            *self._takes_up[period],
            *self._patterns_chosen.get(period, ()),
            *self.deliveries.choices.get(period, ()),
        ]

    def open(self, stages: Sequence[Stage]) -> None:
        """The model is complete from the start."""

    def values(self, period: int, runs: Sequence[Run]) -> dict[gp.Var, float]:
        poured, values = by_slot(runs), dict[gp.Var, float]()
        for heat in (heat for heat in self._heats if heat.period == period):
            own = poured.get((heat.furnace.name, period, heat.slot), [])
            counts = {run.item: run.quantity for run in own}
            values |= {count: counts.get(item, 0.0) for item, count in heat.pieces.items()}
            values |= {y: float(bool(own) and own[0].material == a) for a, y in heat.melts.items()}
        return values

    def runs(self, decided: set[Stage]) -> list[Run]:
        periods = {stage.period for stage in decided}
        return [run for run in self._runs() if run.period in periods]


def as_in_4p2(problem: Problem) -> Problem:
    """(3.13)-(3.25) is 4P without the costs of setups and of holding."""
    items = {name: replace(item, holding_cost=0.0) for name, item in problem.plant.items.items()}
    plant = replace(problem.plant, items=items, setup_costs={}, changeovers={})
    return replace(problem, plant=plant)
