"""What method `auto` does in a jobbing foundry."""

from rollplan.heuristics.heats.bound import prove
from rollplan.heuristics.heats.explore import explore, resume
from rollplan.heuristics.kernels.heats import allocator, annealer, subset_sum

__all__ = ["KERNELS", "PROVING", "explore", "prove", "resume"]

PROVING = 0.6
KERNELS = (
    allocator.restore,
    allocator.anneal,
    allocator.pay_off,
    subset_sum.fill_exactly,
    annealer.restore,
    annealer.anneal,
)
