"""How much of each item comes out bad, from what the floor has reported."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from rollplan.models.state import State

ASSUMED_RATE = 0.01
"""Until the floor has reported any work."""
_OWN_RATE = 20
"""After so many bad units were to be expected of an item, its own rate counts for half."""


@dataclass(frozen=True)
class Scrap:
    """The share of units that are scrapped, and how that varies from one period to the next."""

    rate: float = ASSUMED_RATE
    variance: float = (ASSUMED_RATE / 2) ** 2
    """Of the share in a period's work on one item, beyond that of counting single units."""
    rates: Mapping[str, float] = field(default_factory=dict)
    """By item. Empty where nothing has been reported."""

    def rate_of(self, item: str) -> float:
        return self.rates.get(item, self.rate)


def scrap_of(state: State) -> Scrap:
    rows = [row for seen in state.experience.periods(state.period) for row in seen.output if row[1]]
    if not rows:
        return Scrap()
    made, bad, runs = defaultdict[str, float](float), defaultdict[str, float](float), len(rows)
    counts: dict[str, int] = defaultdict(int)
    for item, units, scrapped in rows:
        made[item], bad[item], counts[item] = (
            made[item] + units,
            bad[item] + scrapped,
            counts[item] + 1,
        )
    rate = min(0.5, sum(bad.values()) / sum(made.values()))
    excess = sum((x - rate * units) ** 2 - rate * (1 - rate) * units for _, units, x in rows)
    variance = max(0.0, excess / sum(units**2 for _, units, _ in rows)) if runs > 1 else rate**2
    rates = {}
    for item, units in made.items():
        trust = min(rate * units / (rate * units + _OWN_RATE), counts[item] / (counts[item] + 3))
        rates[item] = min(0.5, rate + trust * (bad[item] / units - rate))
    return Scrap(rate, variance, rates)
