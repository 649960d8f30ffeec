"""Solves the pooled model, which bounds a jobbing foundry's cost and proposes a plan besides."""

import numpy as np

from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.heats.allocations import aim_of, allocation_of
from rollplan.heuristics.heats.explore import Explorer
from rollplan.heuristics.search import Search
from rollplan.models.formulations.pooled_heats import Allocation, PooledHeats
from rollplan.models.formulations.pooling import Pooling


def prove(search: Search, allowance: Allowance) -> None:
    pooling, explorer = Pooling(search.problem, search.jobs), Explorer(search, 3)
    periods = len(search.problem.periods)
    if not explorer.idle:
        explorer.anneal(explorer.best(), allowance.part(0.15, 15 * explorer.packing_time), 1.0)
    with search.model(allowance) as model:
        scope, waste = Allocation(*pooling.free_scope()), np.zeros(len(pooling.alloys))
        integral = periods if search.clock.real or allowance.left > 2e-3 * scope.shipped.size else 0
        pooled = PooledHeats(model, pooling, scope, periods, integral, waste)
        if search.best and integral:
            pooled.start_from(allocation_of(pooling, search.best))
        model.Params.MIPGap = 2e-4
        found = model.solve(allowance.part(0.9))
        search.prove(model.proven())
        if found and integral and not explorer.idle:
            explorer.realise(aim_of(explorer.shop, pooling, pooled.read(), model.ObjVal), allowance)
