"""Turns a plant whose lots have one size each into the costs of each item's lots, in turn."""

from dataclasses import dataclass

import numpy as np

from rollplan.heuristics.bottling.encoding import BottlingEncoding
from rollplan.heuristics.bottling.kernels.start_ups import LotCosts
from rollplan.heuristics.search.search import Search
from rollplan.models.jobs import are_alike
from rollplan.models.plan import Run

_MOST_STATES = 3_000_000


@dataclass(frozen=True)
class DiscreteLots:
    """The problem without its storage, which makes it a relaxation where there is a limit."""

    arrays: LotCosts
    fixed_cost: float
    holding: float
    """What it typically costs to make a lot one period sooner."""
    lots: list[list[Run]]
    """By period and item: the run that fills its lot."""
    all_due: bool
    """Every plan makes all the lots that are wanted."""


def discrete_lots(search: Search) -> DiscreteLots | None:
    """None unless every lot has to fill its period, and an item's lines are served in turn."""
    problem, encoding = search.problem, BottlingEncoding(search.problem, search.jobs)
    plant, (line,) = encoding.arrays, problem.plant.lines
    size, makes = plant.first[:, 0], plant.rate[:, 0] > 0
    fits = np.minimum(np.floor(plant.hours.T * plant.rate[:, 0] + 1e-4), plant.most[:, 0])
    fits *= (plant.lots.T > 0) & (fits >= plant.least[:, 0])
    one_size = (size == plant.least[:, 0]).all() and ((fits == 0) | (fits == size)).all()
    in_turn = all(are_alike(problem, item) for item in problem.lines_of)
    if not (one_size and in_turn) or plant.lots.max() > 1 or plant.change_hours.any():
        return None
    owners = np.repeat(np.arange(len(size)), np.diff(plant.demands))
    wanted = makes * np.ceil(np.bincount(owners, plant.units, len(size)) / size - 1e-9).astype(int)
    wanted = np.minimum(wanted, len(fits))
    if fits.size * (wanted.max() + 1) > _MOST_STATES:
        return None
    cost = np.repeat((plant.make[:, 0].T * size)[:, :, None], wanted.max() + 1, axis=2)
    for item in np.flatnonzero(wanted):
        through = np.cumsum(np.append(0.0, plant.units[owners == item]))
        edges = size[item] * np.arange(wanted[item] + 1)
        overlap = np.minimum(through[1:, None], edges[1:]) - np.maximum(
            through[:-1, None], edges[:-1]
        )
        cost[:, item, : wanted[item]] += plant.gain[owners == item].T @ np.maximum(overlap, 0)
    cost[fits == 0] = np.inf
    lots = [
        [
            Run(line, period, 1, None, *lot)
            for lot in zip(problem.plant.items, map(round, size), strict=True)
        ]
        for period in problem.periods
    ]
    needs = [encoding.needs[at] for at in encoding.wanted]
    return DiscreteLots(
        LotCosts(cost, wanted, plant.change_cost[0], int(plant.opening[0])),
        encoding.fixed_cost,
        float(np.ptp(plant.make[:, 0], axis=1) @ size / fits.size),
        lots,
        all(problem.must_be_on_time(need.line) for need in needs),
    )
