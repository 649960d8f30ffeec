"""One item's stock. It remembers when it was made, because a line with a release needs to know."""

from datetime import date
from typing import NamedTuple, TypeAlias

_DUST = 1e-9

Batches: TypeAlias = tuple[tuple[date | None, float], ...]
"""The day on which they expire and the units, the earliest first and those without a day last."""


class Count(NamedTuple):
    """What is known of the age of stock that was counted and not seen being made."""

    period: int = 1
    batches: Batches = ()
    """If the count gave any dates. They are of all that was made before its period."""


class Stock(NamedTuple):
    """One item's units in stock, by the period in which they were made."""

    layers: tuple[tuple[int, float], ...] = ()
    """The period made and the units, oldest first."""

    def units(self, since: int = 0) -> float:
        """The units made in period `since` or later."""
        total = 0.0
        for made, units in self.layers:
            total += units if made >= since else 0.0
        return total

    def finished(self, since: int, until: int) -> float:
        """Those of them that were made by period `until`. Opening and counted stock always is."""
        return self.units(since) - self.units(max(since, until + 1, 1))

    def plus(self, units: float, period: int) -> "Stock":
        if not self.layers:
            return Stock(((period, units + 0.0),))
        layers = dict(self.layers)
        layers[period] = layers.get(period, 0.0) + units
        return Stock(tuple(sorted(layers.items())))

    def minus(self, units: float, since: int = 0) -> "Stock":
        """Takes the oldest units made in `since` or later, then older ones, and never overdraws."""
        if len(self.layers) == 1:
            ((made, held),) = self.layers
            return Stock(((made, held - units),)) if held - units > _DUST else NO_STOCK
        left = dict(self.layers)
        for made in sorted(left, key=lambda made: made < since) if since else left:
            taken = min(units, left[made])
            left[made] -= taken
            units -= taken
        return Stock(tuple((made, units) for made, units in left.items() if units > _DUST))

    def without(self, other: "Stock") -> "Stock":
        gone = dict(other.layers)
        left = ((made, units - gone.get(made, 0.0)) for made, units in self.layers)
        return Stock(tuple(layer for layer in left if layer[1] > _DUST))


NO_STOCK = Stock()
