"""Searches for a jobbing foundry's plans: decide with the castings pooled, then pack them."""

import numpy as np

from rollplan.heuristics.annealing import rounds
from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.heats import packer
from rollplan.heuristics.heats.allotting import Allotter
from rollplan.heuristics.heats.packer import Aim
from rollplan.heuristics.heats.shop import Shop
from rollplan.heuristics.kernels.chance import new_rng
from rollplan.heuristics.kernels.heats.annealer import Packing
from rollplan.heuristics.search import Search

_REPAIRS = 4
LOG = False


class Explorer:
    def __init__(self, search: Search, worker: int) -> None:
        self.search, self.rng = search, new_rng(search.budget.seed, worker)
        self.shop = Shop(search.problem, search.jobs)
        self.waste = np.zeros(len(self.shop.book.alloys))
        """By alloy: the share of a heat that packing has lately lost."""
        self.idle = not (len(self.shop.book.weight) and self.shop.slots)
        """There is nothing to cast, or no heat to cast it from."""
        if not self.idle:
            self._allotter = Allotter(self.shop)
        self.packing_time = 0.005 + 1e-5 * len(self.shop.book.weight)
        search.clock.charge(2 * search.checking_time)

    def best(self) -> Packing:
        self.search.clock.charge(self.search.checking_time)
        return self.shop.packing_of(self.search.starts()[0])

    def anneal(self, start: Packing, allowance: Allowance, heat: float) -> None:
        self.waste *= 0.3
        aim = self._allotter.improve(start, self.waste, self.rng, allowance.part(0.8), heat)
        self.realise(aim, allowance)

    def realise(self, aim: Aim, allowance: Allowance) -> None:
        """Packs an aim. Where castings do not fit, aims again nearby with a little less room."""
        search, shop = self.search, self.shop
        for _ in range(_REPAIRS):
            if aim.cost >= search.cost:
                return
            packing = packer.pack(shop, aim, self.rng, allowance.part(0.3, 3 * self.packing_time))
            lost = packer.waste_of(shop, aim, packing)
            packing = packer.polish(
                shop, packing, self.rng, allowance.part(0.3, self.packing_time), 0.3
            )
            cost = search.offer(*shop.plan_of(packing))
            if LOG:
                print(
                    f"{search.clock.now():.2f} aim {aim.cost:.2f} got {cost:.2f} lost {lost.sum():.4f}\n",
                    end="",
                )
            if not lost.any() or not allowance.left:
                return
            self.waste = np.maximum(self.waste, lost)
            stretch = allowance.part(0.4, 4 * self.packing_time)
            aim = self._allotter.improve(packing, self.waste, self.rng, stretch, 0.3)

    def polish(self, allowance: Allowance) -> None:
        packing = packer.polish(self.shop, self.best(), self.rng, allowance, 1.0)
        cost = self.search.offer(*self.shop.plan_of(packing))
        if LOG:
            print(f"{self.search.clock.now():.2f} polish {cost:.2f}\n", end="")


def explore(search: Search, allowance: Allowance, worker: int) -> None:
    explorer = Explorer(search, worker)
    if explorer.idle:
        return
    allowance = allowance.sparing(2 * search.checking_time)
    for stretch, heat in rounds(allowance, 3 * explorer.packing_time, 40 * explorer.packing_time):
        explorer.anneal(explorer.best(), stretch.part(0.85), heat)
        explorer.polish(stretch)
