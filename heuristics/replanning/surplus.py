"""Cuts out of a plan's runs what no order needs any more."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rollplan.models.amounts import TOLERANCE
from rollplan.models.lot_sizes import lot_sizes
from rollplan.models.plan import Run
from rollplan.models.problem import Problem


def without_surplus(problem: Problem, runs: list[Run]) -> list[Run]:
    """The earliest runs are cut first, as far as that leaves no later period short."""
    plant, first = problem.plant, problem.periods[0]
    stock: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(problem.periods)))
    for item, held in problem.state.stock.items():
        stock[item] += held.units()
    for line in problem.lines:
        stock[line.item][max(0, line.due - plant.items[line.item].lead_time - first) :] -= line.open
    for run in runs:
        stock[run.item][run.period - first :] += run.quantity
    sizes, kept = lot_sizes(plant) if plant.lines else {}, []
    for run in sorted(runs, key=lambda run: (run.period, -run.slot)):
        later, size = (
            stock[run.item][run.period - first :],
            sizes.get(run.resource, {}).get(run.item),
        )
        units = plant.items[run.item].rounded_up(
            max(0.0, run.quantity - max(0.0, float(later.min())))
        )
        if size and units > TOLERANCE:
            units = min(run.quantity, max(units, size.first))
        later -= run.quantity - units
        if units > TOLERANCE or not run.quantity:
            kept.append(replace(run, quantity=units))
    return kept
