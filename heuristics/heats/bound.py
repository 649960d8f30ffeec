"""Solves the pooled model, which bounds a jobbing foundry's cost and proposes a plan besides."""

import numpy as np

from rollplan.heuristics.heats.allocations import proposal_of
from rollplan.heuristics.heats.explore import Explorer
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.formulations.pooled_heats import Allocation, PooledHeats

_NARROW, _AT_LEAST = 0.015, 0.3
"""A gap that is good enough, once SCIP has had this share of the time to close it."""


def prove(search: Search, quota: Quota) -> None:
    """The LP gives a first bound at once. Whole heats and orders then raise it.

    SCIP chooses furnace patterns better than annealing does, so a plant with them gets all the
    time. Others get it only while another thread searches, and the gap is still wide.
    """
    patterns = bool(search.problem.plant.patterns)
    beside = search.clock.real and search.budget.threads > 1 and not patterns
    quota = quota.part(1.0 if patterns or beside else 0.5)
    explorer = Explorer(search, 3)
    pooling = explorer.pooling
    scope, waste = Allocation(*pooling.free_scope()), np.zeros(len(pooling.alloys))
    dates = None
    with search.model(quota.part(0.5)) as model:
        relaxed = PooledHeats(model, pooling, scope, waste, relaxed=True)
        if model.solve() and not explorer.idle:  # It sees better than annealing what is worth it.
            mostly = Allocation(relaxed.read().shipped.round(), np.zeros_like(scope.heats))
            dates = proposal_of(explorer.encoding, pooling, mostly, 0.0).targets
        search.prove(model.proven())
    if not explorer.idle and quota.left:
        stretch = quota.part(0.2, 12 * explorer.encoding.packing_time)
        explorer.anneal(search.start(), stretch, 1.0, dates)

    def is_enough(bound: float) -> bool:
        return quota.progress > _AT_LEAST and search.cost - bound < _NARROW * abs(search.cost)

    with search.model(quota.sparing(4 * explorer.encoding.packing_time)) as model:
        pooled = PooledHeats(model, pooling, scope, waste)
        model.cut_off_at(search.cost)
        model.favour_the_bound()
        if beside:
            model.stop_when(is_enough)
        found = model.solve()
        search.prove(model.proven())
        if found and not explorer.idle:
            proposal = proposal_of(explorer.encoding, pooling, pooled.read(), model.ObjVal)
            explorer.realise(proposal, quota, exactly=True)
