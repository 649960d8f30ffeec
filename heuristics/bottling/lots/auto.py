"""What method `auto` does in a bottling plant that is planned lot by lot."""

from rollplan.heuristics.bottling.bound.rounds import prove
from rollplan.heuristics.bottling.kernels import annealer, flow_cuts, lot_annealer, primal_dual
from rollplan.heuristics.bottling.lots.explore import explore, resume, shorten_changeovers

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume", "shorten_changeovers"]

PROVING = 0.7
KERNELS = (annealer.anneal, lot_annealer.anneal, flow_cuts.separate, primal_dual.advance)
