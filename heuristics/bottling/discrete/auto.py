"""What method `auto` does where a single line fills at most one lot in a period."""

from rollplan.heuristics.bottling import auto
from rollplan.heuristics.bottling.discrete.beam import widening_beams
from rollplan.heuristics.bottling.discrete.encoding import discrete_lots
from rollplan.heuristics.bottling.discrete.tolls import best_tolls
from rollplan.heuristics.bottling.explore import explore, resume, shorten_changeovers
from rollplan.heuristics.bottling.kernels import start_ups
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume", "shorten_changeovers"]

PROVING = 1.0
KERNELS = (*auto.KERNELS, start_ups.tolled_cost)


def prove(search: Search, quota: Quota) -> None:
    """The relaxation that gives the bound also guides a search for plans."""
    if lots := discrete_lots(search):
        widening_beams(search, lots, best_tolls(search, lots, quota.part(0.3)), quota)
    else:
        auto.prove(search, quota.part(auto.PROVING))
