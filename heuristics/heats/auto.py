"""What method `auto` does in a jobbing foundry."""

from rollplan.heuristics.heats.bound import prove
from rollplan.heuristics.heats.explore import explore, resume
from rollplan.heuristics.heats.kernels import packing_annealer, pooled_annealer, subset_sum

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume"]

PROVING = 0.8
KERNELS = (
    pooled_annealer.restore,
    pooled_annealer.anneal,
    pooled_annealer.pay_off,
    subset_sum.fill_exactly,
    packing_annealer.restore,
    packing_annealer.anneal,
)
