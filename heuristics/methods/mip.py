"""Method `mip`: the kind's full model in SCIP."""

from rollplan.heuristics.methods.edd import edd
from rollplan.heuristics.methods.papers.printed_plans import offer_printed, sparing_the_offer
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.limited_model import LimitedModel
from rollplan.heuristics.search.search import Search
from rollplan.heuristics.search.ties import has_ties
from rollplan.models.formulations import Formulation, full_model
from rollplan.models.formulations.bottling import BottlingModel
from rollplan.models.formulations.printed import FULLEST, beyond_the_papers
from rollplan.models.gp import GRB
from rollplan.models.plan import NEGLIGIBLE_COST


def mip(search: Search, quota: Quota, *, model: str = "strengthened", cuts: bool = True) -> None:
    """Looks only for plans that beat the best so far, if there is one."""
    if model == "printed":  # It differs from the rules in small ways, so it proves nothing.
        with search.model(quota) as scip:
            scip.Params.Cuts = -1 if cuts else 0
            printed = FULLEST[search.problem.plant.kind][1](scip, search.problem)
            if scip.solve(sparing_the_offer(search, quota)):
                offer_printed(search, quota, *printed.read(), scip.ObjVal)
        return
    plant = search.problem.plant
    by_hand = Search(search.problem, search.budget)
    if search.best is None and beyond_the_papers(search.problem):  # SCIP is slow to start on these.
        edd(by_hand, quota)
    if plant.tanks:  # Without the tanks' times it is a relaxation, whose best plan often fits them.
        _solve(BottlingModel, search, quota.part(0.3), cuts)
    if quota.left or not plant.tanks:
        _solve(full_model(plant), search, quota, cuts)
    if by_hand.best and by_hand.cost < search.cost - NEGLIGIBLE_COST:
        search.offer(by_hand.best.runs, by_hand.best.shipments)
        search.note("SCIP found no plan as good as edd's in the time, so this one is by edd.")


def _solve(build: type[Formulation], search: Search, quota: Quota, cuts: bool) -> None:
    with search.model(quota) as scip:
        scip.Params.Cuts = -1 if cuts else 0
        formulation = build(scip, search.problem)
        scip.cut_off_at(search.cost)
        if search.best:
            scip.branch_soon()
        found = formulation.read() if scip.solve(quota.sparing(2 * search.checking_time)) else None
        bound = scip.proven()
        if found:
            search.offer(*found)
        if found and scip.Status == GRB.OPTIMAL and has_ties(search.problem.plant):
            _break_the_tie(scip, formulation, search, quota)
        if formulation.exact:
            search.prove(bound)


def _break_the_tie(
    scip: LimitedModel, formulation: Formulation, search: Search, quota: Quota
) -> None:
    hours = formulation.tie_break
    if hours is not None and hours.getValue() > 1e-6 and quota.left:
        scip.addConstr(scip.getObjective() <= scip.ObjVal + 1e-7)
        scip.setObjective(hours)
        scip.Params.Cutoff = GRB.INFINITY
        if scip.solve(quota.part(0.5)):
            search.offer(*formulation.read())
