"""What method `auto` does in an automated foundry."""

from rollplan.heuristics.shifts.bound import prove
from rollplan.heuristics.shifts.explore import explore, resume
from rollplan.heuristics.shifts.kernels import alloy_sequence, melt_bound

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume"]

PROVING = 0.7
KERNELS = (
    alloy_sequence.price,
    alloy_sequence.neighbour,
    alloy_sequence.anneal,
    melt_bound.relaxed_cost,
)
