"""How many of the units that are made come out bad."""

from numpy.random import Generator

from rollplan.models import events as ev
from rollplan.models.kinds import KINDS
from rollplan.simulator.scenarios import Scenario

_EVENNESS = 50
"""Where quantities are fractions, a run's scrap varies as that of so many pieces would."""


def output(
    scenario: Scenario, random: Generator, resource: str, item: str, units: float
) -> list[ev.Produced | ev.Scrapped]:
    rate, bad = scenario.scrap_of(item), 0.0
    if rate and KINDS[scenario.plant.kind].whole_units:
        bad = float(random.binomial(round(units), rate))
    elif rate:
        bad = units * random.binomial(_EVENNESS, rate) / _EVENNESS
    both = ev.Produced(resource, item, units - bad), ev.Scrapped(resource, item, bad)
    return [each for each in both if each.quantity > 0]
