"""What method `auto` does in an automated foundry."""

from rollplan.heuristics.kernels.shifts import alloy_sequence, melt_bound
from rollplan.heuristics.shifts.bound import prove
from rollplan.heuristics.shifts.explore import explore, resume

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume"]

PROVING = 0.5
KERNELS = (
    alloy_sequence.price,
    alloy_sequence.neighbour,
    alloy_sequence.anneal,
    melt_bound.relaxed_cost,
)
