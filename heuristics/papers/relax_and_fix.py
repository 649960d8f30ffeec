"""Relax-and-fix, with the eight strategies in Table 1 of Ferreira, Morabito and Rangel (2008)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.limited_model import LimitedModel
from rollplan.heuristics.papers.printed_plans import offer_printed, sparing_the_offer
from rollplan.heuristics.search import Search
from rollplan.models import gp
from rollplan.models.formulations.printed.stages import Stage, Staged
from rollplan.models.gp import GRB
from rollplan.models.plan import Run
from rollplan.models.problem import Problem


@dataclass(frozen=True)
class Strategy:
    summary: str
    step: Callable[[Stage], tuple[int, ...]] = lambda stage: (stage.period,)
    """Stages with the same value are decided together, the lowest first."""
    fixes_changes: bool = False
    fixes_sizes: bool = False
    spares_idle: bool = False
    """A stage that makes nothing stays open."""
    rechecks_idle: bool = False
    """It is fixed once a later step puts it to use."""


STRATEGIES = {
    "g1.1": Strategy("By period; fixes setups."),
    "g1.2": Strategy("By period; fixes setups and changeovers.", fixes_changes=True),
    "g1.3": Strategy("As g1.2, and fixes lot sizes.", fixes_changes=True, fixes_sizes=True),
    "g1.4": Strategy(
        "As g1.2, but idle sub-periods stay open.", fixes_changes=True, spares_idle=True
    ),
    "g1.5": Strategy(
        "As g1.4, until they are used.", fixes_changes=True, spares_idle=True, rechecks_idle=True
    ),
    "g2.1": Strategy("By sub-period.", lambda stage: (stage.period, stage.position)),
    "g2.2": Strategy("One sub-period of every period at a time.", lambda stage: (stage.position,)),
    "g2.3": Strategy(
        "The first and last open sub-period of every period at a time.",
        lambda stage: (min(stage.position, stage.count - 1 - stage.position),),
    ),
}


def relax_and_fix(
    search: Search,
    allowance: Allowance,
    *,
    build: Callable[[gp.Model, Problem], Staged],
    strategy: Strategy,
    cuts: bool,
) -> None:
    working = sparing_the_offer(search, allowance)
    with search.model(working) as model:
        formulation = build(model, search.problem)
        model.Params.Cuts = -1 if cuts else 0
        runs, done, steps = decide(model, formulation, strategy, working)
        if done < steps:
            cause = "no solution was left" if model.Status == GRB.INFEASIBLE else "time ran out"
            search.note(f"After {done} of {steps} steps {cause}, so the rest is left idle.")
        cost = model.ObjVal if done == steps and model.SolCount else None
        offer_printed(search, allowance, runs, None, cost)


def decide(
    model: LimitedModel, formulation: Staged, strategy: Strategy, allowance: Allowance
) -> tuple[list[Run], int, int]:
    """The runs decided, the steps done, and the steps in all. Each has an equal share of time."""
    steps = defaultdict(list)
    for stage in formulation.stages:
        steps[strategy.step(stage)].append(stage)
    for variable in model.getVars():
        if variable.VType != GRB.CONTINUOUS:
            variable.VType = GRB.CONTINUOUS
    runs: list[Run] = []
    decided: set[Stage] = set()
    idle: list[Stage] = []
    for done, (_, stages) in enumerate(sorted(steps.items())):
        for variable in (variable for stage in stages for variable in stage.integers):
            variable.VType = GRB.INTEGER
        if not allowance.left or not model.solve_soon(allowance, 1 / (len(steps) - done)):
            return runs, done, len(steps)
        decided.update(stages)
        runs = formulation.runs(decided)
        candidates, idle = [*stages, *(idle if strategy.rechecks_idle else ())], []
        for stage in candidates:
            if strategy.spares_idle and not any(size.X > 1e-6 for size in stage.sizes):
                idle.append(stage)
            else:
                _fix(stage, strategy)
    return runs, len(steps), len(steps)


def _fix(stage: Stage, strategy: Strategy) -> None:
    for variable in stage.integers:
        variable.LB = variable.UB = round(variable.X)
    for change in stage.changes if strategy.fixes_changes else ():
        change.LB = change.UB = float(change.X > 1 - 1e-4)
    for size in stage.sizes if strategy.fixes_sizes else ():
        size.LB, size.UB = max(0.0, size.X - 1e-5), size.X + 1e-5
