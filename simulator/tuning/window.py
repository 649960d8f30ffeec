"""Which periods of a run count, and what they cost once their two ends are settled."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from rollplan.language import _
from rollplan.models.errors import InputError
from rollplan.simulator.scenarios import Scenario

_LEAST_PERIODS = 20
_LONGEST_WARM_UP = 3
"""In horizons."""


@dataclass(frozen=True)
class Figures:
    """What one run comes to. A run that failed costs infinitely much."""

    cost: float
    """Of a period."""
    lines_due: float = 0.0
    lines_on_time: float = 0.0


@dataclass(frozen=True)
class Window:
    """A run's periods after its warm-up."""

    warm_up: int
    periods: int
    """With the warm-up."""
    played: int
    """One more where the last period credits stock at an end value, which no real period does."""
    orders: Literal["fresh", "replayed", "none"]
    """The new orders that a new seed brings."""

    @classmethod
    def of(
        cls, scenario: Scenario, periods: int | None = None, warm_up: int | None = None
    ) -> "Window":
        """The warm-up lasts while the opening order book does, since every seed has that book.

        Where all orders are given, the run lasts as long as they do, and all of it counts.
        """
        plant, demand = scenario.plant, scenario.demand
        orders: Literal["fresh", "replayed", "none"]
        if demand.replayed is not None:
            orders, usual_warm_up = "replayed", 0
            counted = max(plant.periods, max(demand.replayed, default=0) + 1)
        elif not (demand.times and (demand.arrivals.mean or demand.regular)):
            orders, usual_warm_up, counted = "none", 0, plant.periods + plant.longest_lead_time
        else:
            orders = "fresh"
            usual_warm_up = min(demand.booked or plant.periods, _LONGEST_WARM_UP * plant.periods)
            season = len(demand.season) * demand.season_periods
            counted = max(_LEAST_PERIODS, 2 * plant.periods, season)
        if warm_up is None:
            warm_up = usual_warm_up if periods is None else min(usual_warm_up, periods // 2)
        if periods is None:
            periods = counted + warm_up * (orders == "fresh")
        if periods <= warm_up:
            raise InputError(
                _(
                    "found a warm-up of {warm_up} in a run of {periods} periods, expected less"
                ).format(warm_up=warm_up, periods=periods)
            )
        credits = any(item.end_value is not None for item in plant.items.values())
        return cls(warm_up, periods, periods + credits, orders)

    def figures(self, table: Sequence[Mapping[str, Any]]) -> Figures:
        """From a run's rows, with a charge for what the window takes from the periods around it.

        Stock that it uses up was made in the warm-up, and backlog that it adds has yet to be made,
        and stays late meanwhile. Stock that it adds earns nothing, since nobody may ever want it.
        """
        whole, rows = table[: self.periods], table[self.warm_up : self.periods]
        first, last = rows[0], rows[-1]
        opening = first["stock"] - first["produced"] + first["shipped"] + first["expired"]
        used = max(0.0, opening - last["stock"])
        added = max(
            0.0, last["backlog"] - (whole[self.warm_up - 1]["backlog"] if self.warm_up else 0)
        )
        made = _total(whole, "produced")
        making = _total(whole, "setup_cost", "production_cost") / made if made else 0.0
        charge = (used + added) * making
        if added:
            clearing = min(added * len(whole) / made if made else math.inf, len(rows))
            charge += last["late_cost"] * added / last["backlog"] * clearing / 2
        return Figures(
            (_total(rows, "cost") + charge) / len(rows),
            _total(rows, "lines_due"),
            _total(rows, "lines_on_time"),
        )


def _total(rows: Sequence[Mapping[str, Any]], *columns: str) -> float:
    return math.fsum(row[column] for row in rows for column in columns)
