"""Method `mip`: the kind's full model in SCIP."""

from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.search import Search
from rollplan.models.formulations import FULL_MODELS


def mip(search: Search, allowance: Allowance) -> None:
    """Looks only for plans that beat the best so far, if there is one."""
    with search.model(allowance) as model:
        formulation = FULL_MODELS[search.problem.plant.kind](model, search.problem)
        model.cut_off_at(search.cost)
        if search.best:
            model.favour_the_bound()
        if model.solve(allowance.sparing(2 * search.checking_time)):
            search.offer(*formulation.read())
        search.prove(model.proven())
