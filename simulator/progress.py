"""How far the floor has come in a period. A planner sees none of it, only the floor's reports."""

import math
from dataclasses import dataclass, field
from typing import TypeAlias

from rollplan.models import events as ev

Report: TypeAlias = ev.ChangedOver | ev.Melted | ev.HeatLost | ev.Produced | ev.Scrapped


@dataclass
class Progress:
    """With the State, all that the floor needs to go on from an hour of the period."""

    hour: float = 0.0
    unfinished: list[ev.Unfinished] = field(default_factory=list)
    coming: list[tuple[float, Report]] = field(default_factory=list)
    """What the heats that are melting will give, and at which hour."""
    spent: dict[str, dict[str, float]] = field(default_factory=dict)
    """By resource: its hours of working and of changing over."""
    begun: dict[str, int] = field(default_factory=dict)
    """By furnace or line: its heats or lots."""
    warm_on: dict[str, int | None] = field(default_factory=dict)
    """By furnace: the day of the period on which it has melted, since it last broke down."""
    alloy_change: float = 0.0
    """The share of an automated foundry's that is done."""
    metal: float = 0.0
    """What its furnace has melted and not poured."""

    def in_hand(self) -> list[ev.Produced]:
        """What the floor will make whatever the plan says: melting heats and begun lots."""
        poured = (x for _, x in self.coming if isinstance(x, ev.Produced | ev.Scrapped))
        lots = (work for work in self.unfinished if work.work == "lot")
        return [
            *(ev.Produced(x.resource, x.item, x.quantity) for x in poured),
            *(ev.Produced(x.resource, x.subject, math.ceil(x.amount)) for x in lots),
        ]
