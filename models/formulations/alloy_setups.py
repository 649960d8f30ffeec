"""What a furnace pays to change alloy, in either kind of foundry."""

from collections.abc import Mapping, Sequence

from rollplan.models import gp
from rollplan.models.problem import Problem


def add_alloy_setups(
    model: gp.Model, problem: Problem, furnace: str, melts: Sequence[Mapping[str, gp.Var]]
) -> None:
    """`melts` has a binary for each alloy at each step, at most one of them 1.

    The alloy held is one unit of flow through the steps, which an idle step passes on unchanged.
    This is tighter than (7) of Araujo and Arenales (2003), and takes a changeover matrix.
    """
    plant = problem.plant
    if not plant.changeovers and not any(plant.setup_costs.values()):
        return
    held: Mapping[str | None, gp.Var | float] = {problem.setup(furnace).holds: 1.0}
    for step, melt in enumerate(melts, 1):
        where = f"{furnace},{step}"
        arriving: dict[str, list[gp.Var]] = {alloy: [] for alloy in melt}
        still: dict[str | None, gp.Var] = {}
        for before in dict.fromkeys([*held, *melt]):
            leaving = []
            for after in melt if before in held else ():
                cost = plant.changeover(furnace, before, after).cost
                leaving.append(model.addVar(obj=cost, name=f"Z[{before},{after},{where}]"))
                arriving[after].append(leaving[-1])
            label = f"[{before},{where}]"
            idle, still[before] = (
                model.addVar(name=f"idle{label}"),
                model.addVar(name=f"holds{label}"),
            )
            model.addConstr(gp.quicksum(leaving) + idle == held.get(before, 0.0), f"leaves{label}")
            model.addConstr(still[before] == idle + melt.get(before or "", 0.0), f"keeps{label}")
        for alloy, melted in melt.items():
            model.addConstr(gp.quicksum(arriving[alloy]) == melted, f"enters[{alloy},{where}]")
        held = still
