"""Planning before the kernels are compiled, which takes numba up to a minute."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from rollplan.heuristics.methods.catalogue import METHODS
from rollplan.heuristics.search.budget import Budget
from rollplan.models.plan import NEGLIGIBLE_COST, Plan

if TYPE_CHECKING:
    from rollplan.heuristics.search.kernels.background import Compilation

_SECONDS = 1.2


def load_or_compile(method: str, search: str) -> "Compilation | None":
    """Makes a method ready to run at once. Gives the compiling that goes on meanwhile, if any."""
    if METHODS[method].compiled:
        from rollplan.heuristics.search.kernels.background import Compilation
        from rollplan.heuristics.search.kernels.compiling import is_ready

        kernels = import_module(f"rollplan.heuristics.{search}.auto").KERNELS
        if not is_ready(kernels):
            return Compilation(kernels)
    METHODS[method].prepare(search, lambda: None)
    return None


def brief(budget: Budget) -> Budget:
    """For a first plan. It leaves a core to the compiler, and spends nothing on a bound."""
    return Budget(min(budget.seconds, _SECONDS), seed=budget.seed, threads=1, bounding=False)


def the_better(final: Plan, first: Plan) -> Plan:
    """A short or interrupted search may not reach the first plan's cost."""
    if not first.cost or (final.cost and final.cost.total <= first.cost.total + NEGLIGIBLE_COST):
        return final
    bounds = [plan.bound for plan in (final, first) if plan.bound is not None]
    return replace(first, bound=min(max(bounds), first.cost.total) if bounds else None)
