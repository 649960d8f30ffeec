"""`Model.optimize`: picks the solver and keeps the result."""

from rollplan.models.gp.lp import KeptLp
from rollplan.models.gp.mip import solve_mip
from rollplan.models.gp.store import Store
from rollplan.models.gp.watch import Watch


def optimize(store: Store) -> None:
    watch = store.watch = Watch(store.params.TimeLimit)
    store.update()
    store.result = None
    problem, params = store.problem, store.params
    if store.integers or problem.indicators:
        result = solve_mip(problem, params, watch, store.incumbent)
        if result.solutions:
            store.incumbent = result.solutions[0].values
    else:
        if store.lp is None or store.lp.direction != problem.direction:
            store.lp = KeptLp(problem.direction)
        result = store.lp.solve(problem, params, watch)
    result.runtime = watch.elapsed()
    store.result = result
