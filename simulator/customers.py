"""New orders, fitted to the plant's own order book."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from rollplan.models.kinds import KINDS
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.simulator.scenario import Scenario
from rollplan.simulator.streams import stream


class Customers:
    """Each new order is a copy of one in the book, with other sizes and another date.

    They arrive as a Poisson stream, at the book's orders per period. The book is taken to hold
    all that is due in the periods it covers, but for rush orders.
    """

    def __init__(self, plant: Plant, scenario: Scenario, seed: int) -> None:
        self._scenario, self._seed = scenario, seed
        self._decimals = 0 if KINDS[plant.kind].whole_units else 3
        orders = defaultdict(list)
        for line in plant.orders:
            if line.quantity:
                orders[line.order].append(line)
        self._models = list(orders.values())
        # The 1% furthest out on either side are left out, so that a stray date stretches nothing.
        dues = sorted(line.due for line in plant.orders) or [1]
        strays = len(dues) // 100
        self._booked = max(dues[-1 - strays], plant.periods)
        self._rate = scenario.demand * len(orders) / (self._booked - min(dues[strays], 1) + 1)

    def orders(self, period: int) -> list[OrderLine]:
        """The lines that arrive during a period."""
        random, lines = stream(self._seed, "orders", "", period), []
        for number in range(1, random.poisson(self._rate) + 1):
            model = self._models[random.integers(len(self._models))]
            rush = random.random() < self._scenario.rush_share
            usual = random.integers(math.ceil(self._booked / 2), self._booked + 1)
            due = period + (1 if rush else int(usual))
            if rush or due > self._booked:
                name = f"sim-{period}-{number}"
                lines += [
                    replace(line, order=name, quantity=self._size(line, random), due=due, release=0)
                    for line in model
                ]
        return lines

    def _size(self, line: OrderLine, random: np.random.Generator) -> float:
        """Lognormal about the model's size, and rounded at random so that the mean is kept."""
        sigma = math.sqrt(math.log1p(self._scenario.size_spread**2))
        steps = line.quantity * random.lognormal(-(sigma**2) / 2, sigma) * 10**self._decimals
        return float(max(1, math.floor(steps + random.random())) / 10**self._decimals)
