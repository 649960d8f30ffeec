"""The processes by which each kind of plant works through its runs."""

from collections.abc import Callable

from rollplan.models.plan import Run
from rollplan.simulator.floor import Floor
from rollplan.simulator.floors import bottling, heats, shifts

OPERATE: dict[str, Callable[[Floor, list[Run], list[Run]], None]] = {
    "heats": heats.operate,
    "shifts": shifts.operate,
    "bottling": bottling.operate,
}
"""Each plays a period, given its runs, with those left from earlier, and the runs to come."""
