"""What the world does to a simulated plant."""

import math
from dataclasses import dataclass
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.files import read_bundled_or_own
from rollplan.config.records import Faults

_DEMAND = v.number("a multiple of the book's demand, from 0 to 100", lambda x: 0 <= x <= 100)
_HOURS = v.number("working hours, 0.01 or more", lambda x: x >= 0.01)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """With the defaults, nothing happens that was not planned."""

    name: str = "own"
    demand: float = 0.0
    """New orders, as a multiple of the rate in the plant's order book."""
    rush_share: float = 0.0
    size_spread: float = 0.0
    """The standard deviation of a new line's size, as a share of its model's."""
    mtbf_hours: float = math.inf
    mttr_hours: float = 0.0
    """The mean working hours from a repair to the next breakdown, and of a repair."""
    scrap: float = 0.0

    @classmethod
    def load(cls, name: "str | Path | Scenario") -> "Scenario":
        """A bundled scenario by its name, or a TOML file by its path."""
        if isinstance(name, Scenario):
            return name
        faults = Faults()
        settings = read_bundled_or_own("scenarios", name, faults)
        orders, breakdowns, scrap = map(settings.section, ("orders", "breakdowns", "scrap"))
        breaks = settings.has("breakdowns")
        scenario = cls(
            name=Path(name).stem,
            demand=orders.get("demand", _DEMAND, float(settings.has("orders"))),
            rush_share=orders.get("rush_share", v.SHARE, 0.0),
            size_spread=orders.get("size_spread", v.SHARE, 0.0),
            mtbf_hours=breakdowns.need("mtbf_hours", _HOURS) if breaks else math.inf,
            mttr_hours=breakdowns.need("mttr_hours", _HOURS) if breaks else 0.0,
            scrap=scrap.get("rate", v.SHARE, 0.0),
        )
        for section in settings, orders, breakdowns, scrap:
            section.refuse_others()
        faults.raise_any()
        return scenario
