"""The cheapest plan of a tiny plant, by asking the checker about every one."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

from rollplan.models.checker import check
from rollplan.models.plan import Run, Shipment
from rollplan.models.problem import Problem


def cheapest(plant, excused=frozenset()):
    """Infinite where no plan is valid. The lines `excused` may be late in any plant."""
    problem = replace(Problem.of(plant), excused=excused)
    orders = [*_ways_to_ship(problem)]
    return min(
        (
            verdict.cost.total
            for runs, made in _cheapest_ways_to_make(plant)
            for shipments in _shipments(plant, orders, made)
            if (verdict := check(problem, runs, shipments)).valid
        ),
        default=math.inf,
    )


def _cheapest_ways_to_make(plant):
    """Shipments depend only on what each period makes, so one way to make that is enough."""
    lenient, best = Problem.of(replace(plant, allow_late=True, storage=None)), {}
    for parts in product(*_CHOICES[plant.kind](lenient)):
        runs = _joined(parts)
        made = Counter()
        for run in runs:
            made[run.item, run.period] += run.quantity
        verdict, key = check(lenient, runs, []), frozenset((+made).items())
        if verdict.valid and verdict.cost.total < best.get(key, (math.inf,))[0]:
            best[key] = verdict.cost.total, runs, made
    return [way[1:] for way in best.values()]


def _ways_to_ship(problem):
    """For each order, without the ways that the checker refuses whatever the rest of a plan is."""

    def options(line):
        for amounts in product(range(int(line.open) + 1), repeat=len(problem.periods)):
            if sum(amounts) <= line.open:
                pairs = zip(problem.periods, amounts, strict=True)
                yield [Shipment(*line.key, period, n) for period, n in pairs if n]

    def possible(shipments):
        rules = {breach.rule for breach in check(problem, [], shipments).breaches}
        return rules.isdisjoint({"early", "whole-order"})

    orders = defaultdict(list)
    for line in problem.lines:
        orders[line.order].append(line)
    for lines in orders.values():
        yield [*filter(possible, map(_joined, product(*map(options, lines))))]


def _shipments(plant, orders, made):
    def exists(each):
        so_far = sum(made[each.item, period] for period in range(each.period + 1))
        return each.quantity <= plant.stock.get(each.item, 0) + so_far

    return map(_joined, product(*([x for x in ways if all(map(exists, x))] for ways in orders)))


def _joined(parts):
    return [each for part in parts for each in part]


def _heats(problem):
    plant = problem.plant
    counts = [range(int(problem.castable(item)) + 1) for item in plant.items]
    for furnace, period in product(plant.furnaces.values(), problem.periods):
        for slot in range(1, problem.heats(furnace.name, period) + 1):
            heats = [[]]
            for alloy, pieces in product(plant.materials, product(*counts)):
                poured = [
                    (item, n) for item, n in zip(plant.items.values(), pieces, strict=True) if n
                ]
                suits = poured and all(alloy in item.materials for item, _ in poured)
                if suits and sum(item.weight * n for item, n in poured) <= furnace.capacity:
                    heats.append(
                        [Run(furnace.name, period, slot, alloy, item.name, n) for item, n in poured]
                    )
            yield heats


def _shifts(problem):
    plant = problem.plant
    for period in problem.periods:
        melt, shifts = int(problem.melt("F", period)), [[]]
        for alloy in plant.materials:
            pairs = [pair for pair in plant.rates if alloy in plant.items[pair[0]].materials]
            for amounts in product(range(melt + 1), repeat=len(pairs)):
                if 0 < sum(amounts) <= melt:
                    made = zip(pairs, amounts, strict=True)
                    shifts.append(
                        [Run(on, period, 1, alloy, item, n) for (item, on), n in made if n]
                    )
        yield shifts


def _bottling(problem):
    def sequences(line, period, slot, hours):
        yield []
        items = [item for item, on in problem.plant.rates if on == line]
        for item, units in product(
            items if slot <= problem.lots(line, period) else (), range(hours + 1)
        ):
            for rest in sequences(line, period, slot + 1, hours - units) if units else [[]]:
                yield [Run(line, period, slot, None, item, units), *rest]

    for line, period in product(problem.plant.lines, problem.periods):
        yield list(sequences(line, period, 1, int(problem.hours(line, period))))


_CHOICES = {"heats": _heats, "shifts": _shifts, "bottling": _bottling}


def plans_to_try(plant):
    """How many sets of runs `cheapest` would look at."""
    return math.prod(len(options) for options in _CHOICES[plant.kind](Problem.of(plant)))
