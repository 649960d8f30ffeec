"""Rough figures by which allowances are sized: what a setup costs, and what shares a bottleneck."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import last_for

_NEIGHBOURS = 3


def setup_costs(plant: Plant) -> dict[str, float]:
    """By item: about what one more run of it costs.

    On a line, that is a changeover from one of the nearest items. In a foundry, it is the item's
    alloy and a heat.
    """
    if not plant.lines:
        heat = min(furnace.heat_cost for furnace in plant.furnaces.values())
        return {
            name: heat + min((plant.setup_costs.get(x, 0.0) for x in item.materials), default=0.0)
            for name, item in plant.items.items()
        }
    into = defaultdict(list)
    for (resource, before, after), change in plant.changeovers.items():
        lines = (resource,) if resource else plant.lines
        if any((before, x) in plant.rates and (after, x) in plant.rates for x in lines):
            into[after].append(change.cost)
    return {item: fmean(sorted(into[item])[:_NEIGHBOURS] or [0.0]) for item in plant.items}


def economic_cycle(setup: float, holding: float, demand: float) -> float:
    """The periods of demand in an economic lot, by Harris' formula."""
    if not setup or not demand:
        return 0.0
    return math.sqrt(2 * setup / (holding * demand)) if holding else math.inf


def periods_kept(plant: Plant, item: str, made: int) -> float:
    """For how many periods after the one in which it is made a unit can still ship."""
    return last_for(plant, item, made) - made


@dataclass(frozen=True)
class Bottleneck:
    """Resources that can stand in for each other, with the items that compete for them."""

    resources: frozenset[str]
    takes: dict[str, float]
    """By item: the hours, or in a foundry the metal, of one unit."""

    def room(self, problem: Problem, period: int) -> float:
        plant = problem.plant
        if plant.lines:
            return sum(problem.hours(line, period) for line in sorted(self.resources))
        if plant.machines:
            return sum(problem.melt(name, period) for name in plant.furnaces)
        return sum(x.capacity * problem.heats(name, period) for name, x in plant.furnaces.items())


def bottlenecks(plant: Plant) -> list[Bottleneck]:
    """A foundry's furnaces, or each set of lines that have items in common."""
    if not plant.lines:
        weights = {name: item.weight for name, item in plant.items.items()}
        return [Bottleneck(frozenset(plant.furnaces), weights)]
    rates: dict[str, dict[str, float]] = defaultdict(dict)
    for (item, line), rate in plant.rates.items():
        rates[item][line] = rate.per_hour
    groups: list[frozenset[str]] = []
    for lines in dict.fromkeys(map(frozenset, rates.values())):
        joined = lines.union(*(group for group in groups if group & lines))
        groups = [*(group for group in groups if not group & lines), joined]
    return [
        Bottleneck(
            group, {item: 1 / fmean(on.values()) for item, on in rates.items() if group & set(on)}
        )
        for group in groups
    ]
