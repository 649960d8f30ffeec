"""Bounds a bottling plant's cost by rounds of cuts on a linear relaxation."""

from itertools import count

from rollplan.heuristics.bottling.bound.cuts import broken_cuts
from rollplan.heuristics.bottling.bound.first_order import FirstOrderLp
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.formulations.bottling_bound import BottlingBound

_BUILDING = 4e-7
"""Seconds for each term of the relaxation."""
_VIOLATION = 0.02
_PATIENCE, _WORTHWHILE = 6, 0.02
"""It ends when so many rounds have closed less than this share of the gap, with little in sight."""


def prove(search: Search, quota: Quota) -> None:
    building = 2e-3 + _BUILDING * BottlingBound.size(search.problem)
    if 4 * building > quota.left + 0.1 or not search.problem.plant.rates:
        return
    relaxation = BottlingBound(search.problem, search.jobs)
    lp, bounds = FirstOrderLp(relaxation.program, quota), list[float]()
    quota.clock.charge(building)
    for number in count():
        lp.improve(min(60 + 3 * number, 300))
        bounds.append(max([lp.bound(), *bounds[-1:]]))
        search.prove(bounds[-1])
        if number >= _PATIENCE:
            lines = (shares.flows for shares in relaxation.shares)
            search.rents = {x.line: lp.prices(x.within_hours.ravel()).tolist() for x in lines}
        if not quota.left:
            return
        added = lp.add(broken_cuts(relaxation, lp.values, _VIOLATION, quota.clock), _VIOLATION)
        little = _WORTHWHILE * min(search.cost - bounds[-1], abs(bounds[-1]) + 1)
        stalled = number >= _PATIENCE and bounds[-1] - bounds[-1 - _PATIENCE] < little
        if stalled and added <= 2 and abs(lp.objective - bounds[-1]) < 5 * little:
            return
