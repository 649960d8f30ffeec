"""What method `auto` does in a bottling plant."""

from rollplan.heuristics.bottling.bound.rounds import prove
from rollplan.heuristics.bottling.explore import explore, resume, shorten_changeovers
from rollplan.heuristics.bottling.kernels import annealer, flow_cuts, primal_dual

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume", "shorten_changeovers"]

PROVING = 0.7
KERNELS = (annealer.anneal, flow_cuts.separate, primal_dual.advance)
