"""Planning and checking from a plant's opening state, as the command line does."""

from collections.abc import Mapping

from rollplan.heuristics.budget import Budget
from rollplan.heuristics.explain import solve_or_explain
from rollplan.models import checker
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem


def plan(
    plant: Plant,
    *,
    method: str = "auto",
    settings: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Plan:
    """One checked plan, within `time_limit` seconds (10 by default) or a repeatable `effort`.

    Where there is none, its `cost` is None and its `status` and `notes` say why.
    """
    budget = Budget.of(time_limit, effort, seed, threads)
    return solve_or_explain(Problem.of(plant), method, budget, settings=settings)


def check(plant: Plant, plan: Plan) -> checker.Verdict:
    """Whether the plan is `valid`, its `breaches` of the rules, and its `cost`."""
    return checker.check(Problem.of(plant), plan.runs, plan.shipments)
